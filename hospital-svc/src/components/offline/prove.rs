//! Fetches mirrors and the roster from a node, with proofs.

use medchain_proto::access::QueryGrantsByPatientRequest;
use medchain_proto::doctor::QueryDoctorsRequest;
use medchain_proto::document::Document;
use medchain_proto::gov::Params;
use medchain_proto::licence::QueryLicencesRequest;
use medchain_proto::patient::Change;
use medchain_proto::types::Status;
use medchain_sdk::client::{Chain, ChainError, Prover, TrustRoot};
use medchain_sdk::request::MAX_CONSENT_SECONDS;
use medchain_sdk::{DocumentId, HospitalId, PatientId, time};

use super::mirror::{Mirror, Roster};

pub(super) struct Source {
    chain: Chain,
    prover: Prover,
    hospital: HospitalId,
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

        let mut revocations = self.prover.history(id).await?;
        revocations.retain(|entry| {
            entry.change() == Change::AccessRevoked && entry.time + 2 * MAX_CONSENT_SECONDS > time::now()
        });

        Ok(Mirror {
            revocations,
            patient: self.prover.patient(id).await?,
            instructions: self.prover.get(&(self.hospital, id)).await?.unwrap_or_default(),
            grants: self.prover.get_many(&grant_keys).await?.into_iter().flatten().collect(),
            documents,
            versions,
        })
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
        Ok(roster)
    }
}
