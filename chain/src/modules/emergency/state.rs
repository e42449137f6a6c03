use medchain_proto::emergency::{Emergency, Escrow, Mode, Policy, Ruling};
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_sdk::{DoctorId, PatientId};

use crate::Result;
use crate::modules::{Context, access, counter, doctor, field, not_found, patient};
use crate::store::{Broken, Index, State, Table, holds};

pub(super) const EMERGENCY_COUNTER: &str = "emergency";
/// The newest of a patient and a doctor comes first.
pub(super) const BY_PATIENT: Index<Emergency> = Index::new(0xc0);
pub(super) const BY_DOCTOR: Index<Emergency> = Index::new(0xc1);
pub(super) const AWAITING_RULING: Index<Emergency> = Index::new(0xc2);

impl Table for Policy {
    fn check(&self, state: &State) -> Result<(), Broken> {
        Ok(patient::get(state, field::stored(&self.patient)?).map(drop)?)
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

impl Table for Escrow {
    const REMOVABLE: bool = true;

    fn check(&self, state: &State) -> Result<(), Broken> {
        patient::get(state, field::stored(&self.patient)?)?;
        holds(self.shares.len() == 2, "an escrow has two shares")
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

impl Table for Emergency {
    fn indexes(&self) -> Vec<Vec<u8>> {
        let awaiting = (self.ruling() == Ruling::Pending).then(|| AWAITING_RULING.key(self.id));
        [BY_PATIENT.key((&self.patient, &self.doctor, !self.id)), BY_DOCTOR.key((&self.doctor, self.id))]
            .into_iter()
            .chain(awaiting)
            .collect()
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        doctor::get(state, field::stored(&self.doctor)?)?;
        holds(
            state.get::<Policy>(&field::stored(&self.patient)?).is_some(),
            "an emergency rests on a policy that the patient signed",
        )?;
        holds((1..=counter::last(state, EMERGENCY_COUNTER)).contains(&self.id), "emergencies are numbered in order")
    }

    fn may_follow(&self, before: &Self) -> bool {
        let same_request =
            (&self.patient, &self.doctor, &self.reason_hash) == (&before.patient, &before.doctor, &before.reason_hash);
        same_request
            && self.ended >= before.ended
            && (before.ruling() == Ruling::Pending || self.ruling == before.ruling)
    }
}

pub fn policy(state: &State, patient: PatientId) -> Policy {
    state.get(&patient).unwrap_or_else(|| Policy { patient: patient.to_string(), ..Policy::default() })
}

pub fn get(state: &State, id: u64) -> Result<Emergency> {
    state.get(&id).ok_or_else(|| not_found(format!("emergency request {id}")))
}

pub(super) fn latest(state: &State, patient: PatientId, doctor: DoctorId) -> Option<Emergency> {
    state.indexed(&BY_PATIENT, (patient, doctor), 1).pop()
}

/// The request that lets the doctor read now. A block, or a policy that the patient has tightened, applies at once.
pub fn in_force(state: &State, patient: PatientId, doctor: DoctorId, now: u64) -> Option<Emergency> {
    let mode = Some(policy(state, patient).mode()).filter(|mode| *mode != Mode::None)?;
    let emergency =
        latest(state, patient, doctor).filter(|emergency| !emergency.ended && emergency.expires_at > now)?;
    let allowed = match emergency.ruling() {
        Ruling::Refused => false,
        Ruling::Approved => true,
        _ => mode == Mode::BreakGlass && !access::is_blocked(state, patient, doctor),
    };
    allowed.then_some(emergency)
}

/// Saves the request, and puts the change into its patient's history.
pub(super) fn record(context: &mut Context, emergency: &Emergency, change: Change) -> Result<()> {
    context.state.put(emergency);
    let (emergency_id, subject, until) = (emergency.id, emergency.doctor.clone(), emergency.expires_at);
    let entry =
        HistoryEntry { emergency_id, subject, until, hospital_id: emergency.hospital_id, ..patient::entry(change) };
    patient::note(context, emergency.patient.parse()?, entry)
}
