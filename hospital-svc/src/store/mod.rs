//! Every SQL statement, in a file for each table, and the blob store. Nothing here knows who asks, or why.

pub mod blobs;
mod connection;
pub mod daily_keys;
mod database;
pub mod emergency_reasons;
mod error;
pub mod follower;
pub mod identities;
pub mod log_entries;
pub mod log_heads;
pub mod names;
pub mod notice_covers;
pub mod notice_queue;
pub mod offline_writes;
pub mod patient_keys;
pub mod preferences;
mod probe;
pub mod scrub;
mod shared_commit;
mod statement;
pub mod stranger_log;
pub mod tasks;
pub mod used_sequences;
pub mod versions;

pub use connection::{Connection, Transaction};
pub use database::Database;
pub use error::{Error, Result};
pub use probe::Probe;
pub use shared_commit::{SharedCommit, while_held};
