//! Care teams: doctors of one hospital, whom its administrator chooses and a patient grants as one.

mod msg;
mod query;
mod state;

pub use msg::{AddMember, Create, RemoveMember};
pub use state::{get, is_member, leave_all};
