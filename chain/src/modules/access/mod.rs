//! What each patient has allowed each doctor, and the switch that pauses grants and anchors.

mod msg;
mod query;
mod state;

pub use msg::{GrantAccess, RevokeAccess, SetPaused};
pub use state::{MAX_GRANTS, at_least_one, live, not_paused, reaching, sweep};
