use medchain_proto::directory::{Entry, Head};
use medchain_sdk::HospitalId;
use medchain_sdk::digest::Hash;
use medchain_sdk::directory::Subject;

use crate::Result;
use crate::modules::{field, hospital};
use crate::store::{Broken, Index, State, Table, holds};

/// Of one subject by one hospital.
pub(super) const MAX_NAMINGS: usize = 32;

pub(super) const BY_SUBJECT: Index<Entry> = Index::new(0x9b);

impl Table for Entry {
    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_SUBJECT.key((&self.subject, self.hospital_id, self.index))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        let hospital = HospitalId(self.hospital_id);
        field::stored::<Subject>(&self.subject)?;
        field::stored::<Hash>(&self.digest)?;
        let follows = self.index == 1 || self.index > 1 && state.get::<Self>(&(hospital, self.index - 1)).is_some();
        holds(follows && self.index <= head(state, hospital).length, "a directory is numbered without gaps")
    }
}

impl Table for Head {
    fn check(&self, state: &State) -> Result<(), Broken> {
        let id = HospitalId(self.hospital_id);
        hospital::get(state, id)?;
        holds(state.get::<Entry>(&(id, self.length)).is_some(), "a directory has its last entry")
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.length > before.length
    }
}

pub(super) fn head(state: &State, hospital: HospitalId) -> Head {
    state.get(&hospital).unwrap_or_else(|| Head { hospital_id: hospital.0, ..Head::default() })
}
