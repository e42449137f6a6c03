use std::collections::BTreeSet;

use medchain_proto::patient::*;
use medchain_sdk::codes::{NOTHING_TO_UNDO, RECOVERY_REFUSED, UNAUTHORIZED};
use medchain_sdk::{Address, HospitalId, PatientId, PublicKey, key_consent_text};

use crate::Result;
use crate::modules::patient::{AdminAct, MAX_HOSPITALS, confirmed_by, controlled_by, entry, get, record};
use crate::modules::{Context, Message, Signer, auth, authz, field, gov, hospital, require};
use crate::store::State;

/// The wait is also counted in blocks, so that it cannot pass during a halt, when no veto could land.
const WAIT_SECONDS_PER_BLOCK: u64 = 60;

/// The new key's address, if its holder agreed. A mistyped address would lock the patient out.
fn consenting_key(context: &Context, patient: PatientId, consent: &KeyConsent) -> Result<Address> {
    let key = PublicKey::from_bytes(&consent.public_key)?;
    key.verify_arbitrary(key_consent_text(&context.block.chain_id, patient).as_bytes(), &consent.signature)
        .map_err(|_| UNAUTHORIZED.because("the new key has not signed its consent to control this record"))?;
    unused(context.state, key.address())
}

fn unused(state: &State, key: Address) -> Result<Address> {
    require!(controlled_by(state, key).is_none(), KEY_IN_USE, "{key} already controls a record");
    Ok(key)
}

/// The old key may have been stolen, so the delegates that it named go with it.
fn hand_over(context: &mut Context, patient: Patient, key: Address, entry: HistoryEntry) -> Result<()> {
    let id = patient.address.parse()?;
    let patient = Patient { controller: key.to_string(), recovery: None, ..patient };
    record(context, patient, HistoryEntry { subject: key.to_string(), ..entry });
    authz::remove_all(context, id)
}

pub struct ChangeKey(PatientId, KeyConsent);

impl Message for ChangeKey {
    type Wire = MsgChangePatientKey;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self(field::parse("patient", &wire.patient)?, field::present("new_key", wire.new_key)?))
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgChangePatientKeyResponse> {
        let key = consenting_key(context, self.0, &self.1)?;
        hand_over(context, get(context.state, self.0)?, key, entry(Change::KeyChanged))?;
        Ok(MsgChangePatientKeyResponse {})
    }
}

pub struct AllowRecovery(PatientId, BTreeSet<u64>);

impl Message for AllowRecovery {
    type Wire = MsgAllowRecovery;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require!(wire.hospital_ids.len() <= MAX_HOSPITALS, INVALID_REQUEST, "name {MAX_HOSPITALS} hospitals at most");
        Ok(Self(field::parse("patient", &wire.patient)?, wire.hospital_ids.into_iter().collect()))
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgAllowRecoveryResponse> {
        let Self(id, hospitals) = self;
        for hospital in hospitals {
            hospital::get(context.state, HospitalId(*hospital))?;
        }
        let mut patient = get(context.state, *id)?;
        patient.recovery_hospitals = hospitals.iter().copied().collect();
        patient.recovery.take_if(|recovery| !hospitals.contains(&recovery.hospital_id));
        let change = if hospitals.is_empty() { Change::RecoveryForbidden } else { Change::RecoveryAllowed };
        let detail = hospitals.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
        record(context, patient, HistoryEntry { detail, ..entry(change) });
        Ok(MsgAllowRecoveryResponse {})
    }

    fn is_protective(&self) -> bool {
        self.1.is_empty()
    }
}

pub struct ProposeRecovery(AdminAct, KeyConsent);

impl Message for ProposeRecovery {
    type Wire = MsgProposeRecovery;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self(AdminAct::new(&wire.admin, wire.hospital_id, &wire.patient)?, field::present("new_key", wire.new_key)?))
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgProposeRecoveryResponse> {
        let Self(act, consent) = self;
        let patient = get(context.state, act.patient)?;
        confirmed_by(context.state, &patient, act.hospital, act.admin)?;
        let allowed = patient.recovery_hospitals.contains(&act.hospital.0);
        require!(
            allowed,
            RECOVERY_REFUSED,
            "the patient has not allowed hospital {} to recover their record",
            act.hospital
        );
        let wait = gov::params(context.state).recovery_wait_seconds;
        let recovery = Recovery {
            hospital_id: act.hospital.0,
            new_controller: consenting_key(context, act.patient, consent)?.to_string(),
            ready_at: context.block.time + wait,
            ready_height: context.block.height + wait.div_ceil(WAIT_SECONDS_PER_BLOCK),
        };
        let (subject, until) = (recovery.new_controller.clone(), recovery.ready_at);
        let entry = HistoryEntry { subject, until, ..act.entry(Change::RecoveryProposed) };
        record(context, Patient { recovery: Some(recovery), ..patient }, entry);
        Ok(MsgProposeRecoveryResponse {})
    }
}

pub struct VetoRecovery(PatientId);

impl Message for VetoRecovery {
    type Wire = MsgVetoRecovery;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::parse("patient", &wire.patient).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgVetoRecoveryResponse> {
        let mut patient = get(context.state, self.0)?;
        let recovery = patient.recovery.take().ok_or_else(|| NOTHING_TO_UNDO.because("no recovery is under way"))?;
        let (hospital_id, subject) = (recovery.hospital_id, recovery.new_controller);
        record(context, patient, HistoryEntry { hospital_id, subject, ..entry(Change::RecoveryVetoed) });
        Ok(MsgVetoRecoveryResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}

pub struct CompleteRecovery(AdminAct);

impl Message for CompleteRecovery {
    type Wire = MsgCompleteRecovery;

    fn validate(wire: Self::Wire) -> Result<Self> {
        AdminAct::new(&wire.admin, wire.hospital_id, &wire.patient).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgCompleteRecoveryResponse> {
        let act = &self.0;
        let patient = get(context.state, act.patient)?;
        confirmed_by(context.state, &patient, act.hospital, act.admin)?;
        let own = patient.recovery.clone().filter(|recovery| recovery.hospital_id == act.hospital.0);
        let Recovery { new_controller, ready_at, ready_height, .. } =
            own.ok_or_else(|| RECOVERY_REFUSED.because("this hospital has no recovery under way; was it vetoed?"))?;
        require!(
            context.block.time >= ready_at && context.block.height >= ready_height,
            RECOVERY_REFUSED,
            "the old key can veto until {} and height {ready_height}",
            medchain_sdk::time::rfc3339(ready_at)
        );
        let key = unused(context.state, new_controller.parse()?)?;
        hand_over(context, patient, key, act.entry(Change::Recovered))?;
        // A thief may have spent it, and the patient has grants to revoke.
        auth::refill_quota(context.state, act.patient);
        Ok(MsgCompleteRecoveryResponse {})
    }
}
