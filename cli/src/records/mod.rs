//! Which records a command covers: the wallet's own, its pseudonyms', or someone else's.

pub mod escrow;
pub mod share_token;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use medchain_proto::authorize::{Action, Decision, QueryAuthorizeRequest, QueryAuthorizeResponse};
use medchain_proto::document::QueryDocumentsByPatientRequest;
use medchain_proto::patient::Patient;
use medchain_proto::types::Counter;
use medchain_sdk::client::{Chain, ChainError, Hospital};
use medchain_sdk::request::Target;
use medchain_sdk::state::HOSPITAL_COUNTER;
use medchain_sdk::{HospitalId, PatientId, Scope, SigningKey, time};

use crate::record::{Place, Record};
use crate::session::Session;

#[derive(Default, clap::Args)]
pub struct Whose {
    /// Whose record [default: your own, with all its pseudonyms]
    #[arg(long, value_name = "ADDRESS")]
    pub patient: Option<String>,
    /// The records in a token that a patient shared with you
    #[arg(long, value_name = "FILE", conflicts_with = "patient")]
    pub token_file: Option<PathBuf>,
}

/// For the commands that a share token is no use to.
#[derive(clap::Args)]
pub struct OwnOrNamed {
    /// Whose record [default: your own]
    #[arg(long, value_name = "ADDRESS")]
    pub patient: Option<String>,
}

impl OwnOrNamed {
    pub async fn records(&self, session: &Session) -> Result<Vec<Record>> {
        session.records(&Whose { patient: self.patient.clone(), token_file: None }).await
    }
}

/// What the chain would tell the hospital. Asking logs nothing.
pub async fn verdict(
    chain: &Chain,
    key: &SigningKey,
    hospital: HospitalId,
    action: Action,
    target: Target,
) -> Result<QueryAuthorizeResponse, ChainError> {
    let (requester, hospital_id, action) = (key.address().to_string(), hospital.0, action.into());
    let mut question =
        QueryAuthorizeRequest { requester, hospital_id, action, clock: time::now(), ..Default::default() };
    match target {
        Target::Patient(id) => question.patient = id.to_string(),
        Target::Document(id) => question.document_id = id.to_string(),
    }
    chain.query(question).await
}

impl Session {
    pub fn pseudonym_at(&self, place: Place) -> Result<Record> {
        let wallet = self.wallet()?;
        let key = wallet.seed.pseudonym(wallet.index, place.hospital, place.slot, place.generation)?;
        Ok(Record { place: Some(place), ..Record::new(PatientId(key.address()), &key) })
    }

    /// The patient that a derived key registered or, if this wallet took over from another, was handed.
    async fn behind(&self, key: &Record, registered: Option<Patient>, took_over: bool) -> Result<Option<Patient>> {
        if registered.is_some() || !took_over {
            return Ok(registered);
        }
        let Some(id) = self.find_patient(key.patient.0).await? else { return Ok(None) };
        Ok(Some(self.prover()?.patient(id).await?))
    }

    /// Finds them from the recovery phrase alone. Slots and generations are taken in order, so a gap ends the search.
    async fn pseudonyms(&self, took_over: bool) -> Result<Vec<Record>> {
        let prover = self.prover()?;
        let hospitals = prover.get::<Counter>(&HOSPITAL_COUNTER).await?.unwrap_or_default().value;
        let first = |hospital, slot| Place { hospital, slot, generation: 0 };
        let mut places: Vec<_> =
            (1..=hospitals).flat_map(|id| [0, 1].map(|slot| first(HospitalId(id), slot))).collect();
        let mut found = Vec::new();
        while !places.is_empty() {
            let candidates = places.drain(..).map(|place| self.pseudonym_at(place)).collect::<Result<Vec<_>>>()?;
            let registered =
                prover.get_many::<Patient>(&candidates.iter().map(|record| record.patient).collect::<Vec<_>>()).await?;
            for (record, patient) in candidates.into_iter().zip(registered) {
                let Some((place, patient)) = record.place.zip(self.behind(&record, patient, took_over).await?) else {
                    continue;
                };
                places.push(Place { generation: place.generation + 1, ..place });
                places.extend((place.slot > 0 && place.generation == 0).then(|| first(place.hospital, place.slot + 1)));
                if patient.controller == record.key.address().to_string() {
                    found.push(Record { patient: patient.address.parse()?, retired: patient.retired, ..record });
                }
            }
        }
        found.sort_by_key(|record| record.place);
        Ok(found)
    }

