//! A patient's instructions to one hospital: the hash of their preferences, and how much is erased. The hash of their
//! identity there stands beside these, since an erasure ends it too.

mod msg;
mod query;
mod state;

pub use msg::RelayInstruction;
pub use state::instructions;
