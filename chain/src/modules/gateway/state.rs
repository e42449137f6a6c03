use medchain_proto::gateway::Gateway;
use medchain_proto::types::Status;
use medchain_sdk::{Address, HospitalId};

use crate::Result;
use crate::modules::{field, hospital, not_found, require};
use crate::store::{Broken, Index, State, Table};

pub(super) const BY_HOSPITAL: Index<Gateway> = Index::new(0x9c);

impl Table for Gateway {
    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_HOSPITAL.key((self.hospital_id, &self.address))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        field::stored::<Address>(&self.address)?;
        hospital::get(state, HospitalId(self.hospital_id))?;
        field::stored_status(self.status())
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.hospital_id == before.hospital_id
    }
}

pub fn get(state: &State, address: Address) -> Option<Gateway> {
    state.get(&address)
}

/// Whether it is, or was, that hospital's.
pub fn is_at(state: &State, address: Address, hospital: HospitalId) -> bool {
    get(state, address).is_some_and(|gateway| gateway.hospital_id == hospital.0)
}

/// The gateway, if both it and its hospital are active.
pub fn active(state: &State, address: Address) -> Result<Gateway> {
    let gateway = get(state, address).ok_or_else(|| not_found(format!("gateway {address}")))?;
    require!(gateway.status() == Status::Active, GATEWAY_INACTIVE, "gateway {address} is inactive");
    hospital::active(state, HospitalId(gateway.hospital_id))?;
    Ok(gateway)
}

/// A gateway's key never takes a role that reads, or the grants that it was given would open records.
pub fn require_none(state: &State, address: Address) -> Result<()> {
    require!(get(state, address).is_none(), ROLE_TAKEN, "{address} is a gateway's key, and takes no other role");
    Ok(())
}
