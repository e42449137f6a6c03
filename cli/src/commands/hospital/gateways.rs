use anyhow::Result;
use medchain_proto::gateway::{Gateway, MsgAddGateway, MsgRemoveGateway, QueryGatewaysRequest};
use medchain_sdk::HospitalId;

use crate::output::{Output, json_of, last_word};
use crate::session::Session;
use crate::workplace::administered;

#[derive(clap::Subcommand)]
pub enum Command {
    /// The keys through which hospitals' own systems add to records
    Gateways {
        #[arg(long, value_name = "ID")]
        hospital: Option<HospitalId>,
    },
    /// Register the address that `medchain-gateway init` printed. It can never read, nor take another role
    AddGateway { gateway: String },
    /// End all of a gateway's access
    RemoveGateway { gateway: String },
}

impl Command {
    pub(super) async fn run(self, session: &Session) -> Result<Output> {
        session.require_protocol_2().await?;
        match self {
            Self::Gateways { hospital } => {
                let request = QueryGatewaysRequest { hospital_id: hospital.map_or(0, |id| id.0), pagination: None };
                let all = session.chain.list(request).await?;
                let row = |one: &Gateway| {
                    [one.address.clone(), one.hospital_id.to_string(), last_word(one.status().as_str_name())]
                };
                Ok(Output::list(
                    ["address", "hospital", "status"],
                    all.iter().map(row).collect(),
                    "No gateways.",
                    json_of(&all)?,
                ))
            }
            Self::AddGateway { gateway: whom } => {
                let (admin, hospital_id) = (session.me()?.to_string(), administered(session).await?.0);
                let message = MsgAddGateway { admin, hospital_id, gateway: session.address(&whom)?.to_string() };
                let text = format!(
                    "{whom} is a gateway of hospital {hospital_id}. It files for patients who grant it, or a team that it is in."
                );
                Ok(Output::committed(text, &session.chain.send(session.key()?, message).await?))
            }
            Self::RemoveGateway { gateway: whom } => {
                let message =
                    MsgRemoveGateway { admin: session.me()?.to_string(), gateway: session.address(&whom)?.to_string() };
                Ok(Output::committed(
                    format!("{whom} is inactive, and in no team."),
                    &session.chain.send(session.key()?, message).await?,
                ))
            }
        }
    }
}
