//! Bodies that governance registers: licensers, third-party readers, arbiters and registrars.

mod msg;
mod query;
mod state;

pub use msg::{Deactivate, Register};
pub use state::{active, get, is_active};
