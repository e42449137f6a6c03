//! From what a user typed to one doctor or team. Only a whole name counts, since a wrong guess would open a record.

use anyhow::{Result, bail, ensure};
use medchain_proto::doctor::QueryDoctorsRequest;
use medchain_proto::enrolment::QueryClerksRequest;
use medchain_proto::hospital::{Hospital, QueryHospitalsRequest};
use medchain_proto::team::QueryTeamsRequest;
use medchain_proto::types::Status;
use medchain_sdk::directory::Subject;
use medchain_sdk::{Address, DoctorId, HospitalId, TeamId, fold};

use super::book::Book;
use crate::session::Session;

const MAX_LISTED: usize = 20;

/// A doctor, a clerk or a team that a name could mean.
struct Candidate {
    subject: Subject,
    hospital_id: u64,
    is_active: bool,
}

/// Splits `HOSPITAL/NAME`, where the hospital is its number or its name.
fn split<'a>(text: &'a str, hospitals: &[Hospital]) -> (Option<u64>, &'a str) {
    let qualified = text.split_once('/').and_then(|(place, name)| {
        let is_meant =
            |one: &&Hospital| one.id.to_string() == place.trim() || fold::name(&one.name) == fold::name(place);
        let mut meant = hospitals.iter().filter(is_meant);
        Some((meant.next().filter(|_| meant.next().is_none())?.id, name))
    });
    qualified.map_or((None, text), |(id, name)| (Some(id), name))
}

fn listed(book: &Book, candidates: &[&Candidate]) -> String {
    let line = |one: &&Candidate| match one.subject {
        Subject::Doctor(id) => format!("\n  {}", book.now(&id.to_string())),
        Subject::Clerk(address) => format!("\n  {}", book.seen_from(one.hospital_id, &address.to_string(), u64::MAX)),
        other => format!("\n  {}", book.now(&other.to_string())),
    };
    let more = (candidates.len() > MAX_LISTED).then(|| format!("\n  and {} more", candidates.len() - MAX_LISTED));
    candidates.iter().take(MAX_LISTED).map(line).chain(more).collect()
}

/// `kind` is `doctor`, `clerk` or `team`, and `handle` what names one exactly. `None` if no name is even like it.
async fn pick(
    session: &Session,
    text: &str,
    mut all: Vec<Candidate>,
    (kind, handle): (&str, &str),
) -> Result<Option<Subject>> {
    let hospitals = session.chain.list(QueryHospitalsRequest::default()).await?;
    let (place, name) = split(text, &hospitals);
    all.retain(|one| place.is_none_or(|id| id == one.hospital_id));
    for one in &mut all {
        one.is_active &= hospitals.iter().any(|own| own.id == one.hospital_id && own.status() == Status::Active);
    }

    let (book, wanted) = (Book::load(session, all.iter().map(|one| one.subject).collect()).await?, fold::name(name));
    let label = |one: &Candidate| book.names.seen_from(one.hospital_id, one.subject, u64::MAX);
    let name_of = |one: &Candidate| label(one).map(|label| fold::name(&label.name));
    let exact = Vec::from_iter(all.iter().filter(|one| name_of(one).as_ref() == Some(&wanted)));
    let unseen = all.iter().find(|one| one.is_active && book.names.is_anchored(one.subject) && label(one).is_none());

    match (&exact[..], unseen) {
        ([_, _, ..], _) => {
            bail!("several {kind}s are called {name}; give HOSPITAL/NAME or {handle}:{}", listed(&book, &exact))
        }
        (_, Some(Candidate { hospital_id: id, .. })) => {
            let why = book.names.gaps().get(&HospitalId(*id)).map_or("", String::as_str);
            bail!(
                "hospital {id} may have a {kind} called {name}, and did not say ({why}); give HOSPITAL/NAME or {handle}{}",
                listed(&book, &exact)
            )
        }
        ([only], None) => Ok(Some(only.subject)),
        ([], None) => {
            let is_like = |name: String| !wanted.is_empty() && wanted.split(' ').all(|part| name.contains(part));
            let like = Vec::from_iter(all.iter().filter(|one| name_of(one).is_some_and(is_like)));
            ensure!(like.is_empty(), "no {kind} is called just {name}; give the whole name:{}", listed(&book, &like));
            Ok(None)
        }
    }
}

