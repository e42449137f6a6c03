use medchain_proto::authorize::Action;
use medchain_sdk::digest::Hash;
use medchain_sdk::{Address, DocumentId, HospitalId, PatientId};

use crate::store::State;

/// Who asks to do what, at which hospital.
pub(super) struct Question<'a> {
    pub state: &'a State,
    pub requester: Address,
    pub hospital: HospitalId,
    pub action: Action,
    pub patient: Option<PatientId>,
    pub document: Option<DocumentId>,
    pub version: u64,
    pub content_hash: Option<Hash>,
    pub emergency_id: u64,
    /// Who signed a pseudonym's consent, and whose emergencies it follows.
    pub consent: Option<(Address, PatientId)>,
    pub now: u64,
}
