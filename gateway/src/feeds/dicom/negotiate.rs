//! Agrees on an association: verification and every kind of storage, in the sender's first transfer syntax.

use std::collections::BTreeMap;

use dicom_transfer_syntax_registry::{TransferSyntaxIndex, TransferSyntaxRegistry};
use dicom_ul::pdu::*;

use super::command::uid;
use super::link::MAX_PDU_BYTES;

const APPLICATION_CONTEXT: &str = "1.2.840.10008.3.1.1.1";
const STANDARD: &str = "1.2.840.10008.";
const VERIFICATION: &str = "1.2.840.10008.1.1";
const STORAGE: [&str; 2] = ["1.2.840.10008.5.1.4.1.1.", "1.2.840.10008.5.1.4.34."];
const IMPLICIT_VR_LITTLE_ENDIAN: &str = "1.2.840.10008.1.2";

/// Each accepted presentation context's transfer syntax.
pub type Contexts = BTreeMap<u8, String>;

/// A maker's own class is taken for storage. Queries and storage commitment are not offered.
fn is_served(class: &str) -> bool {
    class == VERIFICATION || STORAGE.iter().any(|start| class.starts_with(start)) || !class.starts_with(STANDARD)
}

fn choose(proposed: &PresentationContextProposed) -> PresentationContextResult {
    let mut syntaxes = proposed.transfer_syntaxes.iter().filter_map(|syntax| uid(syntax.as_bytes()));
    // The header of an unknown syntax could not be read, and so nor could whose image it is.
    let (reason, syntax) = match syntaxes.find(|syntax| TransferSyntaxRegistry.get(syntax).is_some()) {
        _ if !uid(proposed.abstract_syntax.as_bytes()).is_some_and(|class| is_served(&class)) => {
            (PresentationContextResultReason::AbstractSyntaxNotSupported, None)
        }
        None => (PresentationContextResultReason::TransferSyntaxesNotSupported, None),
        known => (PresentationContextResultReason::Acceptance, known),
    };
    PresentationContextResult {
        id: proposed.id,
        reason,
        transfer_syntax: syntax.unwrap_or(IMPLICIT_VR_LITTLE_ENDIAN.into()),
    }
}

pub fn rejection(reason: AssociationRJServiceUserReason) -> Pdu {
    Pdu::AssociationRJ(AssociationRJ {
        result: AssociationRJResult::Permanent,
        source: AssociationRJSource::ServiceUser(reason),
    })
}

/// `None` for another application context than DICOM's.
pub fn acceptance(request: AssociationRQ) -> Option<(Pdu, Contexts)> {
    uid(request.application_context_name.as_bytes()).filter(|name| name == APPLICATION_CONTEXT)?;
    let results = Vec::from_iter(request.presentation_contexts.iter().map(choose));
    let accepted = results.iter().filter(|result| result.reason == PresentationContextResultReason::Acceptance);
    let contexts = accepted.map(|result| (result.id, result.transfer_syntax.clone())).collect();

    let acceptance = AssociationAC {
        protocol_version: 1,
        calling_ae_title: request.calling_ae_title,
        called_ae_title: request.called_ae_title,
        application_context_name: APPLICATION_CONTEXT.into(),
        presentation_contexts: results,
        user_variables: vec![
            UserVariableItem::MaxLength(MAX_PDU_BYTES),
            UserVariableItem::ImplementationClassUID(dicom_ul::IMPLEMENTATION_CLASS_UID.into()),
            UserVariableItem::ImplementationVersionName("MEDCHAIN".into()),
        ],
    };
    Some((Pdu::AssociationAC(acceptance), contexts))
}
