//! Doctors and clerks.

use anyhow::Result;
use medchain_proto::doctor::{MsgDeactivateDoctor, MsgRegisterDoctor, QueryDoctorsRequest};
use medchain_proto::enrolment::{Clerk, MsgAddClerk, MsgRemoveClerk, QueryClerksRequest};
use medchain_proto::{Any, pack, to_plain_json};
use medchain_sdk::HospitalId;
use medchain_sdk::directory::{Label, Subject, checked_name};
use serde_json::{Value, json};

use super::naming;
use crate::names::{self, Book};
use crate::output::{Output, last_word, when};
use crate::session::Session;
use crate::workplace::administered;

const USUAL_POSITION: &str = "physician";

#[derive(clap::Subcommand)]
pub enum Command {
    /// The registered doctors
    Doctors {
        #[arg(long, value_name = "ID")]
        hospital: Option<HospitalId>,
    },
    /// Register a doctor at your hospital, or change their position or name
    AddDoctor {
        doctor: String,
        /// It goes on the chain: give a role, never a name [default: physician, or with --name what it is]
        #[arg(long)]
        position: Option<String>,
        /// It goes into the hospital's directory, which anybody can read. An earlier name stays there
        #[arg(long, value_parser = checked_name)]
        name: Option<String>,
    },
    /// End all of a doctor's access
    RemoveDoctor { doctor: String },
    /// Those who enrol and find patients
    Clerks {
        #[arg(long, value_name = "ID")]
        hospital: Option<HospitalId>,
    },
    /// Let a key enrol and find patients at your hospital, and nothing else
    AddClerk {
        clerk: String,
        /// For patients' logs. It goes into the hospital's directory, which anybody can read
        #[arg(long, value_parser = checked_name)]
        name: Option<String>,
    },
    /// End a clerk's access
    RemoveClerk { clerk: String },
}

impl Command {
    pub(super) async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Doctors { hospital } => doctors(session, hospital.map_or(0, |id| id.0)).await,
            Self::Clerks { hospital } => clerks(session, hospital.map_or(0, |id| id.0)).await,
            Self::AddDoctor { doctor, position, name } => add_doctor(session, &doctor, position, name).await,
            Self::AddClerk { clerk, name } => add_clerk(session, &clerk, name).await,
            Self::RemoveDoctor { doctor } => {
                let own = Some(administered(session).await?);
                let (admin, id) = (session.me()?.to_string(), names::doctor_within(session, &doctor, own).await?);
                let message = pack(&MsgDeactivateDoctor { admin, doctor: id.to_string() });
                commit(session, format!("{doctor} is inactive."), vec![message]).await
            }
            Self::RemoveClerk { clerk } => {
                session.require_protocol_2().await?;
                let (admin, hospital_id) = (session.me()?.to_string(), administered(session).await?.0);
                let address = names::clerk(session, &clerk, HospitalId(hospital_id)).await?;
                let message = pack(&MsgRemoveClerk { admin, hospital_id, clerk: address.to_string() });
                commit(session, format!("{clerk} is no longer a clerk."), vec![message]).await
            }
        }
    }
}

async fn commit(session: &Session, text: String, messages: Vec<Any>) -> Result<Output> {
    Ok(Output::committed(text, &session.chain.submit(session.key()?, messages).await?))
}

/// `None` if the directory has all that already. An entry holds the position of its time, so a new one needs an entry too.
async fn renaming(
    session: &Session,
    (id, subject): (HospitalId, Subject),
    name: Option<String>,
    is_new_position: bool,
) -> Result<Option<Any>> {
    if name.is_none() && !is_new_position {
        return Ok(None);
    }
    let (whom, book) = (subject.to_string(), Book::of(session, [subject.to_string()]).await);
    let present = book.label_from(id.0, &whom, u64::MAX).filter(|label| label.hospital_id == id.0);
    let present = present.map(|label| label.name);

    match name.or(present.clone()) {
        Some(name) if is_new_position || present.as_ref() != Some(&name) => {
            naming::anchor(session, id, subject, &name).await.map(Some)
        }
        _ => Ok(None),
    }
}

