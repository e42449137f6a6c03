//! The anchored heads of each patient's access log at each hospital. The entries stay off chain.

mod msg;
mod query;
mod state;

pub use msg::AnchorLogs;
pub use state::head;
