//! `hospital-svc keys`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use crate::components::keys::{Upkeep, service_key};
use crate::settings::Settings;
use crate::store::Database;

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

impl Command {
    pub async fn run(self, settings: &Settings) -> Result<Value> {
        let key_file = &settings.chain.service_key_file;
        let upkeep = Upkeep::new(Database::open(&settings.database).await?, &settings.vault, key_file)?;
        Ok(match self {
            Self::Create => {
                let created = upkeep.create().await?;
                json!({"created": created, "service_account": service_key(key_file)?.address().to_string()})
            }
            Self::Rotate { new_key_file, new_passphrase_file } => json!({
                "rewrapped_daily_keys": upkeep.rotate(new_key_file, new_passphrase_file).await?,
                "next": "give every replica the new key, then make a new backup",
            }),
            Self::Backup { out, passphrase_file } => {
                json!({"daily_keys": upkeep.back_up(&out, &passphrase_file).await?})
            }
            Self::Restore { backup, passphrase_file } => {
                json!({"daily_keys": upkeep.restore(&backup, &passphrase_file).await?})
            }
            Self::Verify => {
                let (todays_link, patient_keys) = upkeep.verify().await?;
                json!({"todays_link": todays_link, "patient_keys": patient_keys})
            }
        })
    }
}
