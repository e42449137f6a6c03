//! Patients: a permanent ID, the key that controls it, who has confirmed it, and the history of every change.

mod keys;
mod msg;
mod query;
mod state;

pub use keys::{AllowRecovery, ChangeKey, CompleteRecovery, ProposeRecovery, VetoRecovery};
pub use msg::{CloseRecord, ConfirmCard, ContestClosure, Register, Retire};
pub use state::{controlled_by, controller, entry, get, in_use, open, recent_changes, record};
