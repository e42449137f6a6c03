//! The types of test and diagnosis that a document's `code` may name. Which document has which stays off chain.

mod msg;
mod query;
mod state;

pub use msg::Extend;
