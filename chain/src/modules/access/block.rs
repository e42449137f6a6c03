//! A patient's refusal of one doctor, whichever team a hospital puts them in.

use medchain_proto::access::*;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_sdk::codes::NOTHING_TO_UNDO;
use medchain_sdk::{DoctorId, PatientId};

use super::state::{is_blocked, require_blockable};
use crate::Result;
use crate::modules::{Context, Message, Signer, field, patient, require};

const MAX_BLOCKS: usize = 256;

fn record(context: &mut Context, id: PatientId, block: Block, change: Change) -> Result<()> {
    patient::note(context, id, HistoryEntry { subject: block.doctor, ..patient::entry(change) })
}

pub struct BlockDoctor(PatientId, DoctorId);

impl Message for BlockDoctor {
    type Wire = MsgBlockDoctor;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self(field::parse("patient", &wire.patient)?, field::parse("doctor", &wire.doctor)?))
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgBlockDoctorResponse> {
        let Self(patient, doctor) = *self;
        require_blockable(context.state, doctor)?;
        if is_blocked(context.state, patient, doctor) {
            return Ok(MsgBlockDoctorResponse {});
        }
        let count = context.state.all::<Block>(patient).len();
        require!(count < MAX_BLOCKS, TOO_MANY_GRANTS, "a patient blocks {MAX_BLOCKS} doctors at most");

        let block = Block { patient: patient.to_string(), doctor: doctor.to_string(), since: context.block.time };
        context.state.put(&block);
        record(context, patient, block, Change::DoctorBlocked).map(|()| MsgBlockDoctorResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}

pub struct UnblockDoctor(PatientId, DoctorId);

impl Message for UnblockDoctor {
    type Wire = MsgUnblockDoctor;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self(field::parse("patient", &wire.patient)?, field::parse("doctor", &wire.doctor)?))
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgUnblockDoctorResponse> {
        let Self(patient, doctor) = *self;
        let missing = || NOTHING_TO_UNDO.because(format!("{doctor} is not blocked"));
        let block: Block = context.state.get(&(patient, doctor)).ok_or_else(missing)?;

        context.state.remove(&block);
        record(context, patient, block, Change::DoctorUnblocked).map(|()| MsgUnblockDoctorResponse {})
    }
}
