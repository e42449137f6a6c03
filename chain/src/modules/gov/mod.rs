//! Validators, parameters, proposals' records and protocol upgrades.

mod msg;
mod query;
pub(super) mod state;
mod upgrade;

pub use msg::{RemoveValidator, SetValidator, UpdateParams};
pub use state::{consensus_address, default_params, is_operator, known_categories, params, protocol, validators};
pub use upgrade::{CancelUpgrade, ScheduleUpgrade, SignalVersion, apply_due_upgrade};
