//! What each patient has allowed each doctor and team, whom they have blocked, and the switch that pauses grants and
//! anchors.

mod block;
mod msg;
mod query;
mod state;
mod teams;
mod terms;

pub use block::{BlockDoctor, UnblockDoctor};
pub use msg::{GrantAccess, RevokeAccess, SetPaused};
pub use state::{MAX_GRANTS, at_least_one, is_blocked, live, not_paused, reaching, sweep};
pub use teams::{GrantTeam, RevokeTeam};
