use medchain_proto::emergency::*;
use medchain_proto::institution::Kind;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_sdk::coverage::{RULING_SECONDS, awaits_ruling};
use medchain_sdk::digest::Hash;
use medchain_sdk::{Address, DoctorId, PatientId};

use super::state::{EMERGENCY_COUNTER, get, in_force, latest, policy, record};
use crate::Result;
use crate::modules::{
    Context, Message, Signer, access, counter, doctor, field, gov, institution, licence, patient, require,
};

pub struct SetPolicy(PatientId, Policy);

impl Message for SetPolicy {
    type Wire = MsgSetEmergencyPolicy;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require!(
            Mode::try_from(wire.mode).is_ok(),
            INVALID_REQUEST,
            "mode is MODE_NONE, MODE_ARBITER or MODE_BREAK_GLASS"
        );
        let id: PatientId = field::parse("patient", &wire.patient)?;
        Ok(Self(
            id,
            Policy { patient: id.to_string(), mode: wire.mode, allow_without_notice: wire.allow_without_notice },
        ))
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgSetEmergencyPolicyResponse> {
        context.state.put(&self.1);
        let entry =
            HistoryEntry { detail: self.1.mode().as_str_name().into(), ..patient::entry(Change::EmergencyPolicySet) };
        patient::note(context, self.0, entry)?;
        Ok(MsgSetEmergencyPolicyResponse {})
    }

    fn is_protective(&self) -> bool {
        self.1.mode() == Mode::None
    }
}

pub struct Request {
    doctor: DoctorId,
    patient: PatientId,
    reason_hash: Hash,
}

impl Message for Request {
    type Wire = MsgRequestEmergency;

    fn validate(wire: Self::Wire) -> Result<Self> {
        let (doctor, patient) = (field::parse("doctor", &wire.doctor)?, field::parse("patient", &wire.patient)?);
        Ok(Self { doctor, patient, reason_hash: field::parse("reason_hash", &wire.reason_hash)? })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.doctor.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRequestEmergencyResponse> {
        let (state, now) = (&*context.state, context.block.time);
        let hospital_id = doctor::active(state, self.doctor)?.hospital_id;
        licence::held(state, self.doctor, now)?;
        patient::in_use(state, self.patient)?;
        access::not_paused(state)?;
        let mode = policy(state, self.patient).mode();
        require!(mode != Mode::None, NO_POLICY, "{} has not allowed emergency access", self.patient);
        require!(
            in_force(state, self.patient, self.doctor, now).is_none(),
            EMERGENCY_OPEN,
            "this doctor already has emergency access"
        );
        let last = latest(state, self.patient, self.doctor);
        let is_waiting = last.as_ref().is_some_and(|last| awaits_ruling(last, now));
        require!(!is_waiting, EMERGENCY_OPEN, "this doctor's last request still waits for an arbiter");
        // A doctor breaks the glass again only once an arbiter has approved the last time.
        let was_stopped = last.is_some_and(|last| last.ended || last.ruling() != Ruling::Approved);
        let needs_arbiter = was_stopped || access::is_blocked(state, self.patient, self.doctor);
        let expires_at =
            if mode == Mode::BreakGlass && !needs_arbiter { now + gov::params(state).emergency_seconds } else { 0 };
        let emergency = Emergency {
            id: counter::next(context.state, EMERGENCY_COUNTER),
            patient: self.patient.to_string(),
            doctor: self.doctor.to_string(),
            reason_hash: self.reason_hash.to_string(),
            filed_at: now,
            hospital_id,
            expires_at,
            ..Emergency::default()
        };
        record(context, &emergency, Change::EmergencyRequested)
            .map(|()| MsgRequestEmergencyResponse { emergency_id: emergency.id })
    }
}

pub struct Decide {
    arbiter: Address,
    id: u64,
    approve: bool,
}

impl Message for Decide {
    type Wire = MsgDecideEmergency;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self { arbiter: field::parse("arbiter", &wire.arbiter)?, id: wire.emergency_id, approve: wire.approve })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.arbiter)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgDecideEmergencyResponse> {
        institution::active(context.state, self.arbiter, Kind::Arbiter)?;
        let (mut emergency, now) = (get(context.state, self.id)?, context.block.time);
        require!(emergency.ruling() == Ruling::Pending, EMERGENCY_CLOSED, "request {} has its ruling", self.id);
        require!(emergency.doctor != self.arbiter.to_string(), UNAUTHORIZED, "nobody rules on their own request");
        // Reviewing a broken glass does not lengthen it.
        if self.approve && emergency.expires_at == 0 && !emergency.ended && now < emergency.filed_at + RULING_SECONDS {
            emergency.expires_at = now + gov::params(context.state).emergency_seconds;
        }
        let (ruling, change) = if self.approve {
            (Ruling::Approved, Change::EmergencyApproved)
        } else {
            (Ruling::Refused, Change::EmergencyRefused)
        };
        let emergency = Emergency { ruling: ruling.into(), arbiter: self.arbiter.to_string(), ..emergency };
        record(context, &emergency, change).map(|()| MsgDecideEmergencyResponse {})
    }
}

pub struct End(PatientId, u64);

impl Message for End {
    type Wire = MsgEndEmergency;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self(field::parse("patient", &wire.patient)?, wire.emergency_id))
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgEndEmergencyResponse> {
        let emergency = get(context.state, self.1)?;
        require!(emergency.patient == self.0.to_string(), UNAUTHORIZED, "request {} is about another patient", self.1);
        require!(!emergency.ended, EMERGENCY_CLOSED, "request {} has been ended", self.1);
        record(context, &Emergency { ended: true, ..emergency }, Change::EmergencyEnded)
            .map(|()| MsgEndEmergencyResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}
