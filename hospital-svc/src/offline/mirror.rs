//! What the hospital keeps of the chain for an outage. It is proved when fetched, and sealed when stored.

use medchain_proto::access::{Grant, QueryGrantsByPatientRequest};
use medchain_proto::doctor::QueryDoctorsRequest;
use medchain_proto::document::{Document, Version};
use medchain_proto::gov::Params;
use medchain_proto::licence::{Licence, QueryLicencesRequest};
use medchain_proto::patient::{Change, HistoryEntry, Patient};
use medchain_proto::privacy::Instructions;
use medchain_proto::types::Status;
use medchain_sdk::client::{ChainError, Prover, TrustRoot};
use medchain_sdk::request::MAX_CONSENT_SECONDS;
use medchain_sdk::{DocumentId, PatientId, time};
use prost::Message;

use crate::Result;
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::service::Service;

const MIRROR: &str = "mirror/v1";
const ROSTER: &str = "medchain/roster/v1";

/// One patient's state, as far as it concerns this hospital.
#[derive(Clone, Message)]
pub struct Mirror {
    #[prost(message, required, tag = "1")]
    pub patient: Patient,
    #[prost(message, required, tag = "2")]
    pub instructions: Instructions,
    #[prost(message, repeated, tag = "3")]
    pub grants: Vec<Grant>,
    /// In the order of their numbers.
    #[prost(message, repeated, tag = "4")]
    pub documents: Vec<Document>,
    #[prost(message, repeated, tag = "5")]
    pub versions: Vec<Version>,
    /// Those recent enough to end a consent.
    #[prost(message, repeated, tag = "6")]
    pub revocations: Vec<HistoryEntry>,
}

/// The hospital's own active doctors, and when every mirror was last known to be current.
#[derive(Clone, Message)]
pub(super) struct Roster {
    #[prost(uint64, tag = "1")]
    pub contact_at: u64,
    #[prost(uint64, tag = "2")]
    pub height: u64,
    #[prost(string, repeated, tag = "3")]
    pub doctors: Vec<String>,
    #[prost(bool, tag = "4")]
    pub require_licences: bool,
    #[prost(message, repeated, tag = "5")]
    pub licences: Vec<Licence>,
    #[prost(string, repeated, tag = "6")]
    pub categories: Vec<String>,
}

impl Mirror {
    pub fn versions_of<'a>(&'a self, document_id: &str) -> impl Iterator<Item = &'a Version> {
        self.versions.iter().filter(move |anchor| anchor.document_id == document_id)
    }

    pub fn latest_versions(&self) -> impl Iterator<Item = (Document, Version)> {
        self.documents
            .iter()
            .filter_map(|document| Some((document.clone(), self.versions_of(&document.id).last()?.clone())))
    }
}

impl Service {
    pub async fn mark_changed(&self, patients: Vec<&str>) -> Result<()> {
        let mark =
            sqlx::query("UPDATE preferences SET changes = changes + 1 WHERE allow_offline AND patient = ANY($1)");
        mark.bind(patients).execute(&self.pool).await.map(drop).or_unavailable()
    }

    pub async fn refresh_mirrors(&self, root: TrustRoot) -> Result<()> {
        let (contact_at, height) = (time::now(), self.nodes.status().await?.height);
        self.follow().await?;
        let prover = Prover::new(self.nodes.chain().clone(), root);
        let select = sqlx::query_as(
            "SELECT patient, hash, key_generation, changes FROM preferences WHERE allow_offline AND changes > mirrored",
        );
        let stale: Vec<(String, String, i64, i64)> = select.fetch_all(&self.pool).await.or_unavailable()?;
        for (patient, hash, generation, changes) in stale {
            let Ok(Some(key)) = self.vault.find_patient_key(patient.parse()?, generation as u64).await else {
                continue;
            };
            let mirror = self.prove_mirror(&prover, key.patient).await.map_err(unavailable)?;
            let save = sqlx::query(
                "UPDATE preferences SET mirror = $3, mirrored = $4 WHERE patient = $1 AND hash = $2 AND mirrored < $4",
            );
            let save =
                save.bind(patient).bind(hash).bind(key.seal_setting(MIRROR, &mirror.encode_to_vec())).bind(changes);
            save.execute(&self.pool).await.or_unavailable()?;
        }
        let roster = Roster { contact_at, height, ..self.fetch_roster(&prover).await.map_err(unavailable)? };
        let sealed = self.vault.seal_state(ROSTER, &roster.encode_to_vec()).await.or_unavailable()?;
        sqlx::query("UPDATE follower SET roster = $1").bind(sealed).execute(&self.pool).await.map(drop).or_unavailable()
    }

