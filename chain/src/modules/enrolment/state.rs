use medchain_proto::enrolment::Clerk;
use medchain_sdk::{Address, HospitalId};

use crate::Result;
use crate::modules::{field, hospital, require};
use crate::store::{Broken, State, Table};

impl Table for Clerk {
    const REMOVABLE: bool = true;

    fn check(&self, state: &State) -> Result<(), Broken> {
        hospital::get(state, HospitalId(self.hospital_id))?;
        field::stored::<Address>(&self.address).map(drop)
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.since >= before.since
    }
}

pub fn is_clerk(state: &State, hospital: HospitalId, address: Address) -> bool {
    state.get::<Clerk>(&(hospital, address)).is_some()
}

/// Passes if the hospital is active, and `address` is its administrator or its clerk.
pub fn may_enrol(state: &State, hospital: HospitalId, address: Address) -> Result<()> {
    let is_admin = hospital::active(state, hospital)?.admin == address.to_string();
    require!(
        is_admin || is_clerk(state, hospital, address),
        NOT_CLERK,
        "{address} is neither a clerk nor the administrator of hospital {hospital}"
    );
    Ok(())
}
