//! What the tests and the benchmark stand on.

pub mod abci;
mod data;
pub mod gateway;
mod mail;
mod world;

pub use data::{fixture, records, setting, shared};
pub use mail::MailServer;
pub use world::{Person, World, eventually, eventually_ends, refusal};
