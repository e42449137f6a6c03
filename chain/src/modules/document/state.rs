use medchain_proto::document::{Document, RecordHead, Version};
use medchain_sdk::digest::{Digests, Hash};
use medchain_sdk::{DoctorId, DocumentId, HospitalId, PatientId, record_chain};

use crate::Result;
use crate::modules::{counter, field, hospital, not_found, patient};
use crate::store::{Broken, Index, State, Table, holds};

pub(super) const DOCUMENT_COUNTER: &str = "document";

pub(super) const BY_PATIENT: Index<Document> = Index::new(0xb8);
pub(super) const BY_AUTHOR: Index<Document> = Index::new(0xb9);
pub(super) const RECORD_ORDER: Index<Version> = Index::new(0xba);
pub(super) const BY_HOSPITAL: Index<Version> = Index::new(0xbb);
const FIRST_BY_CONTENT: Index<Version> = Index::new(0xbc);

impl Table for Document {
    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_PATIENT.key((&self.patient, self.hospital_id, &self.id)), BY_AUTHOR.key((&self.author, &self.id))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        let id: DocumentId = field::stored(&self.id)?;
        hospital::get(state, HospitalId(self.hospital_id))?;
        holds(id.0 <= counter::last(state, DOCUMENT_COUNTER), "documents are numbered in order")?;
        holds(!self.by_patient || self.latest_version <= 2, "a patient's own document is only retracted")?;
        holds(version(state, id, self.latest_version)?.patient == self.patient, "a document has its latest version")
    }

    fn may_follow(&self, before: &Self) -> bool {
        let moved_rightly =
            self.hospital_id == before.hospital_id || self.moved_at_height >= before.moved_at_height.max(1);
        (&self.patient, &self.author, self.by_patient) == (&before.patient, &before.author, before.by_patient)
            && self.latest_version >= before.latest_version
            && moved_rightly
    }
}

impl Table for Version {
    fn indexes(&self) -> Vec<Vec<u8>> {
        let mut keys = vec![
            RECORD_ORDER.key((&self.patient, self.record_index)),
            BY_HOSPITAL.key((self.hospital_id, self.height, &self.document_id, self.version)),
        ];
        if self.version == 1 {
            keys.push(FIRST_BY_CONTENT.key((&self.patient, &self.content_hash)));
        }
        keys
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        let (id, patient) = (field::stored(&self.document_id)?, field::stored(&self.patient)?);
        let document = get(state, id)?;
        field::stored::<DoctorId>(&self.author)?;
        let digests = Digests::of(self)?;
        holds(document.patient == self.patient, "a version is its document's patient's")?;
        holds((1..=document.latest_version).contains(&self.version), "versions are numbered from 1")?;
        if self.version == 1 {
            let first = created_from(state, patient, digests.content);
            holds(
                first.is_some_and(|first| first.document_id == self.document_id),
                "one content hash makes one document",
            )?;
        } else {
            version(state, id, self.version - 1)?;
        }
        let previous = state.find(&RECORD_ORDER, (patient, self.record_index.saturating_sub(1)));
        let linked = previous.is_some() != (self.record_index == 1)
            && record_chain::link_hash(&previous.unwrap_or_default().record_hash, self) == self.record_hash;
        holds(
            linked && self.record_index <= head(state, patient).length,
            "a version extends its patient's record chain",
        )
    }
}

impl Table for RecordHead {
    fn check(&self, state: &State) -> Result<(), Broken> {
        let id = field::stored(&self.patient)?;
        patient::get(state, id)?;
        let last = state.find(&RECORD_ORDER, (id, self.length));
        holds(last.is_some_and(|last| last.record_hash == self.head), "a record chain ends in its head")
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.length > before.length
    }
}

pub fn get(state: &State, id: DocumentId) -> Result<Document> {
    state.get(&id).ok_or_else(|| not_found(id))
}

pub fn version(state: &State, id: DocumentId, number: u64) -> Result<Version> {
    state.get(&(id, number)).ok_or_else(|| not_found(format!("version {number} of {id}")))
}

/// The first version of the document that this content hash created.
pub fn created_from(state: &State, patient: PatientId, content: Hash) -> Option<Version> {
    state.find(&FIRST_BY_CONTENT, (patient, content))
}

pub fn head(state: &State, patient: PatientId) -> RecordHead {
    state.get(&patient).unwrap_or_else(|| RecordHead { patient: patient.to_string(), ..RecordHead::default() })
}
