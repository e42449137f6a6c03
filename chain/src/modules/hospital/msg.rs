use medchain_proto::hospital::*;
use medchain_proto::types::Status;
use medchain_sdk::state::HOSPITAL_COUNTER;
use medchain_sdk::{Address, HospitalId};

use super::state::{active, endpoint, get};
use crate::Result;
use crate::modules::{Context, Message, Signer, counter, field};

fn save(context: &mut Context, hospital: Hospital) {
    context.state.put(&hospital);
    context.emit(EventHospital { hospital_id: hospital.id, status: hospital.status });
}

pub struct Register(Hospital);

impl Message for Register {
    type Wire = MsgRegisterHospital;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        Ok(Self(Hospital {
            id: 0,
            name: field::text("name", wire.name, 200)?,
            admin: field::parse::<Address>("admin", &wire.admin)?.to_string(),
            service_account: field::parse::<Address>("service_account", &wire.service_account)?.to_string(),
            endpoint: endpoint(wire.endpoint)?,
            status: Status::Active.into(),
        }))
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRegisterHospitalResponse> {
        let id = counter::next(context.state, HOSPITAL_COUNTER);
        save(context, Hospital { id, ..self.0.clone() });
        Ok(MsgRegisterHospitalResponse { hospital_id: id })
    }
}

pub struct UpdateEndpoint {
    id: HospitalId,
    endpoint: String,
}

impl Message for UpdateEndpoint {
    type Wire = MsgUpdateHospitalEndpoint;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        Ok(Self { id: HospitalId(wire.hospital_id), endpoint: endpoint(wire.endpoint)? })
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgUpdateHospitalEndpointResponse> {
        save(context, Hospital { endpoint: self.endpoint.clone(), ..get(context.state, self.id)? });
        Ok(MsgUpdateHospitalEndpointResponse {})
    }
}

pub struct UpdateKeys {
    id: HospitalId,
    admin: Address,
    service_account: Address,
}

impl Message for UpdateKeys {
    type Wire = MsgUpdateHospitalKeys;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        Ok(Self {
            id: HospitalId(wire.hospital_id),
            admin: field::parse("admin", &wire.admin)?,
            service_account: field::parse("service_account", &wire.service_account)?,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgUpdateHospitalKeysResponse> {
        let (admin, service_account) = (self.admin.to_string(), self.service_account.to_string());
        save(context, Hospital { admin, service_account, ..get(context.state, self.id)? });
        Ok(MsgUpdateHospitalKeysResponse {})
    }
}

pub struct Deactivate(HospitalId);

impl Message for Deactivate {
    type Wire = MsgDeactivateHospital;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority).map(|()| Self(HospitalId(wire.hospital_id)))
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgDeactivateHospitalResponse> {
        save(context, Hospital { status: Status::Inactive.into(), ..active(context.state, self.0)? });
        Ok(MsgDeactivateHospitalResponse {})
    }
}
