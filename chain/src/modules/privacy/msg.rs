use std::marker::PhantomData;

use medchain_proto::patient::{Change, HistoryEntry};
use medchain_proto::privacy::*;
use medchain_proto::types::SignedRequest;
use medchain_sdk::codes::INVALID_REQUEST;
use medchain_sdk::request::{Operation, op};
use medchain_sdk::{Address, HospitalId, PatientId};

use super::state::instructions;
use crate::Result;
use crate::modules::{Context, Message, Signer, field, hospital, patient, require};
use crate::store::State;

/// What this module needs of the document module.
pub trait RecordLengths: Send + 'static {
    fn record_length(state: &State, patient: PatientId) -> u64;
}

pub struct RelayInstruction<D> {
    service: Address,
    hospital: HospitalId,
    request: SignedRequest,
    documents: PhantomData<D>,
}

impl<D: RecordLengths> Message for RelayInstruction<D> {
    type Wire = MsgRelayInstruction;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self {
            service: field::parse("service_account", &wire.service_account)?,
            hospital: HospitalId(wire.hospital_id),
            request: field::present("request", wire.request)?,
            documents: PhantomData,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.service)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRelayInstructionResponse> {
        hospital::served_by(context.state, self.hospital, self.service)?;
        let payload =
            hospital::relayed(context, self.hospital, &self.request, &[op::SET_PREFERENCES, op::ERASE_RECORD])?;
        let (Operation::SetPreferences { patient: id, .. } | Operation::EraseRecord { patient: id, .. }) =
            payload.operation
        else {
            return Err(INVALID_REQUEST.because("that is no instruction"));
        };
        let signed_by_patient = patient::controller(context.state, id)? == payload.signer;
        require!(signed_by_patient, UNAUTHORIZED, "only the patient's own key gives instructions");

        let mut instructions = instructions(context.state, self.hospital, id);
        instructions.preferences_version += 1;
        let change = match payload.operation {
            Operation::SetPreferences { version, content_hash, .. } => {
                let next = instructions.preferences_version;
                require!(version.0 == next, STALE_INSTRUCTION, "the next version of the preferences is {next}");
                instructions.preferences_hash = content_hash.to_string();
                Change::PreferencesSet
            }
            operation => {
                let length = D::record_length(context.state, id);
                let current =
                    matches!(operation, Operation::EraseRecord { record_length, .. } if record_length.0 == length);
                require!(current, STALE_INSTRUCTION, "the record now has {length} versions; sign the request again");
                require!(length > instructions.erased_through, STALE_INSTRUCTION, "the record is already erased");
                instructions.erased_through = length;
                // The preferences are sealed under the patient's key, which the erasure destroys.
                instructions.preferences_hash.clear();
                Change::Erased
            }
        };
        context.state.put(&instructions);
        let entry = HistoryEntry {
            hospital_id: self.hospital.0,
            subject: payload.signer.to_string(),
            ..patient::entry(change)
        };
        patient::record(context, patient::get(context.state, id)?, entry);
        Ok(MsgRelayInstructionResponse {})
    }
}
