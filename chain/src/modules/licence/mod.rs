//! Doctors' licences, each for some document categories and until some time.

mod msg;
mod query;
mod state;

pub use msg::{Issue, Revoke};
pub use state::{held, required};
