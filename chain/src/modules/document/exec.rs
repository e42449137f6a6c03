//! Who may write, and what a write does. A doctor's own transaction and a relayed request both end here.

use medchain_proto::access::Grant;
use medchain_proto::document::{Document, EventAnchored, RecordHead, Version};
use medchain_proto::types::SignedRequest;
use medchain_sdk::codes::ALREADY_ANCHORED;
use medchain_sdk::digest::Digests;
use medchain_sdk::{DoctorId, DocumentId, HospitalId, PatientId, Rights, Scope, record_chain};

use super::state::{DOCUMENT_COUNTER, created_from, get, head};
use crate::Result;
use crate::modules::{Context, access, counter, doctor, patient, require};
use crate::store::State;

fn may_write(state: &State, author: DoctorId, patient: PatientId, hospital: HospitalId) -> Result<()> {
    let home = doctor::active(state, author)?.hospital_id;
    require!(home == hospital.0, WRONG_HOSPITAL, "a doctor of hospital {home} cannot write at hospital {hospital}");
    patient::open(state, patient)?;
    access::not_paused(state)
}

pub fn may_create(
    state: &State,
    author: DoctorId,
    patient: PatientId,
    hospital: HospitalId,
    now: u64,
) -> Result<Vec<Grant>> {
    may_write(state, author, patient, hospital)?;
    access::allowing(state, patient, author, &[Scope::Hospital(hospital)], Rights::CREATE, now)
}

pub fn may_update(state: &State, author: DoctorId, document: &Document, now: u64) -> Result<Vec<Grant>> {
    let (patient, hospital) = (document.patient.parse()?, HospitalId(document.hospital_id));
    may_write(state, author, patient, hospital)?;
    let scopes = [Scope::Hospital(hospital), Scope::Document(document.id.parse()?)];
    access::allowing(state, patient, author, &scopes, Rights::UPDATE, now)
}

/// A version as its author signed it.
#[derive(Clone)]
pub(super) struct Draft {
    pub author: DoctorId,
    pub digests: Digests,
    pub request: Option<SignedRequest>,
}

impl Draft {
    pub fn create(self, context: &mut Context, patient: PatientId, hospital: HospitalId) -> Result<Version> {
        may_create(context.state, self.author, patient, hospital, context.block.time)?;
        if let Some(earlier) = created_from(context.state, patient, self.digests.content) {
            return Err(ALREADY_ANCHORED.because(format!("this content hash is already {}", earlier.document_id)));
        }
        let document = Document {
            id: DocumentId(counter::next(context.state, DOCUMENT_COUNTER)).to_string(),
            patient: patient.to_string(),
            hospital_id: hospital.0,
            author: self.author.to_string(),
            ..Document::default()
        };
        self.append_to(context, document)
    }

    /// `signed_for` is the hospital that a relayed request names.
    pub fn update(
        self,
        context: &mut Context,
        id: DocumentId,
        number: u64,
        signed_for: Option<HospitalId>,
    ) -> Result<Version> {
        let document = get(context.state, id)?;
        let (holder, latest) = (document.hospital_id, document.latest_version);
        require!(signed_for.is_none_or(|named| named.0 == holder), WRONG_HOSPITAL, "{id} is at hospital {holder}");
        may_update(context.state, self.author, &document, context.block.time)?;
        require!(number == latest + 1, VERSION_CONFLICT, "{id} is at version {latest}, so the next is {}", latest + 1);
        self.append_to(context, document)
    }

    fn append_to(self, context: &mut Context, mut document: Document) -> Result<Version> {
        let head = head(context.state, document.patient.parse()?);
        document.latest_version += 1;
        let mut version = Version {
            document_id: document.id.clone(),
            version: document.latest_version,
            patient: document.patient.clone(),
            hospital_id: document.hospital_id,
            content_hash: self.digests.content.to_string(),
            hash_mode: self.digests.mode.to_wire(),
            metadata_hash: self.digests.metadata.to_string(),
            author: self.author.to_string(),
            anchored_at: context.block.time,
            height: context.block.height,
            tx_hash: context.tx_hash.clone(),
            request: self.request,
            record_index: head.length + 1,
            record_hash: String::new(),
        };
        version.record_hash = record_chain::link_hash(&head.head, &version);
        context.state.put(&document);
        context.state.put(&version);
        context.state.put(&RecordHead { length: version.record_index, head: version.record_hash.clone(), ..head });
        let Document { id: document_id, patient, hospital_id, latest_version, .. } = document;
        context.emit(EventAnchored { document_id, version: latest_version, patient, hospital_id });
        Ok(version)
    }
}