    /// The key's own record if it has one, then every pseudonym that it ever registered.
    pub async fn own_records(&self) -> Result<&[Record]> {
        let find = async || {
            let main = self
                .find_patient(self.me()?)
                .await?
                .map(|patient| self.key().map(|key| Record::new(patient, key)))
                .transpose()?;
            let took_over = main.as_ref().is_some_and(|main| main.patient.0 != main.key.address());
            let pseudonyms =
                if self.offline_hospital().await?.is_some() { Vec::new() } else { self.pseudonyms(took_over).await? };
            anyhow::Ok(main.into_iter().chain(pseudonyms).collect())
        };
        Ok(self.own_records.get_or_try_init(find).await?)
    }

    pub async fn records_in_use(&self) -> Result<Vec<Record>> {
        self.records(&Whose::default()).await
    }

    /// The key's own record, and no pseudonym.
    pub async fn own_record(&self) -> Result<Record> {
        Ok(Record::new(self.patient(self.key_name()?).await?, self.key()?))
    }

    pub async fn record_of(&self, patient: PatientId) -> Result<Record> {
        let known = match self.released {
            Some(request) => escrow::released(self, request).await?,
            None => self.own_records().await?.to_vec(),
        };
        known
            .into_iter()
            .find(|record| record.patient == patient)
            .map_or_else(|| Ok(Record::new(patient, self.key()?)), Ok)
    }

    pub async fn records_with_retired(&self, whose: &Whose) -> Result<Vec<Record>> {
        let records = match (&whose.patient, &whose.token_file, self.released) {
            (Some(patient), ..) => vec![self.record_of(self.patient(patient).await?).await?],
            (_, Some(token), _) => share_token::open(self, token).await?,
            (.., Some(request)) => escrow::released(self, request).await?,
            _ => self.own_records().await?.to_vec(),
        };
        let advice = "this key is no patient's: name one with --patient ADDRESS, or run: medchain patient register";
        (!records.is_empty()).then_some(records).context(advice)
    }

    pub async fn records(&self, whose: &Whose) -> Result<Vec<Record>> {
        let mut records = self.records_with_retired(whose).await?;
        records.retain(|record| !record.retired);
        ensure!(!records.is_empty(), "that pseudonym is retired");
        Ok(records)
    }

    /// The hospitals that keep the patient's documents.
    pub async fn holders(&self, patient: PatientId) -> Result<BTreeSet<HospitalId>> {
        let documents = self
            .chain
            .list(QueryDocumentsByPatientRequest { patient: patient.to_string(), ..Default::default() })
            .await?;
        Ok(documents.into_iter().filter_map(|summary| Some(HospitalId(summary.document?.hospital_id))).collect())
    }

    /// The hospitals that have had anything to do with the patient.
    pub async fn hospitals_of(&self, patient: PatientId) -> Result<BTreeSet<HospitalId>> {
        let mut ids = self.holders(patient).await?;
        for entry in self.prover()?.history(patient).await? {
            ids.insert(if let Ok(Scope::Hospital(id)) = entry.detail.parse() {
                id
            } else {
                HospitalId(entry.hospital_id)
            });
        }
        ids.remove(&HospitalId(0));
        Ok(ids)
    }

    pub async fn would_allow(
        &self,
        key: &SigningKey,
        hospital: HospitalId,
        action: Action,
        target: Target,
    ) -> Result<bool> {
        Ok(verdict(&self.chain, key, hospital, action, target).await?.decision() == Decision::Allowed)
    }

    pub async fn hospital_for(&self, record: &Record, id: HospitalId) -> Result<Hospital> {
        match self.offline_hospital().await? {
            Some(hospital) => Ok(hospital),
            None => Ok(self.hospital(id).await?.with_consent(record.consents.get(&id).cloned())),
        }
    }
}
