//! Every table, message and query of every module, and the work that each block starts and ends with.

use medchain_proto as proto;
use medchain_proto::{Any, cosmos};
use medchain_sdk::codes::{DECODE, UNKNOWN_REQUEST};
use prost::{Message as _, Name};

use super::message::Erased;
use super::{
    Action, Context, Message, Query, Signer, access, audit, auth, authz, catalogue, custody, doctor, document,
    emergency, gov, hospital, institution, licence, patient, privacy, require,
};
use crate::Result;
use crate::store::{Broken, State, TableInfo};
use crate::tx::decode_strictly;

pub const TABLES: &[TableInfo] = &[
    TableInfo::of::<proto::types::Counter>(),
    TableInfo::of::<proto::auth::Account>(),
    TableInfo::of::<proto::auth::UnorderedNonce>(),
    TableInfo::of::<proto::gov::Protocol>(),
    TableInfo::of::<proto::gov::Params>(),
    TableInfo::of::<proto::gov::Validator>(),
    TableInfo::of::<proto::gov::Proposal>(),
    TableInfo::of::<proto::hospital::Hospital>(),
    TableInfo::of::<proto::doctor::Doctor>(),
    TableInfo::of::<proto::patient::Patient>(),
    TableInfo::of::<proto::patient::HistoryEntry>(),
    TableInfo::of::<proto::authz::Delegation>(),
    TableInfo::of::<proto::access::Grant>(),
    TableInfo::of::<proto::access::Pause>(),
    TableInfo::of::<proto::document::Document>(),
    TableInfo::of::<proto::document::Version>(),
    TableInfo::of::<proto::document::RecordHead>(),
    TableInfo::of::<proto::audit::LogHead>(),
    TableInfo::of::<proto::audit::Checkpoint>(),
    TableInfo::of::<proto::catalogue::Entry>(),
    TableInfo::of::<proto::privacy::Instructions>(),
    TableInfo::of::<proto::auth::EncryptionKeys>(),
    TableInfo::of::<proto::institution::Institution>(),
    TableInfo::of::<proto::licence::Licence>(),
    TableInfo::of::<proto::emergency::Policy>(),
    TableInfo::of::<proto::emergency::Emergency>(),
    TableInfo::of::<proto::emergency::Escrow>(),
];

/// What a transaction may carry.
pub const MESSAGES: &[Route] = &[
    route::<gov::SubmitProposal>(),
    route::<gov::Vote>(),
    route::<gov::SignalVersion>(),
    route::<doctor::Register>(),
    route::<doctor::Deactivate>(),
    route::<patient::Register>(),
    route::<patient::ConfirmCard>(),
    route::<patient::ChangeKey>(),
    route::<patient::CloseRecord>(),
    route::<patient::ContestClosure>(),
    route::<patient::AllowRecovery>(),
    route::<patient::ProposeRecovery>(),
    route::<patient::VetoRecovery>(),
    route::<patient::CompleteRecovery>(),
    route::<authz::NameDelegate>(),
    route::<authz::RemoveDelegate>(),
    route::<authz::Exec>(),
    route::<access::GrantAccess<document::Documents>>(),
    route::<access::RevokeAccess>(),
    route::<document::Anchor>(),
    route::<document::Update>(),
    route::<document::Relay>(),
    route::<document::RelayConsented>(),
    route::<document::SetHidden>(),
    route::<patient::Retire>(),
    route::<custody::AllowArchive>(),
    route::<custody::Move>(),
    route::<licence::Issue>(),
    route::<licence::Revoke>(),
    route::<emergency::SetPolicy>(),
    route::<emergency::Request>(),
    route::<emergency::Decide>(),
    route::<emergency::End>(),
    route::<emergency::SetEscrow>(),
    route::<emergency::ReleaseShare>(),
    route::<auth::PublishKeys>(),
    route::<audit::AnchorLogs>(),
    route::<privacy::RelayInstruction<document::Documents>>(),
];

/// What a proposal may carry.
pub const PROPOSABLE: &[Route] = &[
    route::<gov::SetValidator>(),
    route::<gov::RemoveValidator>(),
    route::<gov::UpdateParams>(),
    route::<gov::ScheduleUpgrade>(),
    route::<gov::CancelUpgrade>(),
    route::<hospital::Register>(),
    route::<hospital::UpdateEndpoint>(),
    route::<hospital::UpdateKeys>(),
    route::<hospital::Deactivate>(),
    route::<access::SetPaused>(),
    route::<catalogue::Extend>(),
    route::<institution::Register>(),
    route::<institution::Deactivate>(),
];

/// What a delegate may send for a patient.
pub const DELEGABLE: &[Route] = &[route::<access::GrantAccess<document::Documents>>(), route::<access::RevokeAccess>()];

