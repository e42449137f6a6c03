use medchain_proto::audit::{Checkpoint, LogHead};
use medchain_sdk::digest::Hash;
use medchain_sdk::{HospitalId, PatientId};

use crate::modules::{field, hospital, patient};
use crate::store::{Broken, State, Table, holds};

impl Table for LogHead {
    fn check(&self, state: &State) -> Result<(), Broken> {
        let (hospital, patient) = (HospitalId(self.hospital_id), field::stored(&self.patient)?);
        hospital::get(state, hospital)?;
        patient::get(state, patient)?;
        let last = state.get::<Checkpoint>(&(hospital, patient, self.checkpoints));
        holds(
            last.is_some_and(|last| last.length == self.length && last.head == self.head),
            "a log's head is its last checkpoint",
        )
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.length > before.length
    }
}

impl Table for Checkpoint {
    fn check(&self, state: &State) -> Result<(), Broken> {
        let (hospital, patient) = (HospitalId(self.hospital_id), field::stored(&self.patient)?);
        field::stored::<Hash>(&self.head)?;
        let counted = head(state, hospital, patient).is_some_and(|head| (1..=head.checkpoints).contains(&self.number));
        holds(counted, "checkpoints are numbered from 1")?;
        let before = state.get::<Self>(&(hospital, patient, self.number - 1)).map(|before| before.length);
        holds(before.or((self.number == 1).then_some(0)).is_some_and(|before| before < self.length), "a log only grows")
    }
}

pub fn head(state: &State, hospital: HospitalId, patient: PatientId) -> Option<LogHead> {
    state.get(&(hospital, patient))
}