    async fn prove_mirror(&self, prover: &Prover, id: PatientId) -> Result<Mirror, ChainError> {
        let listed =
            self.nodes.chain().list(QueryGrantsByPatientRequest { patient: id.to_string(), pagination: None }).await?;
        let grant_keys: Vec<_> = listed
            .iter()
            .filter_map(|grant| Some((id, grant.doctor.parse().ok()?, grant.scope.parse().ok()?)))
            .collect();
        let mut versions = prover.record_chain(id).await?;
        let ids: Vec<DocumentId> = versions
            .iter()
            .filter(|anchor| anchor.version == 1)
            .filter_map(|anchor| anchor.document_id.parse().ok())
            .collect();
        let documents: Vec<Document> = prover
            .get_many::<Document>(&ids)
            .await?
            .into_iter()
            .flatten()
            .filter(|kept| kept.hospital_id == self.id.0)
            .collect();
        versions.retain(|anchor| documents.iter().any(|document| document.id == anchor.document_id));
        let mut revocations = prover.history(id).await?;
        revocations.retain(|entry| {
            entry.change() == Change::AccessRevoked && entry.time + 2 * MAX_CONSENT_SECONDS > time::now()
        });
        Ok(Mirror {
            revocations,
            patient: prover.patient(id).await?,
            instructions: prover.get(&(self.id, id)).await?.unwrap_or_default(),
            grants: prover.get_many(&grant_keys).await?.into_iter().flatten().collect(),
            documents,
            versions,
        })
    }

    async fn fetch_roster(&self, prover: &Prover) -> Result<Roster, ChainError> {
        let chain = self.nodes.chain();
        let Params { require_licences, categories, .. } = prover.get(&()).await?.unwrap_or_default();
        let mut roster = Roster { require_licences, categories, ..Roster::default() };
        if prover.hospital(self.id).await?.status() == Status::Active {
            for doctor in chain.list(QueryDoctorsRequest { hospital_id: self.id.0, pagination: None }).await? {
                if doctor.status() == Status::Active {
                    roster
                        .licences
                        .extend(chain.query(QueryLicencesRequest { doctor: doctor.address.clone() }).await?.licences);
                    roster.doctors.push(doctor.address);
                }
            }
        }
        Ok(roster)
    }

    /// `None` once the time that the hospital may work offline is up.
    pub(super) async fn roster(&self) -> Result<Option<Roster>> {
        let sealed: Option<Vec<u8>> =
            sqlx::query_scalar("SELECT roster FROM follower").fetch_one(&self.pool).await.or_unavailable()?;
        let plain = self.vault.open_state(ROSTER, &sealed.unwrap_or_default()).await.or_unavailable()?;
        let roster = plain.and_then(|plain| Roster::decode(plain.as_slice()).ok());
        Ok(roster.filter(|roster| {
            time::now().checked_sub(roster.contact_at).is_some_and(|since| since < self.settings.offline.max_seconds)
        }))
    }

    /// `None` unless the patient's signed preferences allow offline work, and no change is known to be missing.
    pub(super) async fn mirror(&self, patient: PatientId) -> Result<Option<Mirror>> {
        let select = sqlx::query_as(
            "SELECT key_generation, mirror FROM preferences WHERE patient = $1 AND mirror IS NOT NULL AND mirrored = changes",
        );
        let row: Option<(i64, Vec<u8>)> =
            select.bind(patient.to_string()).fetch_optional(&self.pool).await.or_unavailable()?;
        let Some((generation, sealed)) = row else { return Ok(None) };
        let key = self.vault.find_patient_key(patient, generation as u64).await?;
        let Some(mirror) = key.and_then(|key| Mirror::decode(key.open_setting(MIRROR, &sealed).ok()?.as_slice()).ok())
        else {
            return Ok(None);
        };
        let allowed =
            self.preferences(&mirror.instructions).await?.is_some_and(|in_force| in_force.preferences.allow_offline);
        Ok((allowed && !mirror.patient.retired).then_some(mirror))
    }
}
