//! Documents that a patient adds themselves: where they may, and how many.

mod msg;
mod state;

pub use msg::Relay;
pub use state::may_write;
