use medchain_proto::doctor::Doctor;
use medchain_proto::types::Status;
use medchain_sdk::{DoctorId, HospitalId};

use crate::Result;
use crate::modules::{field, hospital, not_found, require};
use crate::store::{Broken, Index, State, Table};

pub(super) const BY_HOSPITAL: Index<Doctor> = Index::new(0x98);

impl Table for Doctor {
    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_HOSPITAL.key((self.hospital_id, &self.address))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        field::stored::<DoctorId>(&self.address)?;
        hospital::get(state, HospitalId(self.hospital_id))?;
        field::stored_status(self.status())
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

pub fn get(state: &State, id: DoctorId) -> Result<Doctor> {
    state.get(&id).ok_or_else(|| not_found(format!("doctor {id}")))
}

/// The doctor, if both they and their hospital are active.
pub fn active(state: &State, id: DoctorId) -> Result<Doctor> {
    let doctor = get(state, id)?;
    require!(doctor.status() == Status::Active, DOCTOR_INACTIVE, "doctor {id} is inactive");
    hospital::active(state, HospitalId(doctor.hospital_id))?;
    Ok(doctor)
}
