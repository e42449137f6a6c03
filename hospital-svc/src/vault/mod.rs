//! Keys and encryption. The master key wraps the daily keys, a daily key wraps each patient's key, and a version's
//! key is derived from the patient's and the day's.
//!
//! Only `disclosure` can decrypt a version: the means to do so is private to this module.

mod backup;
pub mod commands;
mod daily;
mod disclosure;
mod master;
mod patient;
mod search;
mod stored;
mod version;

use std::sync::RwLock;

pub use disclosure::{Content, Disclosure, Opened, protection, prove_holding, resource_to_carry, verify_stored};
pub use patient::PatientKey;
use sqlx::PgPool;
pub use stored::Stored;
pub use version::{CHUNK_BYTES, Header, Sealer};

use crate::settings;

pub struct Vault {
    pool: PgPool,
    source: master::Source,
    master: RwLock<medchain_sdk::sealed::Key>,
    daily: RwLock<Vec<daily::DailyKey>>,
    /// One reload at a time, so that an older chain never replaces a newer.
    reloading: tokio::sync::Mutex<()>,
    rotation_hour: u64,
    rows: stored::Rows,
    wrapped_keys: patient::WrappedKeys,
}

impl Vault {
    /// Fails unless the master key opens the whole chain of daily keys.
    pub async fn open(pool: PgPool, settings: &settings::Vault) -> anyhow::Result<Self> {
        let source = master::Source::of(settings)?;
        let mut transaction = pool.begin().await?;
        let (master, keys) = daily::unlock(&mut transaction, &source).await?;
        transaction.commit().await?;
        let (rows, wrapped_keys) = (stored::rows(pool.clone()), patient::wrapped_keys(pool.clone()));
        Ok(Self {
            rows,
            wrapped_keys,
            pool,
            source,
            master: master.into(),
            daily: keys.into(),
            reloading: Default::default(),
            rotation_hour: settings.rotation_hour_utc,
        })
    }
}
