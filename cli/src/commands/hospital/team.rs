use anyhow::{Result, bail, ensure};
use medchain_proto::pack;
use medchain_proto::team::*;
use medchain_proto::types::Counter;
use medchain_sdk::directory::{Subject, checked_name};
use medchain_sdk::state::TEAM_COUNTER;
use medchain_sdk::{HospitalId, TeamId, codes, fold};
use serde_json::{Value, json};

use super::naming;
use crate::names::{self, Book};
use crate::output::{Output, when};
use crate::session::Session;
use crate::workplace::administered;

/// Another hospital may take the next number first.
const TRIES: usize = 5;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Start a team at your hospital
    Create {
        #[arg(value_parser = checked_name)]
        name: String,
    },
    /// Give a team another name. The earlier one stays in the directory
    Rename {
        team: String,
        #[arg(value_parser = checked_name)]
        name: String,
    },
    /// Put one of your doctors or gateways in a team. Every patient who has granted it lets them in at once
    Add { team: String, doctor: String },
    /// Take a doctor out of a team
    Remove { team: String, doctor: String },
    /// The teams, with their members
    List {
        #[arg(long, value_name = "ID")]
        hospital: Option<HospitalId>,
    },
}

impl Command {
    pub(super) async fn run(self, session: &Session) -> Result<Output> {
        session.require_protocol_2().await?;
        match self {
            Self::List { hospital } => list(session, hospital.map_or(0, |id| id.0)).await,
            Self::Create { name } => create(session, &name).await,
            Self::Add { team, doctor } => staff(session, &team, &doctor, true).await,
            Self::Remove { team, doctor } => staff(session, &team, &doctor, false).await,
            Self::Rename { team, name } => {
                let hospital = administered(session).await?;
                let id = names::team(session, &team, Some(hospital)).await?;
                require_unused(session, hospital, &name, Some(id)).await?;
                let message = naming::anchor(session, hospital, Subject::Team(id), &name).await?;
                let committed = session.chain.submit(session.key()?, vec![message]).await?;
                Ok(Output::committed(format!("Team {id} is now {hospital}/{name}."), &committed))
            }
        }
    }
}

fn subject(team: &Team) -> String {
    Subject::Team(TeamId(team.id)).to_string()
}

async fn require_unused(session: &Session, hospital: HospitalId, name: &str, but: Option<TeamId>) -> Result<()> {
    let teams = session.chain.list(QueryTeamsRequest { hospital_id: hospital.0, pagination: None }).await?;
    let book = Book::of(session, teams.iter().map(subject)).await;
    let has_it =
        |team: &Team| book.label(&subject(team)).is_some_and(|label| fold::name(&label.name) == fold::name(name));
    let is_taken = teams.iter().any(|team| Some(TeamId(team.id)) != but && has_it(team));
    ensure!(!is_taken, "hospital {hospital} already has a team called {name}");
    ensure!(name.parse::<Subject>().is_err(), "{name} would be taken for a team's number");
    let starts_with_number = name.split_once('/').is_some_and(|(start, _)| start.trim().parse::<u64>().is_ok());
    ensure!(!starts_with_number, "{name} would be taken for HOSPITAL/NAME");
    Ok(())
}

async fn create(session: &Session, name: &str) -> Result<Output> {
    let (hospital, admin) = (administered(session).await?, session.me()?.to_string());
    require_unused(session, hospital, name, None).await?;

    for _ in 0..TRIES {
        let team_id = session.prover()?.get::<Counter>(&TEAM_COUNTER).await?.unwrap_or_default().value + 1;
        let create = pack(&MsgCreateTeam { admin: admin.clone(), hospital_id: hospital.0, team_id });
        let anchor = naming::anchor(session, hospital, Subject::Team(TeamId(team_id)), name).await?;
        let committed = match session.chain.submit(session.key()?, vec![create, anchor]).await {
            Err(error) if error.is(codes::TEAM_NUMBER_TAKEN) => continue,
            other => other?,
        };
        let text = format!("Made team {team_id}, {hospital}/{name}. Add its doctors with: medchain hospital team add");
        return Ok(Output::committed(text, &committed).with("team_id", team_id).with("name", name));
    }
    bail!("other teams were being made at the same time; try again")
}

async fn staff(session: &Session, team: &str, whom: &str, is_joining: bool) -> Result<Output> {
    let (hospital, admin) = (administered(session).await?, session.me()?.to_string());
    let team_id = names::team(session, team, Some(hospital)).await?.0;
    let doctor = names::doctor_within(session, whom, Some(hospital)).await?.to_string();

    let (message, text) = match is_joining {
        true => (pack(&MsgAddTeamMember { admin, team_id, doctor }), format!("{whom} is in {team}.")),
        false => (pack(&MsgRemoveTeamMember { admin, team_id, doctor }), format!("{whom} is no longer in {team}.")),
    };
    Ok(Output::committed(text, &session.chain.submit(session.key()?, vec![message]).await?))
}

async fn list(session: &Session, hospital_id: u64) -> Result<Output> {
    let mut teams = Vec::new();
    for team in session.chain.list(QueryTeamsRequest { hospital_id, pagination: None }).await? {
        teams.push(session.prover()?.team(TeamId(team.id)).await?);
    }
    let doctors = teams.iter().flat_map(|(_, members)| members).map(|member| member.doctor.clone());
    let book = Book::of(session, doctors.chain(teams.iter().map(|(team, _)| subject(team)))).await;
    let name_of = |whom: &str| book.label(whom).map(|label| label.name);

    let (mut rows, mut items) = (Vec::new(), Vec::new());
    for (team, members) in &teams {
        let name = name_of(&subject(team));
        let start =
            [subject(team), name.as_ref().map(|name| format!("{}/{name}", team.hospital_id)).unwrap_or_default()];
        let row = |member, since| [start[0].clone(), start[1].clone(), member, since];
        rows.extend(members.iter().map(|one| row(book.now(&one.doctor), when(one.joined_at))));
        rows.extend(members.is_empty().then(|| row("no members".into(), String::new())));

        let member =
            |one: &Member| json!({"doctor": one.doctor, "name": name_of(&one.doctor), "joined_at": one.joined_at});
        let members = Value::from_iter(members.iter().map(member));
        items.push(json!({"id": team.id, "hospital_id": team.hospital_id, "name": name, "members": members}));
    }
    Ok(Output::list(["team", "name", "member", "joined"], rows, "No teams.", items.into()))
}
