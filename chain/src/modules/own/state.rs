use medchain_proto::document::Document;
use medchain_proto::privacy::Instructions;
use medchain_sdk::own::MAX_DOCUMENTS;
use medchain_sdk::{Address, HospitalId, PatientId};

use crate::Result;
use crate::modules::{document, privacy, require};
use crate::store::State;

/// Whether the signer may retract `document` or, with none, add one.
pub fn may_write(
    state: &State,
    signer: Address,
    patient: PatientId,
    hospital: HospitalId,
    document: Option<&Document>,
) -> Result<()> {
    document::may_write_own(state, signer, patient, hospital, document)?;
    // A retraction needs no room, and the document may have moved to a hospital that has not enrolled them.
    if document.is_some() {
        return Ok(());
    }

    let there = privacy::instructions(state, hospital, patient);
    require!(
        !there.identity_hash.is_empty(),
        NOT_ENROLLED,
        "a patient adds documents only at a hospital that has enrolled them, and hospital {hospital} has not"
    );
    has_room(&there)
}

pub(super) fn has_room(there: &Instructions) -> Result<()> {
    require!(
        there.own_documents < MAX_DOCUMENTS,
        TOO_MANY_OWN_DOCUMENTS,
        "a patient adds {MAX_DOCUMENTS} documents at most at one hospital"
    );
    Ok(())
}
