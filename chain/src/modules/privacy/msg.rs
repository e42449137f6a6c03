use medchain_proto::patient::{Change, HistoryEntry};
use medchain_proto::privacy::*;
use medchain_sdk::codes::INVALID_REQUEST;
use medchain_sdk::request::{Operation, op};

use super::state::instructions;
use crate::Result;
use crate::modules::{Context, Message, Signer, document, hospital, patient, require};

pub struct RelayInstruction(hospital::Relayed);

impl Message for RelayInstruction {
    type Wire = MsgRelayInstruction;

    fn validate(wire: Self::Wire) -> Result<Self> {
        hospital::Relayed::new(&wire.service_account, wire.hospital_id, wire.request).map(Self)
    }

    fn signer(&self) -> Signer {
        self.0.signer()
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRelayInstructionResponse> {
        let payload = self.0.payload(context, &[op::SET_PREFERENCES, op::ERASE_RECORD])?;
        let (Operation::SetPreferences { patient: id, version, .. }
        | Operation::EraseRecord { patient: id, version, .. }) = payload.operation
        else {
            return Err(INVALID_REQUEST.because("that is no instruction"));
        };
        let signed_by_patient = patient::controller(context.state, id)? == payload.signer;
        require!(signed_by_patient, UNAUTHORIZED, "only the patient's own key gives instructions");

        let mut instructions = instructions(context.state, self.0.hospital, id);
        instructions.version += 1;
        let next = instructions.version;
        require!(version.0 == next, STALE_INSTRUCTION, "the next instruction has version {next}");
        let change = match payload.operation {
            Operation::SetPreferences { content_hash, .. } => {
                instructions.preferences_hash = content_hash.to_string();
                Change::PreferencesSet
            }
            operation => {
                let length = document::head(context.state, id).length;
                let current =
                    matches!(operation, Operation::EraseRecord { record_length, .. } if record_length == length);
                require!(current, STALE_INSTRUCTION, "the record now has {length} versions; sign the request again");
                (instructions.erased_through, instructions.erasures) = (length, instructions.erasures + 1);
                // Both are sealed under the patient's key, which the erasure destroys.
                instructions.preferences_hash.clear();
                instructions.identity_hash.clear();
                instructions.own_documents = 0;
                instructions.identity_version += u64::from(context.block.version >= 2);
                Change::Erased
            }
        };
        context.state.put(&instructions);
        let entry = HistoryEntry {
            hospital_id: self.0.hospital.0,
            subject: payload.signer.to_string(),
            ..patient::entry(change)
        };
        patient::note(context, id, entry)?;
        Ok(MsgRelayInstructionResponse {})
    }
}
