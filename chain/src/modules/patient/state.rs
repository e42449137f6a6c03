use medchain_proto::patient::{Change, HistoryEntry, Patient};
use medchain_sdk::{Address, HospitalId, PatientId};

use crate::Result;
use crate::modules::{Context, field, hospital, not_found, require};
use crate::store::{Broken, Index, State, Table, holds};

const BY_CONTROLLER: Index<Patient> = Index::new(0xa0);
pub(super) const BY_HEIGHT: Index<HistoryEntry> = Index::new(0xa1);

impl Table for Patient {
    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_CONTROLLER.key(&self.controller)]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        let id: PatientId = field::stored(&self.address)?;
        let controlled = controlled_by(state, field::stored(&self.controller)?);
        holds(controlled.is_some_and(|patient| patient.address == self.address), "a key controls one record")?;
        for confirmation in &self.confirmations {
            hospital::get(state, HospitalId(confirmation.hospital_id))?;
        }
        holds(state.get::<HistoryEntry>(&(id, self.history_length)).is_some(), "a history has its last entry")
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.registered_at == before.registered_at
            && self.history_length > before.history_length
            && self.retired >= before.retired
    }
}

impl Table for HistoryEntry {
    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_HEIGHT.key((self.height, &self.patient, self.index))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        let id: PatientId = field::stored(&self.patient)?;
        let follows = self.index == 1 || self.index > 1 && state.get::<Self>(&(id, self.index - 1)).is_some();
        holds(follows && self.index <= get(state, id)?.history_length, "a history is numbered without gaps")
    }
}

pub fn get(state: &State, id: PatientId) -> Result<Patient> {
    state.get(&id).ok_or_else(|| not_found(format!("patient {id}")))
}

/// The patient, unless this was a pseudonym that they have retired.
pub fn in_use(state: &State, id: PatientId) -> Result<Patient> {
    let patient = get(state, id)?;
    require!(!patient.retired, RETIRED, "{id} is retired, and opens nothing");
    Ok(patient)
}

/// The patient's newest `limit` changes, from the newest on.
pub fn recent_changes(state: &State, id: PatientId, limit: usize) -> impl Iterator<Item = HistoryEntry> {
    let length = get(state, id).map_or(0, |patient| patient.history_length);
    (1..=length).rev().take(limit).filter_map(move |index| state.get(&(id, index)))
}

/// The patient, if their record can still be written to.
pub fn open(state: &State, id: PatientId) -> Result<Patient> {
    let patient = in_use(state, id)?;
    require!(patient.closed_by == 0, RECORD_CLOSED, "hospital {} closed the record of {id}", patient.closed_by);
    Ok(patient)
}

pub fn controller(state: &State, id: PatientId) -> Result<Address> {
    Ok(get(state, id)?.controller.parse()?)
}

pub fn controlled_by(state: &State, key: Address) -> Option<Patient> {
    state.find(&BY_CONTROLLER, key)
}

/// Passes if `admin` runs the hospital, and it has confirmed who the patient is.
pub fn confirmed_by(state: &State, patient: &Patient, id: HospitalId, admin: Address) -> Result<()> {
    hospital::administered_by(state, id, admin)?;
    let confirmed = patient.confirmations.iter().any(|confirmation| confirmation.hospital_id == id.0);
    require!(confirmed, NOT_CONFIRMING, "hospital {id} has not confirmed this patient's card");
    Ok(())
}

/// Starts an entry for `record`.
pub fn entry(change: Change) -> HistoryEntry {
    HistoryEntry { change: change.into(), ..HistoryEntry::default() }
}

/// Saves the patient with one more entry in their history. Nothing about a patient changes in any other way.
pub fn record(context: &mut Context, mut patient: Patient, entry: HistoryEntry) {
    patient.history_length += 1;
    let entry = HistoryEntry {
        patient: patient.address.clone(),
        index: patient.history_length,
        time: context.block.time,
        height: context.block.height,
        actor: context.sender.to_string(),
        ..entry
    };
    context.state.put(&patient);
    context.state.put(&entry);
    context.emit(entry);
}

/// Adds to the history of a patient whose own record does not change otherwise.
pub fn note(context: &mut Context, id: PatientId, entry: HistoryEntry) -> Result<()> {
    get(context.state, id).map(|patient| record(context, patient, entry))
}
