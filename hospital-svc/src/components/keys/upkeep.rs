//! What an operator does with the keys. Each act is one transaction.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use medchain_sdk::files::{Existing, read_secret, write_private};
use medchain_sdk::sealed::PASSPHRASE_SALT_BYTES;
use medchain_sdk::{SigningKey, new_mnemonic};

use super::master::{Source, read_passphrase};
use super::patient::Keys;
use super::ring::Ring;
use super::{backup, daily};
use crate::settings;
use crate::store::{Database, daily_keys, patient_keys};

pub fn service_key(path: &Path) -> Result<SigningKey> {
    let phrase = read_secret(path).context("chain.service_key_file; `hospital-svc keys create` makes it")?;
    SigningKey::from_mnemonic(&phrase, 0).context("chain.service_key_file")
}

pub struct Upkeep<'a> {
    database: Database,
    settings: &'a settings::Vault,
    source: Source,
    service_key_file: &'a Path,
}

impl<'a> Upkeep<'a> {
    pub fn new(database: Database, settings: &'a settings::Vault, service_key_file: &'a Path) -> Result<Self> {
        Ok(Self { database, settings, source: Source::of(settings)?, service_key_file })
    }

    /// Makes what is missing, and says whether the vault was.
    pub async fn create(&self) -> Result<bool> {
        let mut transaction = self.database.begin().await?;
        let salt = medchain_sdk::random::<PASSPHRASE_SALT_BYTES>();
        let is_new = daily_keys::create_vault(&mut transaction, &salt).await?;
        if is_new {
            daily::store(&mut transaction, &self.source.load_or_create(&salt)?, &[], 0).await?;
        }
        daily::unlock(&mut transaction, &self.source).await?;

        if !self.service_key_file.exists() {
            write_private(self.service_key_file, new_mnemonic().as_bytes(), Existing::Keep)?;
        }
        transaction.commit().await?;
        Ok(is_new)
    }

    /// After a crash, exactly one of the two keys opens the vault. Gives the number of daily keys.
    pub async fn rotate(&self, key_file: Option<PathBuf>, passphrase_file: Option<PathBuf>) -> Result<usize> {
        let mut transaction = self.database.begin().await?;
        let (old, chain) = daily::unlock(&mut transaction, &self.source).await?;
        let salt = daily::lock(&mut transaction).await?.passphrase_salt;
        let new = Source::new(key_file, passphrase_file)?.load_or_create(&salt)?;
        ensure!(new.expose() != old.expose(), "the new master key is the one in force");

        daily::store(&mut transaction, &new, &chain, 0).await?;
        transaction.commit().await?;
        Ok(chain.len())
    }

    /// Gives the number of daily keys.
    pub async fn back_up(&self, out: &Path, passphrase_file: &Path) -> Result<usize> {
        let mut transaction = self.database.begin().await?;
        let (master, chain) = daily::unlock(&mut transaction, &self.source).await?;
        transaction.commit().await?;

        backup::save(out, &read_passphrase(passphrase_file)?, &master, &chain, self.service_key_file)?;
        Ok(chain.len())
    }

    /// Gives the number of daily keys.
    pub async fn restore(&self, file: &Path, passphrase_file: &Path) -> Result<usize> {
        let (passphrase, mut transaction) = (read_secret(passphrase_file)?, self.database.begin().await?);
        let count = backup::restore(&mut transaction, &self.source, file, &passphrase, self.service_key_file).await?;
        transaction.commit().await?;
        Ok(count)
    }

    /// Gives the link of today's key, and the number of patients' keys.
    pub async fn verify(&self) -> Result<(i64, u64)> {
        let ring = Arc::new(Ring::open(self.database.clone(), self.settings).await?);
        let keys = Keys::new(self.database.clone(), ring.clone());

        let (mut page, mut count) = (patient_keys::page(&self.database, None).await?, 0);
        while !page.is_empty() {
            for (patient, stored) in &page {
                let key = keys.unwrap(patient.parse()?, stored.clone()).await?;
                ensure!(key.is_some(), "the stored key of {patient} was altered");
                count += 1;
            }
            page = patient_keys::page(&self.database, page.last()).await?;
        }
        Ok((ring.today().await?.link, count))
    }
}
