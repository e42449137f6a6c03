//! Documents, the anchors of their versions, and each patient's record chain.

mod exec;
mod msg;
mod query;
mod relay;
mod state;

pub use exec::{may_refile, may_write};
pub use msg::{Anchor, SetHidden, Update};
pub use relay::{Relay, RelayConsented};
pub use state::{Documents, created_from, get, move_to, version};
