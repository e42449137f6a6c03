//! Patients: a permanent ID, the key that controls it, who has confirmed it, and the history of every change.

mod msg;
mod query;
mod state;

pub use msg::{
    AdminAct, CloseRecord, ConfirmCard, ContestClosure, MAX_HOSPITALS, Register, Retire, require_few_confirmations,
};
pub use state::{confirmed_by, controlled_by, controller, entry, get, in_use, note, open, recent_changes, record};
