//! Fetches mirrors and the roster from a node, with proofs.

use medchain_proto::access::{QueryGrantsByPatientRequest, QueryTeamGrantsByPatientRequest, TeamGrant};
use medchain_proto::doctor::QueryDoctorsRequest;
use medchain_proto::document::Document;
use medchain_proto::gov::{Params, Protocol};
use medchain_proto::licence::QueryLicencesRequest;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_proto::team::{QueryMembersRequest, QueryTeamsRequest};
use medchain_proto::types::Status;
use medchain_sdk::client::{Chain, ChainError, Prover, TrustRoot};
use medchain_sdk::request::MAX_CONSENT_SECONDS;
use medchain_sdk::{DocumentId, HospitalId, PatientId, TeamId, coverage, time};

use super::mirror::{Mirror, Roster};

pub(super) struct Source {
    chain: Chain,
    prover: Prover,
    hospital: HospitalId,
}

/// From the history, which is proved complete. A node could leave a block out of its list.
fn blocked(history: &[HistoryEntry]) -> Vec<String> {
    let mut blocked = Vec::new();
    for entry in history {
        match entry.change() {
            Change::DoctorBlocked => blocked.push(entry.subject.clone()),
            Change::DoctorUnblocked => blocked.retain(|doctor| *doctor != entry.subject),
            _ => {}
        }
    }
    blocked
}

impl Source {
    pub fn new(chain: Chain, root: TrustRoot, hospital: HospitalId) -> Self {
        Self { prover: Prover::new(chain.clone(), root), chain, hospital }
    }

    pub async fn mirror(&self, id: PatientId) -> Result<Mirror, ChainError> {
        let listed = self.chain.list(QueryGrantsByPatientRequest { patient: id.to_string(), pagination: None }).await?;
        let grant_keys = Vec::from_iter(
            listed.iter().filter_map(|grant| Some((id, grant.doctor.parse().ok()?, grant.scope.parse().ok()?))),
        );

        let mut versions = self.prover.record_chain(id).await?;
        let firsts = versions.iter().filter(|anchor| anchor.version == 1);
        let ids: Vec<DocumentId> = firsts.filter_map(|anchor| anchor.document_id.parse().ok()).collect();
        let mut documents: Vec<_> = self.prover.get_many::<Document>(&ids).await?.into_iter().flatten().collect();
        documents.retain(|document| document.hospital_id == self.hospital.0);
        versions.retain(|anchor| documents.iter().any(|document| document.id == anchor.document_id));

        let history = self.prover.history(id).await?;
        let is_recent = |entry: &&HistoryEntry| entry.time + 2 * MAX_CONSENT_SECONDS > time::now();
        let revocations = history.iter().filter(|entry| coverage::ends_consent(entry)).filter(is_recent);

        Ok(Mirror {
            revocations: revocations.cloned().collect(),
            blocked: blocked(&history),
            team_grants: self.team_grants(id, &history).await?,
            patient: self.prover.patient(id).await?,
            instructions: self.prover.get(&(self.hospital, id)).await?.unwrap_or_default(),
            grants: self.prover.get_many(&grant_keys).await?.into_iter().flatten().collect(),
            documents,
            versions,
        })
    }

    async fn team_grants(&self, id: PatientId, history: &[HistoryEntry]) -> Result<Vec<TeamGrant>, ChainError> {
        // A node of the first release lacks the query.
        if history.iter().all(|entry| entry.change() != Change::TeamGranted) {
            return Ok(Vec::new());
        }
        let request = QueryTeamGrantsByPatientRequest { patient: id.to_string(), pagination: None };
        let key = |grant: TeamGrant| Some((id, TeamId(grant.team_id), grant.scope.parse().ok()?));
        let keys = Vec::from_iter(self.chain.list(request).await?.into_iter().filter_map(key));
        Ok(self.prover.get_many(&keys).await?.into_iter().flatten().collect())
    }

    /// With no time of contact and no height.
    pub async fn roster(&self) -> Result<Roster, ChainError> {
        let Params { require_licences, categories, .. } = self.prover.get(&()).await?.unwrap_or_default();
        let mut roster = Roster { require_licences, categories, ..Roster::default() };
        if self.prover.hospital(self.hospital).await?.status() != Status::Active {
            return Ok(roster);
        }

        let doctors = self.chain.list(QueryDoctorsRequest { hospital_id: self.hospital.0, pagination: None }).await?;
        for doctor in doctors.into_iter().filter(|doctor| doctor.status() == Status::Active) {
            roster
                .licences
                .extend(self.chain.query(QueryLicencesRequest { doctor: doctor.address.clone() }).await?.licences);
            roster.doctors.push(doctor.address);
        }

        if self.prover.get::<Protocol>(&()).await?.is_some_and(|protocol| protocol.version >= 2) {
            for team in self.chain.list(QueryTeamsRequest { hospital_id: self.hospital.0, pagination: None }).await? {
                roster
                    .members
                    .extend(self.chain.list(QueryMembersRequest { team_id: team.id, pagination: None }).await?);
            }
        }
        Ok(roster)
    }
}
