use medchain_proto::doctor::*;
use medchain_proto::institution::Institution;
use medchain_proto::types::Status;
use medchain_sdk::{Address, DoctorId, HospitalId};

use super::state::{active, get};
use crate::Result;
use crate::modules::{Context, Message, Signer, field, gateway, hospital, require, team};

fn save(context: &mut Context, doctor: Doctor) {
    context.state.put(&doctor);
    context.emit(EventDoctor { doctor: doctor.address, hospital_id: doctor.hospital_id, status: doctor.status });
}

pub struct Register {
    admin: Address,
    hospital: HospitalId,
    doctor: DoctorId,
    position: String,
}

impl Message for Register {
    type Wire = MsgRegisterDoctor;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self {
            admin: field::parse("admin", &wire.admin)?,
            hospital: HospitalId(wire.hospital_id),
            doctor: field::parse("doctor", &wire.doctor)?,
            position: field::line("position", wire.position, 100)?,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRegisterDoctorResponse> {
        hospital::administered_by(context.state, self.hospital, self.admin)?;
        gateway::require_none(context.state, self.doctor.0)?;
        let is_institution = context.state.get::<Institution>(&self.doctor.0).is_some();
        require!(!is_institution, ROLE_TAKEN, "{} is an institution, and cannot be a doctor too", self.doctor);
        if let Ok(Doctor { hospital_id, .. }) = active(context.state, self.doctor) {
            require!(
                hospital_id == self.hospital.0,
                DOCTOR_ELSEWHERE,
                "the doctor is active at hospital {hospital_id}"
            );
        }
        if get(context.state, self.doctor).is_ok_and(|earlier| earlier.hospital_id != self.hospital.0) {
            team::leave_all(context, self.doctor)?;
        }
        let (address, position) = (self.doctor.to_string(), self.position.clone());
        save(context, Doctor { address, hospital_id: self.hospital.0, position, status: Status::Active.into() });
        Ok(MsgRegisterDoctorResponse {})
    }
}

pub struct Deactivate {
    admin: Address,
    doctor: DoctorId,
}

impl Message for Deactivate {
    type Wire = MsgDeactivateDoctor;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self { admin: field::parse("admin", &wire.admin)?, doctor: field::parse("doctor", &wire.doctor)? })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgDeactivateDoctorResponse> {
        let doctor = get(context.state, self.doctor)?;
        hospital::administered_by(context.state, HospitalId(doctor.hospital_id), self.admin)?;
        team::leave_all(context, self.doctor)?;
        save(context, Doctor { status: Status::Inactive.into(), ..doctor });
        Ok(MsgDeactivateDoctorResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}
