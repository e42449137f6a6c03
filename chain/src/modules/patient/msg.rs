//! Registration, confirmation and closure.

use medchain_proto::patient::*;
use medchain_sdk::digest::Hash;
use medchain_sdk::{Address, HospitalId, PatientId};

use super::state::{confirmed_by, controlled_by, entry, get, in_use, open, record};
use crate::Result;
use crate::modules::{Context, Message, Signer, field, hospital, require};

pub const MAX_HOSPITALS: usize = 64;

pub fn require_few_confirmations(patient: &Patient) -> Result<()> {
    let count = patient.confirmations.len();
    require!(count <= MAX_HOSPITALS, INVALID_REQUEST, "at most {MAX_HOSPITALS} hospitals confirm one patient");
    Ok(())
}

pub struct Register(PatientId);

impl Message for Register {
    type Wire = MsgRegisterPatient;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::parse("patient", &wire.patient).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRegisterPatientResponse> {
        let id = self.0;
        require!(get(context.state, id).is_err(), ALREADY_REGISTERED, "{id} is already registered as a patient");
        require!(controlled_by(context.state, id.0).is_none(), KEY_IN_USE, "{id} already controls a record");
        let (address, registered_at) = (id.to_string(), context.block.time);
        let patient = Patient { controller: address.clone(), address, registered_at, ..Patient::default() };
        record(context, patient, entry(Change::Registered));
        Ok(MsgRegisterPatientResponse {})
    }
}

/// What a hospital's administrator does about one patient.
pub struct AdminAct {
    pub admin: Address,
    pub hospital: HospitalId,
    pub patient: PatientId,
}

impl AdminAct {
    pub fn new(admin: &str, hospital_id: u64, patient: &str) -> Result<Self> {
        let (admin, patient) = (field::parse("admin", admin)?, field::parse("patient", patient)?);
        Ok(Self { admin, hospital: HospitalId(hospital_id), patient })
    }

    pub fn entry(&self, change: Change) -> HistoryEntry {
        HistoryEntry { hospital_id: self.hospital.0, ..entry(change) }
    }
}

pub struct ConfirmCard(AdminAct, Hash);

impl Message for ConfirmCard {
    type Wire = MsgConfirmPatientCard;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self(
            AdminAct::new(&wire.admin, wire.hospital_id, &wire.patient)?,
            field::parse("card_digest", &wire.card_digest)?,
        ))
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgConfirmPatientCardResponse> {
        let Self(act, digest) = self;
        hospital::administered_by(context.state, act.hospital, act.admin)?;
        let mut patient = get(context.state, act.patient)?;
        let confirmation = Confirmation { hospital_id: act.hospital.0, card_digest: digest.to_string() };
        let change = match patient.confirmations.iter_mut().find(|earlier| earlier.hospital_id == act.hospital.0) {
            Some(earlier) if *earlier == confirmation => return Ok(MsgConfirmPatientCardResponse {}),
            Some(earlier) => {
                *earlier = confirmation;
                Change::CardChanged
            }
            None => {
                patient.confirmations.push(confirmation);
                Change::CardConfirmed
            }
        };
        require_few_confirmations(&patient)?;
        record(context, patient, HistoryEntry { detail: digest.to_string(), ..act.entry(change) });
        Ok(MsgConfirmPatientCardResponse {})
    }
}

pub struct CloseRecord(AdminAct);

impl Message for CloseRecord {
    type Wire = MsgCloseRecord;

    fn validate(wire: Self::Wire) -> Result<Self> {
        AdminAct::new(&wire.admin, wire.hospital_id, &wire.patient).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgCloseRecordResponse> {
        let act = &self.0;
        let patient = open(context.state, act.patient)?;
        confirmed_by(context.state, &patient, act.hospital, act.admin)?;
        record(context, Patient { closed_by: act.hospital.0, ..patient }, act.entry(Change::Closed));
        Ok(MsgCloseRecordResponse {})
    }
}

pub struct ContestClosure(PatientId);

impl Message for ContestClosure {
    type Wire = MsgContestClosure;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::parse("patient", &wire.patient).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgContestClosureResponse> {
        let patient = get(context.state, self.0)?;
        require!(patient.closed_by != 0, NOTHING_TO_UNDO, "the record is not closed");
        let entry = HistoryEntry { hospital_id: patient.closed_by, ..entry(Change::ClosureContested) };
        record(context, Patient { closed_by: 0, ..patient }, entry);
        Ok(MsgContestClosureResponse {})
    }
}

pub struct Retire(PatientId);

impl Message for Retire {
    type Wire = MsgRetirePatient;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::parse("patient", &wire.patient).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRetirePatientResponse> {
        record(context, Patient { retired: true, ..in_use(context.state, self.0)? }, entry(Change::Retired));
        Ok(MsgRetirePatientResponse {})
    }
}
