//! `medchain hospital`.
//!
//! Order: `naming`, `staff`, `gateways`, `team`, `patients`, `sheet`, `enrol`, `numbers`.

mod enrol;
mod gateways;
mod naming;
mod numbers;
mod patients;
mod sheet;
mod staff;
mod team;

use anyhow::Result;
use medchain_proto::hospital::{Hospital, QueryHospitalsRequest};

use crate::output::{Output, json_of, last_word};
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// The consortium's hospitals
    List,
    #[command(flatten)]
    Staff(staff::Command),
    #[command(flatten)]
    Gateways(gateways::Command),
    /// Care teams, which a patient grants as one
    #[command(subcommand)]
    Team(team::Command),
    /// Record who a patient is, as a clerk or the administrator. It replaces what was recorded before
    #[command(visible_alias = "enroll")]
    Enrol(enrol::Enrol),
    #[command(flatten)]
    Numbers(numbers::Command),
    #[command(flatten)]
    Admin(patients::Admin),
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
            Self::Staff(command) => command.run(session).await,
            Self::Gateways(command) => command.run(session).await,
            Self::Team(command) => command.run(session).await,
            Self::Enrol(command) => command.run(session).await,
            Self::Numbers(command) => command.run(session).await,
            Self::Admin(command) => command.run(session).await,
        }
    }
}
