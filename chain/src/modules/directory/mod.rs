//! The hash of each name that a hospital has given a doctor, a clerk or a team. A directory only grows.

mod msg;
mod query;
mod state;

pub use msg::AnchorName;
