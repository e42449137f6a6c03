//! Gateways: the keys through which a hospital's own systems add to records. One is no doctor, so it reads nothing.

mod msg;
mod query;
mod state;

pub use msg::{Add, Remove};
pub use state::{active, get, is_at, require_none};
