//! The commands, a file for each: their flags, and what they print.

pub mod audit;
pub mod keys;
pub mod offload;
pub mod rewrap;
pub mod serve;
pub mod verify;
