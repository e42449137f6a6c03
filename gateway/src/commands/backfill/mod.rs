//! Files an archive through the spool, so it resumes, doubles nothing, and holds what it cannot place.
//!
//! Order: `files`, `report`, `run`.

mod files;
mod report;
mod run;

pub use run::Backfill;
