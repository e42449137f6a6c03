//! The master key wraps the daily keys, a daily key wraps each patient's key, and a version's key is derived from the
//! patient's and the day's.
//!
//! Order: `master`, `daily`, `ring`, `patient`, `documents`, `backup`, `upkeep`.

mod backup;
mod daily;
mod documents;
mod master;
mod patient;
mod ring;
mod upkeep;

use std::sync::Arc;

pub use documents::DocumentKeys;
pub use patient::{Keys, PatientKey};
pub use upkeep::{Upkeep, service_key};

use crate::settings;
use crate::store::Database;

/// Fails unless the master key opens the whole chain of daily keys.
pub async fn open(database: Database, settings: &settings::Vault) -> anyhow::Result<(Keys, DocumentKeys)> {
    let ring = Arc::new(ring::Ring::open(database.clone(), settings).await?);
    Ok((Keys::new(database, ring.clone()), DocumentKeys::new(ring)))
}
