use medchain_proto::document::Document;
use medchain_proto::patient::Patient;
use medchain_sdk::{Address, HospitalId};

use crate::Result;
use crate::modules::{document, hospital, privacy, require};
use crate::store::State;

/// Whether `signer` is the service of hospital `from`, and the patient lets documents be handed on to `to`.
pub fn is_archiving(state: &State, patient: &Patient, signer: Address, from: HospitalId, to: HospitalId) -> bool {
    patient.archive_hospital == to.0 && hospital::served_by(state, from, signer).is_ok()
}

/// An erasure covers a stretch of the record chain, so what it covered neither leaves nor enters that hospital.
pub fn not_erased(state: &State, document: &Document, to: HospitalId) -> Result<()> {
    let (patient, first) = (document.patient.parse()?, document::version(state, document.id.parse()?, 1)?);
    for hospital in [HospitalId(document.hospital_id), to] {
        let erased = first.record_index <= privacy::instructions(state, hospital, patient).erased_through;
        require!(!erased, ERASED, "{} is older than the patient's erasure at hospital {hospital}", document.id);
    }
    Ok(())
}