pub const QUERIES: &[QueryRoute] = &[
    query::<cosmos::auth::v1beta1::QueryAccountRequest>(),
    query::<cosmos::authz::v1beta1::QueryGrantsRequest>(),
    query::<cosmos::bank::v1beta1::QueryBalanceRequest>(),
    query::<cosmos::bank::v1beta1::QueryAllBalancesRequest>(),
    query::<cosmos::bank::v1beta1::QuerySpendableBalancesRequest>(),
    query::<proto::gov::QueryParamsRequest>(),
    query::<proto::gov::QueryProtocolRequest>(),
    query::<proto::gov::QueryValidatorRequest>(),
    query::<proto::gov::QueryValidatorsRequest>(),
    query::<proto::gov::QueryProposalRequest>(),
    query::<proto::gov::QueryProposalsRequest>(),
    query::<proto::hospital::QueryHospitalRequest>(),
    query::<proto::hospital::QueryHospitalsRequest>(),
    query::<proto::doctor::QueryDoctorRequest>(),
    query::<proto::doctor::QueryDoctorsRequest>(),
    query::<proto::patient::QueryPatientRequest>(),
    query::<proto::patient::QueryPatientByKeyRequest>(),
    query::<proto::patient::QueryPatientsRequest>(),
    query::<proto::patient::QueryHistoryRequest>(),
    query::<proto::patient::QueryChangesRequest>(),
    query::<proto::institution::QueryInstitutionsRequest>(),
    query::<proto::licence::QueryLicencesRequest>(),
    query::<proto::emergency::QueryPolicyRequest>(),
    query::<proto::emergency::QueryEmergencyRequest>(),
    query::<proto::emergency::QueryEmergenciesRequest>(),
    query::<proto::authz::QueryDelegationsRequest>(),
    query::<proto::authz::QueryDelegationsToRequest>(),
    query::<proto::access::QueryGrantRequest>(),
    query::<proto::access::QueryGrantsByPatientRequest>(),
    query::<proto::access::QueryGrantsByDoctorRequest>(),
    query::<proto::access::QueryPausedRequest>(),
    query::<proto::document::QueryDocumentRequest>(),
    query::<proto::document::QueryVersionRequest>(),
    query::<proto::document::QueryHistoryRequest>(),
    query::<proto::document::QueryDocumentsByPatientRequest>(),
    query::<proto::document::QueryDocumentsByDoctorRequest>(),
    query::<proto::document::QueryRecordChainRequest>(),
    query::<proto::document::QueryAnchorsRequest>(),
    query::<proto::audit::QueryLogHeadRequest>(),
    query::<proto::audit::QueryLogHeadsRequest>(),
    query::<proto::audit::QueryCheckpointsRequest>(),
    query::<proto::catalogue::QueryEntriesRequest>(),
    query::<proto::privacy::QueryInstructionsRequest>(),
    query::<proto::authorize::QueryAuthorizeRequest>(),
];

/// Each runs after a block's transactions, does a bounded amount of work, and fails alone.
pub const END_OF_BLOCK: &[fn(&mut Context)] = &[gov::end_block, authz::sweep, access::sweep, auth::sweep];

pub struct Route {
    pub type_url: fn() -> String,
    is: fn(&str) -> bool,
    decode: fn(&[u8]) -> Result<Box<dyn Action>>,
}

const fn route<M: Message>() -> Route {
    Route {
        type_url: M::Wire::type_url,
        is: |url| {
            url.strip_prefix('/').and_then(|name| name.rsplit_once('.')) == Some((M::Wire::PACKAGE, M::Wire::NAME))
        },
        decode: |bytes| Ok(Box::new(Erased(M::validate(decode_strictly(bytes)?)?))),
    }
}

pub fn lists(routes: &[Route], type_url: &str) -> bool {
    routes.iter().any(|route| (route.is)(type_url))
}

/// `None` if the type is not among `routes`. It is then not parsed at all, which bounds how deep messages nest.
pub fn decode(routes: &[Route], message: &Any) -> Option<Result<Box<dyn Action>>> {
    routes.iter().find(|route| (route.is)(&message.type_url)).map(|route| (route.decode)(&message.value))
}

/// Runs a message that stands directly in a transaction, if the sender is the one who must sign it.
pub fn run(context: &mut Context, action: &dyn Action) -> Result<Any> {
    let (sender, signer) = (context.sender, action.signer());
    let expected = match signer {
        Signer::Account(address) => Some(address),
        Signer::Patient(id) => Some(patient::controller(context.state, id)?),
        Signer::Authority => None,
    };
    require!(expected == Some(sender), UNAUTHORIZED, "{sender} is not the key that must sign this message");
    action.execute(context)
}

pub struct QueryRoute {
    pub path: &'static str,
    answer: fn(&State, &[u8]) -> Result<Vec<u8>>,
}

const fn query<Q: Query>() -> QueryRoute {
    QueryRoute {
        path: Q::PATH,
        answer: |state, bytes| {
            let request = Q::decode(bytes).map_err(|error| DECODE.because(error.to_string()))?;
            Ok(request.answer(state)?.encode_to_vec())
        },
    }
}

pub fn answer(state: &State, path: &str, request: &[u8]) -> Result<Vec<u8>> {
    let route = QUERIES.iter().find(|route| route.path == path);
    (route.ok_or_else(|| UNKNOWN_REQUEST.because("unknown query path"))?.answer)(state, request)
}

pub fn table(key: &[u8]) -> Result<&'static TableInfo, Broken> {
    TABLES.iter().find(|table| key.first() == Some(&table.byte)).ok_or_else(|| Broken("a key is in no table".into()))
}

/// Checks one record's invariants, and its change if `before` is given.
pub fn check(state: &State, key: &[u8], before: Option<&[u8]>, after: Option<&[u8]>) -> Result<(), Broken> {
    let table = table(key)?;
    (table.check)(state, before, after)
        .map_err(|broken| Broken(format!("{} record {}: {broken}", table.name, key[1..].escape_ascii())))
}
