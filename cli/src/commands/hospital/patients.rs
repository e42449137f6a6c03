//! What an administrator does about one patient on the chain.

use anyhow::{Context, Result};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use medchain_proto::pack;
use medchain_proto::patient::{
    KeyConsent, MsgCloseRecord, MsgCompleteRecovery, MsgConfirmPatientCard, MsgProposeRecovery,
};
use medchain_sdk::digest::Salt;
use prost::Message;

use crate::commands::patient::RECOVERY_TOKEN;
use crate::output::Output;
use crate::prompt;
use crate::session::Session;
use crate::workplace::administered;

#[derive(clap::Subcommand)]
pub enum Admin {
    /// Confirm who a patient is, or record their new card number. Only its salted hash goes on the chain
    ConfirmCard {
        patient: String,
        /// [default: ask]
        #[arg(long, value_name = "NUMBER")]
        card: Option<String>,
    },
    /// Close a record after a death or an emigration. Reads go on; writes are refused
    CloseRecord { patient: String },
    /// Propose a new key for a patient who lost theirs
    ProposeRecovery {
        patient: String,
        /// From the patient's `medchain patient recovery request`
        #[arg(long)]
        recovery_token: String,
    },
    /// Hand the record to the new key, once the waiting period is over
    CompleteRecovery { patient: String },
}

impl Admin {
    pub(super) async fn run(self, session: &Session) -> Result<Output> {
        let admin = session.me()?.to_string();
        let hospital_id = administered(session).await?.0;
        let id_of = async |patient: &str| session.patient(patient).await.map(|id| id.to_string());
        let mut card_salt = None;
        let (text, message) = match self {
            Self::ConfirmCard { patient, card } => {
                let card = card.map_or_else(|| prompt::line("Card number:"), |card| Ok(Some(card)))?;
                let card = card.filter(|card| !card.trim().is_empty()).context("give the card's number with --card")?;
                let salt = card_salt.insert(Salt::random());
                let card_digest = salt.hash(card.trim().to_uppercase().as_bytes()).to_string();
                (
                    format!(
                        "Confirmed. File this salt with the patient's papers; with it the number can be checked: {}",
                        salt.to_hex()
                    ),
                    pack(&MsgConfirmPatientCard { admin, hospital_id, patient: id_of(&patient).await?, card_digest }),
                )
            }
            Self::CloseRecord { patient } => (
                "The record is closed.".into(),
                pack(&MsgCloseRecord { admin, hospital_id, patient: id_of(&patient).await? }),
            ),
            Self::ProposeRecovery { patient, recovery_token } => {
                let consent = BASE64_URL_SAFE_NO_PAD
                    .decode(RECOVERY_TOKEN.strip("--recovery-token", recovery_token.trim().as_bytes())?)
                    .ok()
                    .and_then(|bytes| KeyConsent::decode(bytes.as_slice()).ok());
                let new_key =
                    Some(consent.context("--recovery-token is not what `medchain patient recovery request` printed")?);
                (
                    format!(
                        "Proposed. `medchain patient show --patient {patient}` says when complete-recovery can follow."
                    ),
                    pack(&MsgProposeRecovery { admin, hospital_id, patient: id_of(&patient).await?, new_key }),
                )
            }
            Self::CompleteRecovery { patient } => (
                "The new key controls the record.".into(),
                pack(&MsgCompleteRecovery { admin, hospital_id, patient: id_of(&patient).await? }),
            ),
        };
        let output = Output::committed(text, &session.chain.submit(session.key()?, vec![message]).await?);
        Ok(card_salt.into_iter().fold(output, |output, salt| output.with("salt", salt.to_hex())))
    }
}
