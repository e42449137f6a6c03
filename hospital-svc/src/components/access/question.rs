//! What to ask the chain about a request.

use medchain_proto::authorize::{Action, QueryAuthorizeRequest};
use medchain_sdk::request::{Operation, Payload, Target};
use medchain_sdk::{Address, HospitalId, PatientId, time};

fn action(operation: &Operation) -> Action {
    use Operation::*;
    match operation {
        CreateDocument { .. } => Action::Create,
        UpdateDocument { .. } => Action::Update,
        ReadDocument { .. } | ReadHistory { .. } | ShareDocument { .. } => Action::Read,
        ListDocuments { .. } | ReadDocuments { .. } | ReadFacts { .. } => Action::List,
        ReadAccessLog { .. } => Action::ReadLog,
        SetPreferences { .. }
        | ReadPreferences { .. }
        | SetPassphrase { .. }
        | ReadWrappedKey { .. }
        | EraseRecord { .. } => Action::Manage,
        RefileDocument { .. } => Action::Refile,
        ImportVersion { .. } | ProveHolding { .. } | MoveCustody { .. } => Action::Import,
        ListPending { .. } | ReadPending { .. } => Action::Review,
        GiveReason { .. } | ReadReason { .. } => Action::EmergencyReason,
        FindPatient { .. } => Action::Find,
        MatchPatient { .. } => Action::Match,
        EnrolPatient { .. } => Action::Enrol,
        PutName { .. } => Action::Administer,
        ReadIdentity { .. } => Action::ReadIdentity,
        ReadProtection { .. } => Action::Retract,
        // The chain forbids this. Sessions and consents only go with other requests.
        _ => Action::Unspecified,
    }
}

pub fn question(
    hospital: HospitalId,
    requester: Address,
    operation: &Operation,
    consent: Option<&Payload>,
) -> QueryAuthorizeRequest {
    let mut question = QueryAuthorizeRequest {
        requester: requester.to_string(),
        hospital_id: hospital.0,
        action: action(operation).into(),
        version: operation.version().unwrap_or_default(),
        content_hash: operation.digests().map(|digests| digests.content.to_string()).unwrap_or_default(),
        clock: time::now(),
        ..QueryAuthorizeRequest::default()
    };
    match operation.target() {
        Target::Patient(PatientId::NOBODY)
            if matches!(question.action(), Action::Find | Action::Match | Action::Administer) => {}
        Target::Patient(id) => question.patient = id.to_string(),
        Target::Document(id) => question.document_id = id.to_string(),
    }
    if let Operation::GiveReason { emergency_id, .. } | Operation::ReadReason { emergency_id, .. } = operation {
        question.emergency_id = emergency_id.0;
    }
    if let Some(Payload { signer, operation: Operation::EmergencyConsent { principal, .. }, .. }) = consent {
        (question.consent_signer, question.consent_principal) = (signer.to_string(), principal.to_string());
    }
    question
}
