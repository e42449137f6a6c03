//! Who may write, and what a write does. A doctor's own transaction and a relayed request both end here.

use medchain_proto::access::Grant;
use medchain_proto::document::{Document, EventAnchored, RecordHead, Version};
use medchain_proto::types::SignedRequest;
use medchain_sdk::codes::ALREADY_ANCHORED;
use medchain_sdk::digest::Digests;
use medchain_sdk::{Address, DoctorId, DocumentId, HospitalId, PatientId, Rights, coverage, record_chain};

use super::state::{DOCUMENT_COUNTER, created_from, get, head, version};
use crate::Result;
use crate::modules::{Context, access, counter, doctor, field, gateway, hospital, licence, patient, require};
use crate::store::State;

fn may_practise(
    state: &State,
    author: DoctorId,
    patient: PatientId,
    hospital: HospitalId,
    now: u64,
) -> Result<Vec<String>> {
    let home = doctor::active(state, author)?.hospital_id;
    require!(home == hospital.0, WRONG_HOSPITAL, "a doctor of hospital {home} cannot write at hospital {hospital}");
    patient::open(state, patient)?;
    access::not_paused(state)?;
    licence::required(state, author, now)
}

/// Whether the author wrote the document's first version and its newest.
fn is_author_of(state: &State, author: DoctorId, document: &Document) -> Result<bool> {
    let (author, newest) = (author.to_string(), version(state, document.id.parse()?, document.latest_version)?);
    Ok(document.author == author && newest.author == author && !document.by_patient)
}

/// A gateway needs no licence. It adds no version to what anybody else has written.
fn may_feed(
    state: &State,
    author: DoctorId,
    patient: PatientId,
    hospital: HospitalId,
    document: Option<&Document>,
) -> Result<Vec<String>> {
    let home = gateway::active(state, author.0)?.hospital_id;
    require!(home == hospital.0, WRONG_HOSPITAL, "a gateway of hospital {home} cannot write at hospital {hospital}");
    patient::open(state, patient)?;
    access::not_paused(state)?;

    let is_own = document.map_or(Ok(true), |document| is_author_of(state, author, document))?;
    require!(is_own, NOT_GATEWAYS_OWN, "a gateway updates only its own documents");
    Ok(vec![coverage::EVERY_CATEGORY.into()])
}

/// Or a document that is marked as the patient's would hold a doctor's words.
fn not_patients_own(document: Option<&Document>) -> Result<()> {
    let is_own = document.is_some_and(|document| document.by_patient);
    require!(!is_own, PATIENTS_OWN, "the patient added this document, so it takes no version; file a new document");
    Ok(())
}

fn right_for(document: Option<&Document>) -> Rights {
    if document.is_some() { Rights::UPDATE } else { Rights::CREATE }
}

/// The grants and the licensed categories under which an author may update `document` or, with none, create one.
pub fn may_write(
    state: &State,
    author: DoctorId,
    patient: PatientId,
    hospital: HospitalId,
    document: Option<&Document>,
    now: u64,
) -> Result<(Vec<Grant>, Vec<String>)> {
    let licensed = match gateway::get(state, author.0) {
        Some(_) => may_feed(state, author, patient, hospital, document)?,
        None => may_practise(state, author, patient, hospital, now)?,
    };
    let right = right_for(document);
    let grants = access::reaching(state, (patient, author), hospital, document, right, now);
    let grants = access::at_least_one(grants, patient, right)?;
    not_patients_own(document).map(|()| (grants, licensed))
}

/// An author needs no grant to take their own work back, as long as nobody else has built on it.
pub fn may_retract(state: &State, author: DoctorId, document: &Document, now: u64) -> Result<()> {
    let patient = document.patient.parse()?;
    may_practise(state, author, patient, HospitalId(document.hospital_id), now)?;

    require!(
        is_author_of(state, author, document)? && !access::is_blocked(state, patient, author),
        NO_GRANT,
        "{}",
        coverage::no_grant(patient, Rights::UPDATE)
    );
    Ok(())
}

/// A patient adds only to documents that they filed themselves, never to a doctor's.
pub fn may_refile(
    state: &State,
    signer: Address,
    patient: PatientId,
    hospital: HospitalId,
    document: Option<&Document>,
) -> Result<()> {
    let is_own = patient::open(state, patient)?.controller == signer.to_string()
        && document.is_none_or(|document| document.author == patient.to_string());
    require!(is_own, UNAUTHORIZED, "only the patient refiles, and only into documents that they filed");
    hospital::active(state, hospital)?;
    access::not_paused(state)
}

