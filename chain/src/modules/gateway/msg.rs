use medchain_proto::doctor::Doctor;
use medchain_proto::enrolment::Clerk;
use medchain_proto::gateway::*;
use medchain_proto::institution::Institution;
use medchain_proto::patient::Patient;
use medchain_proto::types::Status;
use medchain_sdk::{Address, DoctorId, HospitalId, PatientId};

use super::state::get;
use crate::Result;
use crate::modules::{Context, Message, Signer, field, hospital, not_found, require, team};
use crate::store::State;

fn save(context: &mut Context, address: Address, hospital: HospitalId, status: Status) {
    let (hospital_id, status) = (hospital.0, status.into());
    context.state.put(&Gateway { address: address.to_string(), hospital_id, status });
    context.emit(EventGateway { gateway: address.to_string(), hospital_id, status });
}

fn has_role(state: &State, key: Address, hospital: HospitalId) -> bool {
    state.get::<Doctor>(&DoctorId(key)).is_some()
        || state.get::<Institution>(&key).is_some()
        || state.get::<Patient>(&PatientId(key)).is_some()
        || state.get::<Clerk>(&(hospital, key)).is_some()
        || hospital::is_admin(state, key)
        || hospital::is_service(state, key)
}

pub struct Add {
    admin: Address,
    hospital: HospitalId,
    gateway: Address,
}

impl Message for Add {
    type Wire = MsgAddGateway;

    fn validate(wire: Self::Wire) -> Result<Self> {
        let (admin, gateway) = (field::parse("admin", &wire.admin)?, field::parse("gateway", &wire.gateway)?);
        Ok(Self { admin, hospital: HospitalId(wire.hospital_id), gateway })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgAddGatewayResponse> {
        let Self { admin, hospital, gateway } = *self;
        let state = &*context.state;
        hospital::administered_by(state, hospital, admin)?;
        let is_taken = match get(state, gateway) {
            Some(known) => known.hospital_id != hospital.0,
            None => has_role(state, gateway, hospital),
        };
        require!(!is_taken, ROLE_TAKEN, "{gateway} has another role; a gateway needs a key of its own");

        save(context, gateway, hospital, Status::Active);
        Ok(MsgAddGatewayResponse {})
    }
}

pub struct Remove {
    admin: Address,
    gateway: Address,
}

impl Message for Remove {
    type Wire = MsgRemoveGateway;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self { admin: field::parse("admin", &wire.admin)?, gateway: field::parse("gateway", &wire.gateway)? })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRemoveGatewayResponse> {
        let known = get(context.state, self.gateway).ok_or_else(|| not_found(format!("gateway {}", self.gateway)))?;
        let hospital = HospitalId(known.hospital_id);
        hospital::administered_by(context.state, hospital, self.admin)?;

        team::leave_all(context, DoctorId(self.gateway))?;
        save(context, self.gateway, hospital, Status::Inactive);
        Ok(MsgRemoveGatewayResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}
