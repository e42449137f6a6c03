//! Documents, the anchors of their versions, and each patient's record chain.

mod exec;
mod msg;
mod query;
mod state;

pub use exec::{may_create, may_update};
pub use msg::{Anchor, Relay, Update};
pub use state::{Documents, created_from, get, version};
