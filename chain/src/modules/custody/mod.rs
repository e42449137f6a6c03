//! Moves documents from one hospital's keeping to another's. Its state is in the patient's and the documents' records.

mod msg;
mod state;

pub use msg::{AllowArchive, Move};
pub use state::{is_archiving, not_erased};
