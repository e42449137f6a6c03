//! The parts that operations and jobs work with. Each owns its data, and is handed only the parts that it calls.
//!
//! Order: `catalogue`, `directory`, `log`, `keys`, `preferences`, `notices`, `offline`, `access`, `vault`, `content`,
//! `erasure`.

pub mod access;
pub mod catalogue;
pub mod content;
pub mod directory;
pub mod erasure;
pub mod keys;
pub mod log;
pub mod notices;
pub mod offline;
pub mod preferences;
pub mod vault;
