use medchain_proto::privacy::Instructions;
use medchain_sdk::{HospitalId, PatientId};

use crate::modules::{field, hospital, patient};
use crate::store::{Broken, State, Table};

impl Table for Instructions {
    fn check(&self, state: &State) -> Result<(), Broken> {
        hospital::get(state, HospitalId(self.hospital_id))?;
        patient::get(state, field::stored(&self.patient)?)?;
        Ok(())
    }

    fn may_follow(&self, before: &Self) -> bool {
        let counts = |one: &Self| (one.version, one.identity_version, one.own_documents);
        self.version >= before.version
            && self.identity_version >= before.identity_version
            && counts(self) != counts(before)
            && self.erasures >= before.erasures
            && self.erased_through >= before.erased_through
    }
}

pub fn instructions(state: &State, hospital: HospitalId, patient: PatientId) -> Instructions {
    let none = || Instructions { hospital_id: hospital.0, patient: patient.to_string(), ..Instructions::default() };
    state.get(&(hospital, patient)).unwrap_or_else(none)
}
