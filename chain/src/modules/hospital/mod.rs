//! The consortium's hospitals, and the two keys of each: its administrator's and its service's.

mod msg;
mod query;
mod relay;
mod state;

pub use msg::{Deactivate, Register, UpdateEndpoint, UpdateKeys};
pub use relay::Relayed;
pub use state::{active, administered_by, get, is_admin, is_service, relayed, served_by};