async fn add_doctor(session: &Session, whom: &str, position: Option<String>, name: Option<String>) -> Result<Output> {
    let (hospital, id) = (administered(session).await?, names::doctor(session, whom).await?);
    let listed = session.chain.list(QueryDoctorsRequest { hospital_id: hospital.0, pagination: None }).await?;
    let before = listed.into_iter().find(|one| one.address == id.to_string()).map(|one| one.position);
    let position = position.or(before.clone().filter(|_| name.is_some())).unwrap_or_else(|| USUAL_POSITION.into());
    let is_new_position = before.is_some_and(|before| before != position);
    let named = name.as_ref().map(|name| format!(", named {name}")).unwrap_or_default();

    let admin = session.me()?.to_string();
    let mut messages =
        vec![pack(&MsgRegisterDoctor { admin, hospital_id: hospital.0, doctor: id.to_string(), position })];
    messages.extend(renaming(session, (hospital, Subject::Doctor(id)), name, is_new_position).await?);
    commit(session, format!("{whom} is a doctor at hospital {hospital}{named}."), messages).await
}

async fn add_clerk(session: &Session, whom: &str, name: Option<String>) -> Result<Output> {
    session.require_protocol_2().await?;
    let (hospital, address, admin) = (administered(session).await?, session.address(whom)?, session.me()?.to_string());

    let mut messages = vec![pack(&MsgAddClerk { admin, hospital_id: hospital.0, clerk: address.to_string() })];
    messages.extend(renaming(session, (hospital, Subject::Clerk(address)), name, false).await?);
    commit(session, format!("{whom} is a clerk at hospital {hospital}, and can enrol and find its patients."), messages)
        .await
}

/// The name's cell in a table, and the record's JSON with the name.
fn named(label: Option<Label>, record: &impl prost::Name) -> Result<(String, Value)> {
    let mut item = to_plain_json(record)?;
    item["name"] = json!(label.as_ref().map(|label| &label.name));
    item["former_names"] = json!(label.iter().flat_map(|label| &label.formerly).collect::<Vec<_>>());
    let cell = label.map(|label| match label.formerly.is_empty() {
        true => label.name,
        false => format!("{} (formerly {})", label.name, label.formerly.join(", ")),
    });
    Ok((cell.unwrap_or_default(), item))
}

async fn doctors(session: &Session, hospital_id: u64) -> Result<Output> {
    let all = session.chain.list(QueryDoctorsRequest { hospital_id, pagination: None }).await?;
    let book = Book::of(session, all.iter().map(|one| &one.address)).await;

    let (mut rows, mut items) = (Vec::new(), Vec::new());
    for one in all {
        let ((name, item), status) = (named(book.label(&one.address), &one)?, last_word(one.status().as_str_name()));
        rows.push([one.address, one.hospital_id.to_string(), one.position, status, name]);
        items.push(item);
    }
    Ok(Output::list(["address", "hospital", "position", "status", "name"], rows, "No doctors.", items.into()))
}

async fn clerks(session: &Session, hospital_id: u64) -> Result<Output> {
    session.require_protocol_2().await?;
    let all = session.chain.list(QueryClerksRequest { hospital_id, pagination: None }).await?;
    let subject = |one: &Clerk| format!("clerk:{}", one.address);
    let book = Book::of(session, all.iter().map(subject)).await;

    let (mut rows, mut items) = (Vec::new(), Vec::new());
    for one in all {
        let (name, item) = named(book.label_from(one.hospital_id, &subject(&one), u64::MAX), &one)?;
        rows.push([one.address, one.hospital_id.to_string(), when(one.since), name]);
        items.push(item);
    }
    Ok(Output::list(["address", "hospital", "since", "name"], rows, "No clerks.", items.into()))
}
