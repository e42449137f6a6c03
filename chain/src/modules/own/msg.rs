use medchain_proto::document::{MsgRelayOwnDocument, MsgRelayOwnDocumentResponse};
use medchain_proto::privacy::Instructions;
use medchain_sdk::request::{Operation, Target, WRITES};

use super::state::{has_room, may_write};
use crate::Result;
use crate::modules::{Context, Message, Signer, document, hospital, privacy};

pub struct Relay(hospital::Relayed);

impl Message for Relay {
    type Wire = MsgRelayOwnDocument;

    fn validate(wire: Self::Wire) -> Result<Self> {
        hospital::Relayed::new(&wire.service_account, wire.hospital_id, wire.request).map(Self)
    }

    fn signer(&self) -> Signer {
        self.0.signer()
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRelayOwnDocumentResponse> {
        let (hospital, payload) = (self.0.hospital, self.0.payload(context, WRITES)?);
        if let Operation::CreateDocument { patient, .. } = payload.operation {
            may_write(context.state, payload.signer, patient, hospital, None)?;
        }
        let target = payload.operation.target();
        let outcome = document::anchor_own(context, &self.0.request, payload)?;

        // A refiling needs room too, but no enrolment: it goes to a pseudonym that no desk has seen yet.
        if let Target::Patient(patient) = target {
            let before = privacy::instructions(context.state, hospital, patient);
            has_room(&before)?;
            context.state.put(&Instructions { own_documents: before.own_documents + 1, ..before });
        }
        Ok(MsgRelayOwnDocumentResponse { outcome: Some(outcome) })
    }
}
