use medchain_proto::enrolment::*;
use medchain_proto::patient::{Change, Confirmation, HistoryEntry};
use medchain_proto::privacy::Instructions;
use medchain_sdk::codes::INVALID_REQUEST;
use medchain_sdk::request::{Operation, op};
use medchain_sdk::{Address, HospitalId};

use super::state::{is_clerk, may_enrol};
use crate::Result;
use crate::modules::{Context, Message, Signer, field, hospital, not_found, patient, privacy, require};

/// What an administrator does about one clerk.
struct Staffing {
    admin: Address,
    hospital: HospitalId,
    clerk: Address,
}

impl Staffing {
    fn new(admin: &str, hospital_id: u64, clerk: &str) -> Result<Self> {
        let (admin, clerk) = (field::parse("admin", admin)?, field::parse("clerk", clerk)?);
        Ok(Self { admin, hospital: HospitalId(hospital_id), clerk })
    }

    fn event(&self, is_clerk: bool) -> EventClerk {
        EventClerk { hospital_id: self.hospital.0, clerk: self.clerk.to_string(), is_clerk }
    }
}

pub struct AddClerk(Staffing);

impl Message for AddClerk {
    type Wire = MsgAddClerk;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Staffing::new(&wire.admin, wire.hospital_id, &wire.clerk).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgAddClerkResponse> {
        let Staffing { admin, hospital, clerk } = self.0;
        hospital::administered_by(context.state, hospital, admin)?;

        if !is_clerk(context.state, hospital, clerk) {
            context.state.put(&Clerk {
                hospital_id: hospital.0,
                address: clerk.to_string(),
                since: context.block.time,
            });
            context.emit(self.0.event(true));
        }
        Ok(MsgAddClerkResponse {})
    }
}

pub struct RemoveClerk(Staffing);

impl Message for RemoveClerk {
    type Wire = MsgRemoveClerk;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Staffing::new(&wire.admin, wire.hospital_id, &wire.clerk).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRemoveClerkResponse> {
        let Staffing { admin, hospital, clerk } = self.0;
        hospital::administered_by(context.state, hospital, admin)?;
        let stored: Clerk = context.state.get(&(hospital, clerk)).ok_or_else(|| not_found(format!("clerk {clerk}")))?;

        context.state.remove(&stored);
        context.emit(self.0.event(false));
        Ok(MsgRemoveClerkResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}

pub struct Relay(hospital::Relayed);

impl Message for Relay {
    type Wire = MsgRelayEnrolment;

    fn validate(wire: Self::Wire) -> Result<Self> {
        hospital::Relayed::new(&wire.service_account, wire.hospital_id, wire.request).map(Self)
    }

    fn signer(&self) -> Signer {
        self.0.signer()
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRelayEnrolmentResponse> {
        let (hospital, payload) = (self.0.hospital, self.0.payload(context, &[op::ENROL_PATIENT])?);
        let Operation::EnrolPatient { patient: id, version, content_hash, .. } = payload.operation else {
            return Err(INVALID_REQUEST.because("that is no enrolment"));
        };
        may_enrol(context.state, hospital, payload.signer)?;
        let mut patient = patient::in_use(context.state, id)?;

        let (before, digest) = (privacy::instructions(context.state, hospital, id), content_hash.to_string());
        let next = before.identity_version + 1;
        require!(version.0 == next, STALE_ENROLMENT, "the next identity has version {next}");
        let change = if before.identity_hash.is_empty() { Change::Enrolled } else { Change::IdentityChanged };
        context.state.put(&Instructions { identity_hash: digest.clone(), identity_version: next, ..before });

        if patient.confirmations.iter().all(|earlier| earlier.hospital_id != hospital.0) {
            patient.confirmations.push(Confirmation { hospital_id: hospital.0, card_digest: digest.clone() });
            patient::require_few_confirmations(&patient)?;
        }
        let (hospital_id, subject) = (hospital.0, payload.signer.to_string());
        patient::record(
            context,
            patient,
            HistoryEntry { hospital_id, subject, detail: digest, ..patient::entry(change) },
        );
        Ok(MsgRelayEnrolmentResponse {})
    }
}
