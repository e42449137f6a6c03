//! A patient's instructions to one hospital: the hash of their preferences, and how much is erased.

mod msg;
mod query;
mod state;

pub use msg::RelayInstruction;
pub use state::instructions;
