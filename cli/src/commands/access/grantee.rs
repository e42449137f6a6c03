//! To whom a grant goes, and for what.

use anyhow::{Context, Result, ensure};
use medchain_sdk::directory::Subject;
use medchain_sdk::{DoctorId, DocumentId, HospitalId, Scope, TeamId};

use crate::names;
use crate::record::Record;
use crate::records::OwnOrNamed;
use crate::session::Session;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("scope").args(["hospital", "document", "all_hospitals"]))]
pub struct Grantee {
    /// The doctor's name, their address, or their key's name
    #[arg(required_unless_present = "team", conflicts_with = "team")]
    doctor: Option<String>,
    /// A care team, as NAME, HOSPITAL/NAME or team:N
    #[arg(long, value_name = "NAME")]
    team: Option<String>,
    /// All your documents at this hospital
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
    /// One document
    #[arg(long, value_name = "DOC-N")]
    document: Option<DocumentId>,
    /// All your documents at every hospital that keeps one now
    #[arg(long)]
    all_hospitals: bool,
    #[command(flatten)]
    pub(super) whose: OwnOrNamed,
}

#[derive(Clone, Copy)]
pub(super) enum Party {
    Doctor(DoctorId),
    Team(TeamId),
}

/// As `Book` takes it.
impl std::fmt::Display for Party {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Doctor(id) => id.fmt(f),
            Self::Team(id) => Subject::Team(*id).fmt(f),
        }
    }
}

impl Grantee {
    pub(super) async fn party(&self, session: &Session) -> Result<Party> {
        match &self.team {
            Some(team) => names::team(session, team, None).await.map(Party::Team),
            None => names::doctor(session, self.doctor.as_ref().context("name a doctor")?).await.map(Party::Doctor),
        }
    }

    pub(super) fn scope(&self) -> Option<Scope> {
        self.hospital.map(Scope::Hospital).or(self.document.map(Scope::Document))
    }

    /// For a revocation, which takes in every scope if none is given.
    pub(super) fn takes_in(&self, scope: &str) -> bool {
        match self.scope() {
            Some(own) => scope.parse() == Ok(own),
            None => !self.all_hospitals || matches!(scope.parse(), Ok(Scope::Hospital(_))),
        }
    }

    /// Each record to grant, with its scopes.
    pub(super) async fn targets(&self, session: &Session) -> Result<Vec<(Record, Vec<Scope>)>> {
        if let Some(scope) = self.scope() {
            return Ok(self
                .records_in(session, scope)
                .await?
                .into_iter()
                .map(|record| (record, vec![scope]))
                .collect());
        }

        let mut targets = Vec::new();
        for record in self.whose.records(session).await? {
            let scopes = Vec::from_iter(session.chain.holdings(record.patient).await?.into_keys().map(Scope::Hospital));
            targets.extend((!scopes.is_empty()).then_some((record, scopes)));
        }
        ensure!(!targets.is_empty(), "no hospital keeps a document of this record yet; name one with --hospital ID");
        Ok(targets)
    }

    /// Those of the wallet's records that the scope is about.
    async fn records_in(&self, session: &Session, scope: Scope) -> Result<Vec<Record>> {
        let mut records = self.whose.records(session).await?;
        match scope {
            _ if records.len() == 1 && (records[0].place.is_none() || self.whose.patient.is_some()) => {}
            Scope::Document(id) => {
                let owner = session.prover()?.document(id).await?.patient;
                records.retain(|record| record.patient.to_string() == owner);
            }
            Scope::Hospital(id) => {
                let has_pseudonym = records.iter().any(|record| record.place.is_some_and(|place| place.hospital == id));
                let mut known = Vec::new();
                for record in records {
                    let is_meant = record.place.map_or(!has_pseudonym, |place| place.hospital == id);
                    if is_meant || session.holders(record.patient).await?.contains(&id) {
                        known.push(record);
                    }
                }
                records = known;
            }
        }
        ensure!(
            !records.is_empty(),
            "none of your records is in {scope}; `medchain pseudonym new --hospital ID` starts one"
        );
        Ok(records)
    }
}
