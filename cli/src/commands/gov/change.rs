//! What a proposal can change.

use std::path::PathBuf;

use anyhow::{Context, Result};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::access::MsgSetPaused;
use medchain_proto::catalogue::MsgExtendCatalogue;
use medchain_proto::gov::*;
use medchain_proto::hospital::{
    MsgDeactivateHospital, MsgRegisterHospital, MsgUpdateHospitalEndpoint, MsgUpdateHospitalKeys,
};
use medchain_proto::institution::*;
use medchain_proto::{Any, pack, with_field};
use medchain_sdk::{AUTHORITY, HospitalId};

use crate::commands::catalogue::read_entries;
use crate::session::Session;

#[derive(clap::Args)]
pub struct HospitalKeys {
    /// The address that registers its doctors
    #[arg(long)]
    admin: String,
    /// The address that `hospital-svc keys create` printed
    #[arg(long)]
    service_account: String,
}

#[derive(clap::Subcommand)]
pub enum Change {
    /// Admit a hospital
    RegisterHospital {
        #[arg(long)]
        name: String,
        #[arg(long, value_name = "URL")]
        endpoint: String,
        #[command(flatten)]
        keys: HospitalKeys,
    },
    /// Change the URL of a hospital's service
    UpdateHospitalEndpoint { hospital: HospitalId, endpoint: String },
    /// Replace a hospital's administrator and service account
    UpdateHospitalKeys {
        hospital: HospitalId,
        #[command(flatten)]
        keys: HospitalKeys,
    },
    /// For good. Its doctors lose all access; its patients can still fetch their records
    DeactivateHospital { hospital: HospitalId },
    /// Register a licensing body, a third-party reader, an arbiter or a registrar
    RegisterInstitution {
        address: String,
        #[arg(long, value_parser = ["licenser", "reader", "arbiter", "registrar"])]
        kind: String,
        #[arg(long)]
        name: String,
        /// What a reader can be granted
        #[arg(long = "category", value_delimiter = ',')]
        categories: Vec<String>,
    },
    /// Take an institution's role away
    DeactivateInstitution { address: String },
    /// Add a validator, or change its power, key or name
    SetValidator {
        operator: String,
        /// In base64, as `medchaind identity` prints it [default: the one it has]
        #[arg(long)]
        consensus_key: Option<String>,
        #[arg(long)]
        power: u64,
        #[arg(long)]
        name: Option<String>,
    },
    /// Take a validator out of the set
    RemoveValidator { operator: String },
    /// Change parameters
    Params {
        #[arg(required = true, value_name = "NAME=VALUE")]
        settings: Vec<String>,
    },
    /// Stop grants and anchors. Revocations and votes go on
    Pause,
    /// End a pause
    Resume,
    /// Move to a protocol version at a height, if enough validators have said `gov ready` by then
    Upgrade {
        #[arg(id = "protocol_version", value_name = "VERSION")]
        version: u64,
        #[arg(long)]
        height: u64,
    },
    /// Drop the planned upgrade
    CancelUpgrade,
    /// Add the rows of a CSV file with the headings system, code, name and category
    ExtendCatalogue { file: PathBuf },
}

impl Change {
    pub async fn message(self, session: &Session) -> Result<Any> {
        let authority = AUTHORITY.to_owned();
        let address = |text: &str| session.address(text).map(|address| address.to_string());
        Ok(match self {
            Self::RegisterHospital { name, endpoint, keys } => pack(&MsgRegisterHospital {
                authority,
                name,
                endpoint,
                admin: address(&keys.admin)?,
                service_account: address(&keys.service_account)?,
            }),
            Self::UpdateHospitalEndpoint { hospital, endpoint } => {
                pack(&MsgUpdateHospitalEndpoint { authority, hospital_id: hospital.0, endpoint })
            }
            Self::UpdateHospitalKeys { hospital, keys } => {
                let (admin, service_account) = (address(&keys.admin)?, address(&keys.service_account)?);
                pack(&MsgUpdateHospitalKeys { authority, hospital_id: hospital.0, admin, service_account })
            }
            Self::DeactivateHospital { hospital } => {
                pack(&MsgDeactivateHospital { authority, hospital_id: hospital.0 })
            }
            Self::RegisterInstitution { address: who, kind, name, categories } => {
                let kind = Kind::from_str_name(&format!("KIND_{}", kind.to_uppercase())).unwrap_or_default().into();
                pack(&MsgRegisterInstitution { authority, address: address(&who)?, kind, name, categories })
            }
            Self::DeactivateInstitution { address: who } => {
                pack(&MsgDeactivateInstitution { authority, address: address(&who)? })
            }
            Self::SetValidator { operator, consensus_key, power, name } => {
                let operator = address(&operator)?;
                let known = session
                    .chain
                    .list(QueryValidatorsRequest::default())
                    .await?
                    .into_iter()
                    .find(|known| known.operator == operator);
                let given = consensus_key
                    .map(|key| BASE64_STANDARD.decode(key))
                    .transpose()
                    .context("--consensus-key is not base64")?;
                let (known_key, known_name) = known.map(|known| (known.consensus_key, known.name)).unzip();
                let (consensus_key, name) = given
                    .or(known_key)
                    .zip(name.or(known_name))
                    .context("a new validator needs --consensus-key and --name")?;
                pack(&MsgSetValidator { authority, operator, consensus_key, power, name })
            }
            Self::RemoveValidator { operator } => {
                pack(&MsgRemoveValidator { authority, operator: address(&operator)? })
            }
            Self::Params { settings } => {
                let mut params = session.chain.query(QueryParamsRequest {}).await?.params.unwrap_or_default();
                for setting in settings {
                    let (name, value) = setting.split_once('=').context("a setting is NAME=VALUE")?;
                    params = with_field(&params, name, value)?;
                }
                pack(&MsgUpdateParams { authority, params: Some(params) })
            }
            Self::Pause => pack(&MsgSetPaused { authority, paused: true }),
            Self::Resume => pack(&MsgSetPaused { authority, paused: false }),
            Self::Upgrade { version, height } => pack(&MsgScheduleUpgrade { authority, version, height }),
            Self::CancelUpgrade => pack(&MsgCancelUpgrade { authority }),
            Self::ExtendCatalogue { file } => pack(&MsgExtendCatalogue { authority, entries: read_entries(&file)? }),
        })
    }
}