/// A patient's own document has one more version at most, which the hospital holds to a retraction.
pub fn may_write_own(
    state: &State,
    signer: Address,
    patient: PatientId,
    hospital: HospitalId,
    document: Option<&Document>,
) -> Result<()> {
    let is_patient = patient::open(state, patient)?.controller == signer.to_string();
    require!(is_patient, UNAUTHORIZED, "only the patient's own key adds a document as theirs");
    if let Some(Document { id, by_patient, latest_version, .. }) = document {
        require!(*by_patient, UNAUTHORIZED, "{id} is a doctor's document, and only a doctor adds a version to it");
        require!(*latest_version == 1, PATIENTS_OWN, "{id} is retracted already");
    }
    hospital::active(state, hospital)?;
    access::not_paused(state)
}

/// What lets an author write.
#[derive(Clone, Copy)]
pub(super) enum Warrant {
    Grant,
    /// The patient's offline consent, already verified, to these rights.
    Consent(PatientId, Rights),
    /// The patient files afresh what a doctor wrote.
    Refiling,
    /// The document is the patient's own.
    Own,
    /// The hospital says that the version retracts the author's own document.
    Retraction,
}

/// A version as its author signed it.
#[derive(Clone)]
pub(super) struct Draft {
    pub author: DoctorId,
    pub digests: Digests,
    pub request: Option<SignedRequest>,
    pub warrant: Warrant,
}

impl Draft {
    fn check(
        &self,
        context: &Context,
        patient: PatientId,
        hospital: HospitalId,
        document: Option<&Document>,
    ) -> Result<()> {
        let (state, now) = (&*context.state, context.block.time);
        match self.warrant {
            Warrant::Refiling => {
                may_refile(state, self.author.0, patient, hospital, document).and(not_patients_own(document))
            }
            Warrant::Own => may_write_own(state, self.author.0, patient, hospital, document),
            Warrant::Retraction => may_retract(state, self.author, field::present("document", document)?, now),
            Warrant::Consent(consenting, rights) => {
                let covered = consenting == patient
                    && right_for(document).is_within(rights.bits())
                    && document.is_none_or(|document| !document.hidden)
                    && !access::is_blocked(state, patient, self.author);
                require!(covered, NO_GRANT, "the patient's consent does not cover this write");
                may_practise(state, self.author, patient, hospital, now).and(not_patients_own(document))
            }
            Warrant::Grant => {
                let (grants, licensed) = may_write(state, self.author, patient, hospital, document, now)?;
                // Only the hospital sees a document's category, and whether it is restricted. A new one is not yet.
                let own_kind =
                    |grant: &Grant| Grant { team_id: document.map_or(0, |_| grant.team_id), ..grant.clone() };
                let is_unlimited = || coverage::is_unlimited(&Vec::from_iter(grants.iter().map(own_kind)), &licensed);
                require!(
                    self.request.is_some() || is_unlimited(),
                    NEEDS_RELAY,
                    "under a team's grant, or a grant or licence for some categories, write through the hospital"
                );
                Ok(())
            }
        }
    }

    pub fn create(self, context: &mut Context, patient: PatientId, hospital: HospitalId) -> Result<Version> {
        self.check(context, patient, hospital, None)?;
        if let Some(earlier) = created_from(context.state, patient, self.digests.content) {
            return Err(ALREADY_ANCHORED.because(format!("this content hash is already {}", earlier.document_id)));
        }
        let document = Document {
            id: DocumentId(counter::next(context.state, DOCUMENT_COUNTER)).to_string(),
            patient: patient.to_string(),
            hospital_id: hospital.0,
            author: match self.warrant {
                Warrant::Refiling | Warrant::Own => patient.to_string(),
                _ => self.author.to_string(),
            },
            by_patient: matches!(self.warrant, Warrant::Own),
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
        self.check(context, document.patient.parse()?, HospitalId(holder), Some(&document))?;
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

/// Only the custody module calls this, once it has checked the patient's consent.
pub fn move_to(context: &mut Context, document: Document, hospital: HospitalId) {
    let (moved_from, moved_at_height) = (document.hospital_id, context.block.height);
    context.state.put(&Document { hospital_id: hospital.0, moved_from, moved_at_height, ..document });
}
