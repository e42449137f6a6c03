//! A hospital's clerks, and the hash of each identity that they enrol.

mod msg;
mod query;
mod state;

pub use msg::{AddClerk, Relay, RemoveClerk};
pub use state::{is_clerk, may_enrol};
