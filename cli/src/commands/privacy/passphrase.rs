//! The passphrase that wraps a patient's own copy of their key at a hospital.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use medchain_sdk::preferences::{PassphraseKey, wrapped_key_context};
use medchain_sdk::request::Operation;
use medchain_sdk::sealed::{Key, open_with_passphrase};
use serde_json::json;

use super::At;
use crate::instructions::wrapped_key;
use crate::output::Output;
use crate::prompt;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Passphrase {
    /// Have the hospital keep a copy of your key under this passphrase
    Set {
        #[arg(long, value_name = "FILE")]
        passphrase_file: Option<PathBuf>,
        /// The passphrase in force, if you have one
        #[arg(long, value_name = "FILE")]
        current_passphrase_file: Option<PathBuf>,
        #[command(flatten)]
        at: At,
    },
    /// See that a passphrase opens your key
    Check {
        #[arg(long, value_name = "FILE")]
        passphrase_file: Option<PathBuf>,
        #[command(flatten)]
        at: At,
    },
}

impl Passphrase {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Set { passphrase_file, current_passphrase_file, at } => {
                let passphrase =
                    prompt::new_passphrase(passphrase_file.as_deref(), "New passphrase", "--passphrase-file")?;
                at.each(session, async |record, hospital| {
                    let (mut new, patient) = (PassphraseKey::new(&passphrase), record.patient);
                    if let Some(salt) =
                        wrapped_key(record, hospital).await?.as_ref().and_then(|copy| copy.first_chunk())
                    {
                        let current = prompt::secret(
                            current_passphrase_file.as_deref(),
                            "Current passphrase",
                            "--current-passphrase-file",
                        )?;
                        new.current_key = Some(hex::encode(Key::from_passphrase(&current, salt).expose()));
                    }
                    let operation = |content_hash| Operation::SetPassphrase { patient, content_hash };
                    Ok((
                        "the passphrase is set".into(),
                        hospital.instruct(&record.key, serde_json::to_vec(&new)?, operation).await?,
                    ))
                })
                .await
            }
            Self::Check { passphrase_file, at } => {
                let passphrase = prompt::secret(passphrase_file.as_deref(), "Passphrase", "--passphrase-file")?;
                at.each(session, async |record, hospital| {
                    let copy = wrapped_key(record, hospital)
                        .await?
                        .context("no passphrase is set; run: medchain patient passphrase set")?;
                    let opened = open_with_passphrase(&passphrase, &wrapped_key_context(record.patient), &copy).is_ok();
                    ensure!(opened, "the passphrase is wrong; the hospital's administrator can replace a lost one");
                    Ok(("the passphrase opens your key".into(), json!({"opens": true})))
                })
                .await
            }
        }
    }
}
