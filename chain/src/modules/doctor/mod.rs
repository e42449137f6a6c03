//! Doctors, each at one hospital.

mod msg;
mod query;
mod state;

pub use msg::{Deactivate, Register};
pub use state::{active, get};
