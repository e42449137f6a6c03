//! The daily keys that a running service holds in memory.

use std::sync::{PoisonError, RwLock};
use std::time::Duration;

use anyhow::Context;
use medchain_sdk::sealed::Key;
use medchain_sdk::time;
use tokio::sync::Mutex;

use super::daily::{self, DailyKey};
use super::master::Source;
use crate::base::storage_failed;
use crate::store::{Database, daily_keys};
use crate::{Result, settings};

const TURN_TIME: Duration = Duration::from_secs(10);

pub(super) struct Ring {
    database: Database,
    source: Source,
    rotation_hour: u64,
    /// Locked for a whole reload, so that an older chain never replaces a newer.
    master: Mutex<Key>,
    chain: RwLock<Vec<DailyKey>>,
}

impl Ring {
    pub async fn open(database: Database, settings: &settings::Vault) -> anyhow::Result<Self> {
        let source = Source::of(settings)?;
        let mut transaction = database.begin().await?;
        let (master, chain) = daily::unlock(&mut transaction, &source).await?;
        transaction.commit().await?;
        Ok(Self {
            database,
            source,
            rotation_hour: settings.rotation_hour_utc,
            master: master.into(),
            chain: chain.into(),
        })
    }

    fn known(&self, wanted: impl Fn(&DailyKey) -> bool) -> Option<DailyKey> {
        self.chain.read().unwrap_or_else(PoisonError::into_inner).iter().rev().find(|key| wanted(key)).cloned()
    }

    /// Reads the chain again under the vault's lock, and adds a key for `day` if no replica has.
    pub async fn reload(&self, day: Option<i64>) -> anyhow::Result<()> {
        let turn = tokio::time::timeout(TURN_TIME, self.master.lock()).await;
        let mut master = turn.context("the daily keys take too long to load")?;
        let mut transaction = self.database.begin().await?;
        let vault = daily::lock(&mut transaction).await?;
        if daily::open_head(&master, &vault.sealed_head).is_err() {
            // It was rotated while this replica ran.
            *master = self.source.load(&vault.passphrase_salt)?;
        }

        let head = daily::open_head(&master, &vault.sealed_head)?;
        let mut chain = daily::verify(&master, &head, daily_keys::all(&mut transaction).await?)?;
        if let Some(day) = day.filter(|day| chain.iter().all(|key| key.day != *day)) {
            chain.push(DailyKey::after(&chain, day, Key::random()));
            daily::store(&mut transaction, &master, &chain, chain.len() - 1).await?;
        }

        transaction.commit().await?;
        *self.chain.write().unwrap_or_else(PoisonError::into_inner) = chain;
        Ok(())
    }

    /// A day without writes gets no key, and a clock that was set back finds that day's key again.
    pub async fn today(&self) -> Result<DailyKey> {
        let day = daily::day_of(time::now(), self.rotation_hour);
        if self.known(|key| key.day == day).is_none() {
            self.reload(Some(day)).await.map_err(storage_failed)?;
        }
        self.known(|key| key.day == day).ok_or_else(|| storage_failed("the day's key is missing"))
    }

    /// `None` if the chain has no such link.
    pub async fn at(&self, link: i64) -> Result<Option<Key>> {
        if self.known(|key| key.link == link).is_none() {
            self.reload(None).await.map_err(storage_failed)?;
        }
        Ok(self.known(|key| key.link == link).map(|daily| daily.key))
    }
}