/// By address, by a key's name, or by the name in a directory.
pub async fn doctor(session: &Session, text: &str) -> Result<DoctorId> {
    doctor_within(session, text, None).await
}

/// `within` is an administrator's own hospital, where a namesake elsewhere cannot be meant.
pub async fn doctor_within(session: &Session, text: &str, within: Option<HospitalId>) -> Result<DoctorId> {
    let unknown = match session.address(text) {
        Ok(address) => return Ok(DoctorId(address)),
        Err(error) => error,
    };
    if text.to_lowercase().contains("medchain1") || !session.has_protocol_2().await? {
        return Err(unknown);
    }

    let mut all = Vec::new();
    let request = QueryDoctorsRequest { hospital_id: within.map_or(0, |id| id.0), pagination: None };
    for doctor in session.chain.list(request).await? {
        let (subject, is_active) = (Subject::Doctor(doctor.address.parse()?), doctor.status() == Status::Active);
        all.push(Candidate { subject, hospital_id: doctor.hospital_id, is_active });
    }
    match pick(session, text.trim(), all, ("doctor", "the address")).await? {
        Some(Subject::Doctor(id)) => Ok(id),
        _ => bail!("no key and no doctor is called {text}; `medchain hospital doctors` shows who there is"),
    }
}

/// One of that hospital's, by address, by a key's name, or by the name in its directory.
pub async fn clerk(session: &Session, text: &str, hospital: HospitalId) -> Result<Address> {
    match session.address(text) {
        Err(_) if !text.to_lowercase().contains("medchain1") => {}
        known => return known,
    }

    let mut all = Vec::new();
    for clerk in session.chain.list(QueryClerksRequest { hospital_id: hospital.0, pagination: None }).await? {
        all.push(Candidate {
            subject: Subject::Clerk(clerk.address.parse()?),
            hospital_id: hospital.0,
            is_active: true,
        });
    }
    match pick(session, text.trim(), all, ("clerk", "the address")).await? {
        Some(Subject::Clerk(address)) => Ok(address),
        _ => bail!("no key and no clerk is called {text}; `medchain hospital clerks` shows who there is"),
    }
}

/// By `HOSPITAL/NAME`, by name, or by `team:N`, which needs no hospital to answer. `within` is an administrator's own.
pub async fn team(session: &Session, text: &str, within: Option<HospitalId>) -> Result<TeamId> {
    session.require_protocol_2().await?;
    let subject = match text.trim().parse() {
        Ok(subject) => Some(subject),
        Err(_) => {
            let request = QueryTeamsRequest { hospital_id: within.map_or(0, |id| id.0), pagination: None };
            let all = session.chain.list(request).await?.into_iter().map(|team| Candidate {
                subject: Subject::Team(TeamId(team.id)),
                hospital_id: team.hospital_id,
                is_active: true,
            });
            pick(session, text.trim(), all.collect(), ("team", "team:N")).await?
        }
    };
    match subject {
        Some(Subject::Team(id)) => Ok(id),
        _ => bail!("no team is called {text}; `medchain hospital team list` shows them"),
    }
}

#[test]
fn only_a_hospital_before_the_slash_splits_a_name() {
    let hospitals = [Hospital { id: 2, name: "Test Hospital".into(), ..Hospital::default() }];
    let texts = ["2/Ward A/B", "test hospital/Ward", "Ear/Nose", "3/Ward"];
    assert_eq!(
        texts.map(|text| split(text, &hospitals)),
        [(Some(2), "Ward A/B"), (Some(2), "Ward"), (None, "Ear/Nose"), (None, "3/Ward")]
    );
}
