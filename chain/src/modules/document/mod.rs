//! Documents, the anchors of their versions, and each patient's record chain.

mod exec;
mod msg;
mod query;
mod relay;
mod state;

pub use exec::{may_refile, may_retract, may_write, may_write_own, move_to};
pub use msg::{Anchor, SetHidden, Update};
pub use relay::{Relay, RelayConsented, RelayRetraction, anchor_own};
pub use state::{created_from, get, head, version};
