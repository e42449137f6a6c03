//! `hospital-svc keys`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use futures::TryStreamExt;
use medchain_sdk::files::{Existing, read_secret, write_private};
use medchain_sdk::sealed::PASSPHRASE_SALT_BYTES;
use medchain_sdk::{SigningKey, new_mnemonic, time};
use serde_json::{Value, json};
use sqlx::PgPool;

use super::master::{Source, read_passphrase};
use super::{Vault, backup, daily};
use crate::settings::Settings;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make the master key, the vault and the service account's key, as far as they are missing
    Create,
    /// Wrap the daily keys under a new master key. No document is touched
    Rotate {
        /// It is made if it does not exist
        #[arg(
            long,
            value_name = "FILE",
            required_unless_present = "new_passphrase_file",
            conflicts_with = "new_passphrase_file"
        )]
        new_key_file: Option<PathBuf>,
        #[arg(long, value_name = "FILE")]
        new_passphrase_file: Option<PathBuf>,
    },
    /// Save the master key, the daily keys and the service account's key under a passphrase
    Backup {
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
        #[arg(long, value_name = "FILE")]
        passphrase_file: PathBuf,
    },
    /// Bring back a lost key file, or damaged daily keys
    Restore {
        backup: PathBuf,
        #[arg(long, value_name = "FILE")]
        passphrase_file: PathBuf,
    },
    /// Check the master key, the chain of daily keys and every patient's key
    Verify,
}

pub fn service_key(path: &Path) -> Result<SigningKey> {
    let phrase = read_secret(path).context("chain.service_key_file; `hospital-svc keys create` makes it")?;
    SigningKey::from_mnemonic(&phrase, 0).context("chain.service_key_file")
}

impl Command {
    pub async fn run(self, settings: &Settings, pool: PgPool) -> Result<Value> {
        let source = Source::of(&settings.vault)?;
        let mut transaction = pool.begin().await?;
        let answer = match self {
            Self::Create => {
                let salt = medchain_sdk::random::<PASSPHRASE_SALT_BYTES>();
                let insert =
                    sqlx::query("INSERT INTO vault (passphrase_salt, head) VALUES ($1, '') ON CONFLICT DO NOTHING");
                let created = insert.bind(salt).execute(&mut *transaction).await?.rows_affected() == 1;
                if created {
                    daily::store(&mut transaction, &source.load_or_create(&salt)?, &[], 0).await?;
                }
                daily::unlock(&mut transaction, &source).await?;
                let key_file = &settings.chain.service_key_file;
                if !key_file.exists() {
                    write_private(key_file, new_mnemonic().as_bytes(), Existing::Keep)?;
                }
                json!({"created": created, "service_account": service_key(key_file)?.address().to_string()})
            }
            // One transaction: after a crash, exactly one of the two keys opens the vault.
            Self::Rotate { new_key_file, new_passphrase_file } => {
                let (old, chain) = daily::unlock(&mut transaction, &source).await?;
                let (salt, _) = daily::lock(&mut transaction).await?;
                let new = Source::new(new_key_file, new_passphrase_file)?.load_or_create(&salt)?;
                ensure!(new.expose() != old.expose(), "the new master key is the one in force");
                daily::store(&mut transaction, &new, &chain, 0).await?;
                json!({"rewrapped_daily_keys": chain.len(), "next": "give every replica the new key, then make a new backup"})
            }
            Self::Backup { out, passphrase_file } => {
                let (master, chain) = daily::unlock(&mut transaction, &source).await?;
                backup::save(
                    &out,
                    &read_passphrase(&passphrase_file)?,
                    &master,
                    &chain,
                    &settings.chain.service_key_file,
                )?;
                json!({"daily_keys": chain.len()})
            }
            Self::Restore { backup, passphrase_file } => {
                let (passphrase, service_file) = (read_secret(&passphrase_file)?, &settings.chain.service_key_file);
                json!({"daily_keys": backup::restore(&mut transaction, &source, &backup, &passphrase, service_file).await?})
            }
            Self::Verify => verify(Vault::open(pool.clone(), &settings.vault).await?).await?,
        };
        transaction.commit().await?;
        Ok(answer)
    }
}

async fn verify(vault: Vault) -> Result<Value> {
    let select = sqlx::query_as::<_, (String, i64, i64, Vec<u8>)>(
        "SELECT patient, generation, daily_key, wrapped FROM patient_keys",
    );
    let (mut rows, mut count) = (select.fetch(&vault.pool), 0);
    while let Some((patient, generation, link, wrapped)) = rows.try_next().await? {
        let key = vault.unwrap_patient_key(patient.parse()?, generation, link, &wrapped).await?;
        ensure!(key.is_some(), "the stored key of {patient} was altered");
        count += 1;
    }
    let today = vault.key_at(time::now()).await?;
    Ok(json!({"todays_link": today.link, "patient_keys": count}))
}
