use anyhow::{Context, Result, bail};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use medchain_proto::doctor::{Doctor, MsgDeactivateDoctor, MsgRegisterDoctor, QueryDoctorsRequest};
use medchain_proto::hospital::{Hospital, QueryHospitalsRequest};
use medchain_proto::pack;
use medchain_proto::patient::{
    KeyConsent, MsgCloseRecord, MsgCompleteRecovery, MsgConfirmPatientCard, MsgProposeRecovery,
};
use medchain_proto::types::Status;
use medchain_sdk::HospitalId;
use medchain_sdk::digest::Salt;
use prost::Message;

use super::patient::RECOVERY_TOKEN;
use crate::output::{Output, json_of, last_word};
use crate::prompt;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// The consortium's hospitals
    List,
    /// The registered doctors
    Doctors {
        #[arg(long, value_name = "ID")]
        hospital: Option<HospitalId>,
    },
    #[command(flatten)]
    Admin(Admin),
}

#[derive(clap::Subcommand)]
pub enum Admin {
    /// Register a doctor at your hospital, or change their position
    AddDoctor {
        doctor: String,
        /// It goes on the chain: give a role, never a name
        #[arg(long, default_value = "physician")]
        position: String,
    },
    /// End all of a doctor's access
    RemoveDoctor { doctor: String },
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

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::List => {
                let all = session.chain.list(QueryHospitalsRequest::default()).await?;
                let row = |one: &Hospital| {
                    [one.id.to_string(), one.name.clone(), last_word(one.status().as_str_name()), one.endpoint.clone()]
                };
                Ok(Output::list(
                    ["id", "name", "status", "endpoint"],
                    all.iter().map(row).collect(),
                    "No hospitals yet.",
                    json_of(&all)?,
                ))
            }
            Self::Doctors { hospital } => {
                let all = session
                    .chain
                    .list(QueryDoctorsRequest { hospital_id: hospital.map_or(0, |id| id.0), pagination: None })
                    .await?;
                let row = |one: &Doctor| {
                    [
                        one.address.clone(),
                        one.hospital_id.to_string(),
                        one.position.clone(),
                        last_word(one.status().as_str_name()),
                    ]
                };
                Ok(Output::list(
                    ["address", "hospital", "position", "status"],
                    all.iter().map(row).collect(),
                    "No doctors.",
                    json_of(&all)?,
                ))
            }
            Self::Admin(command) => command.run(session).await,
        }
    }
}

async fn administered_hospital(session: &Session, admin: &str) -> Result<u64> {
    let mut hospitals = session.chain.list(QueryHospitalsRequest::default()).await?;
    hospitals.retain(|hospital| hospital.admin == admin && hospital.status() == Status::Active);
    match hospitals.as_slice() {
        [own] => Ok(own.id),
        [] => bail!("{admin} administers no active hospital; pass the administrator's key with --from"),
        _ => {
            bail!(
                "{admin} administers several hospitals; give each its own key with: medchain gov propose update-hospital-keys"
            )
        }
    }
}

impl Admin {
    async fn run(self, session: &Session) -> Result<Output> {
        let admin = session.me()?.to_string();
        let hospital_id = administered_hospital(session, &admin).await?;
        let id_of = async |patient: &str| session.patient(patient).await.map(|id| id.to_string());
        let mut card_salt = None;
        let (text, message) = match self {
            Self::AddDoctor { doctor, position } => (
                format!("{doctor} is a doctor at hospital {hospital_id}."),
                pack(&MsgRegisterDoctor {
                    admin,
                    hospital_id,
                    doctor: session.address(&doctor)?.to_string(),
                    position,
                }),
            ),
            Self::RemoveDoctor { doctor } => (
                format!("{doctor} is inactive."),
                pack(&MsgDeactivateDoctor { admin, doctor: session.address(&doctor)?.to_string() }),
            ),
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
