use std::path::PathBuf;

use anyhow::{Context, Result};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::access::MsgSetPaused;
use medchain_proto::catalogue::MsgExtendCatalogue;
use medchain_proto::cosmos::gov::v1::{MsgSubmitProposal, MsgSubmitProposalResponse, MsgVote, VoteOption};
use medchain_proto::gov::*;
use medchain_proto::hospital::{
    MsgDeactivateHospital, MsgRegisterHospital, MsgUpdateHospitalEndpoint, MsgUpdateHospitalKeys,
};
use medchain_proto::institution::*;
use medchain_proto::{Any, pack, to_json, with_field};
use medchain_sdk::codes::Code;
use medchain_sdk::{AUTHORITY, HospitalId};
use serde_json::Value;

use super::catalogue::read_entries;
use crate::output::{Output, json_of, last_word, when};
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Put a change to the vote. It runs once more than two thirds of the power says yes
    Propose {
        /// It goes on the chain
        #[arg(long, global = true)]
        title: Option<String>,
        #[arg(long, global = true, default_value = "")]
        summary: String,
        /// Print the message, and send nothing
        #[arg(long, global = true)]
        dry_run: bool,
        #[command(subcommand)]
        change: Change,
    },
    Vote {
        proposal: u64,
        choice: Choice,
    },
    /// The proposals
    List,
    /// One proposal, with what it would do
    Show {
        proposal: u64,
    },
    Validators,
    /// The registered licensing bodies, third-party readers, arbiters and registrars
    Institutions,
    /// The chain's parameters
    Params,
    /// Say that your validator, the node at --node, can run its binary's newest protocol version
    Ready,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Choice {
    Yes,
    No,
    Abstain,
}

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
    RegisterHospital {
        #[arg(long)]
        name: String,
        #[arg(long, value_name = "URL")]
        endpoint: String,
        #[command(flatten)]
        keys: HospitalKeys,
    },
    UpdateEndpoint {
        hospital: HospitalId,
        endpoint: String,
    },
    UpdateKeys {
        hospital: HospitalId,
        #[command(flatten)]
        keys: HospitalKeys,
    },
    /// For good. Its doctors lose all access; its patients can still fetch their records
    DeactivateHospital {
        hospital: HospitalId,
    },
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
    DeactivateInstitution {
        address: String,
    },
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
    RemoveValidator {
        operator: String,
    },
    /// Change parameters
    Params {
        #[arg(required = true, value_name = "NAME=VALUE")]
        settings: Vec<String>,
    },
    /// Stop grants and anchors. Revocations and votes go on
    Pause,
    Resume,
    /// Move to a protocol version at a height, if enough validators have said `gov ready` by then
    Upgrade {
        #[arg(id = "protocol_version", value_name = "VERSION")]
        version: u64,
        #[arg(long)]
        height: u64,
    },
    CancelUpgrade,
    /// Add the rows of a CSV file with the headings system, code, name and category
    ExtendCatalogue {
        file: PathBuf,
    },
}

impl Change {
    async fn message(self, session: &Session) -> Result<Any> {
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
            Self::UpdateEndpoint { hospital, endpoint } => {
                pack(&MsgUpdateHospitalEndpoint { authority, hospital_id: hospital.0, endpoint })
            }
            Self::UpdateKeys { hospital, keys } => {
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

fn state(proposal: &Proposal) -> String {
    let code = proposal.failure.split_once('/').and_then(|(space, number)| Code::find(space, number.parse().ok()?));
    let status = last_word(proposal.status().as_str_name());
    code.map_or_else(|| status.clone(), |code| format!("{status} ({})", code.name().replace('_', " ")))
}

fn pretty(json: Value) -> Result<Output> {
    Ok(Output::new(serde_json::to_string_pretty(&json)?, json))
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let chain = &session.chain;
        let fetch =
            async |id| chain.query(QueryProposalRequest { id }).await.map(|answer| answer.proposal.unwrap_or_default());
        match self {
            Self::Propose { title, summary, dry_run, change } => {
                let message = change.message(session).await?;
                let title =
                    title.unwrap_or_else(|| message.type_url.rsplit(".Msg").next().unwrap_or_default().to_owned());
                let proposal = MsgSubmitProposal {
                    messages: vec![message],
                    proposer: session.me()?.to_string(),
                    title,
                    summary,
                    ..Default::default()
                };
                if dry_run {
                    return pretty(to_json(&proposal)?);
                }
                let committed = chain.send(session.key()?, proposal).await?;
                let id = committed.response::<MsgSubmitProposalResponse>()?.proposal_id;
                let text = format!(
                    "Proposal {id} is open. Each operator, you too, votes with: medchain gov vote {id} yes --from KEY"
                );
                Ok(Output::committed(text, &committed).with("proposal_id", id))
            }
            Self::Vote { proposal: proposal_id, choice } => {
                let option = match choice {
                    Choice::Yes => VoteOption::Yes,
                    Choice::No => VoteOption::No,
                    Choice::Abstain => VoteOption::Abstain,
                };
                let vote = MsgVote {
                    proposal_id,
                    voter: session.me()?.to_string(),
                    option: option.into(),
                    metadata: String::new(),
                };
                let committed = chain.send(session.key()?, vote).await?;
                let proposal = fetch(proposal_id).await?;
                let output =
                    Output::committed(format!("Voted. Proposal {proposal_id}: {}.", state(&proposal)), &committed);
                Ok(output.with("status", last_word(proposal.status().as_str_name())))
            }
            Self::List => {
                let all = chain.list(QueryProposalsRequest::default()).await?;
                let row = |one: &Proposal| {
                    [
                        one.id.to_string(),
                        one.title.clone(),
                        state(one),
                        one.votes.len().to_string(),
                        when(one.voting_ends_at),
                    ]
                };
                Ok(Output::list(
                    ["id", "title", "status", "votes", "voting ends"],
                    all.iter().map(row).collect(),
                    "No proposals.",
                    json_of(&all)?,
                ))
            }
            Self::Show { proposal } => pretty(to_json(&fetch(proposal).await?)?),
            Self::Validators => {
                let all = chain.list(QueryValidatorsRequest::default()).await?;
                let row = |one: &Validator| {
                    [
                        one.name.clone(),
                        session.name_of(&one.operator),
                        one.power.to_string(),
                        one.ready_version.to_string(),
                    ]
                };
                Ok(Output::list(
                    ["name", "operator", "power", "ready for"],
                    all.iter().map(row).collect(),
                    "",
                    json_of(&all)?,
                ))
            }
            Self::Institutions => {
                let all = chain.list(QueryInstitutionsRequest::default()).await?;
                let row = |one: &Institution| {
                    [
                        one.name.clone(),
                        last_word(one.kind().as_str_name()),
                        one.address.clone(),
                        last_word(one.status().as_str_name()),
                    ]
                };
                Ok(Output::list(
                    ["name", "kind", "address", "status"],
                    all.iter().map(row).collect(),
                    "None yet.",
                    json_of(&all)?,
                ))
            }
            Self::Params => pretty(to_json(&chain.query(QueryParamsRequest {}).await?.params.unwrap_or_default())?),
            Self::Ready => {
                let version = chain.status().await?.supported_version;
                let committed = chain
                    .send(session.key()?, MsgSignalVersion { operator: session.me()?.to_string(), version })
                    .await?;
                Ok(Output::committed(format!("Your validator is ready for protocol version {version}."), &committed))
            }
        }
    }
}
