//! The queries that `Chain::list` can page through.

use medchain_proto::cosmos::base::query::v1beta1::PageRequest;
use medchain_proto::{
    Call, access, audit, authz, catalogue, directory, doctor, document, emergency, enrolment, gateway, gov, hospital,
    institution, patient, team,
};

/// A query that answers in pages.
pub trait Paged: Call {
    type Item;

    fn at(self, page: PageRequest) -> Self;
    fn split(response: Self::Response) -> (Vec<Self::Item>, Vec<u8>);
}

macro_rules! paged {
    ($($request:ty => $field:ident: $item:ty,)*) => {$(
        impl Paged for $request {
            type Item = $item;

            fn at(mut self, page: PageRequest) -> Self {
                self.pagination = Some(page);
                self
            }

            fn split(response: Self::Response) -> (Vec<$item>, Vec<u8>) {
                (response.$field, response.pagination.unwrap_or_default().next_key)
            }
        }
    )*};
}

paged! {
    gov::QueryValidatorsRequest => validators: gov::Validator,
    gov::QueryProposalsRequest => proposals: gov::Proposal,
    hospital::QueryHospitalsRequest => hospitals: hospital::Hospital,
    doctor::QueryDoctorsRequest => doctors: doctor::Doctor,
    patient::QueryPatientsRequest => patients: patient::Patient,
    patient::QueryHistoryRequest => entries: patient::HistoryEntry,
    authz::QueryDelegationsRequest => delegations: authz::Delegation,
    authz::QueryDelegationsToRequest => delegations: authz::Delegation,
    access::QueryGrantsByPatientRequest => grants: access::Grant,
    access::QueryGrantsByDoctorRequest => grants: access::Grant,
    access::QueryTeamGrantsByPatientRequest => grants: access::TeamGrant,
    access::QueryTeamGrantsByTeamRequest => grants: access::TeamGrant,
    access::QueryBlocksRequest => blocks: access::Block,
    team::QueryTeamsRequest => teams: team::Team,
    team::QueryMembersRequest => members: team::Member,
    team::QueryMembershipsRequest => members: team::Member,
    directory::QueryEntriesRequest => entries: directory::Entry,
    enrolment::QueryClerksRequest => clerks: enrolment::Clerk,
    gateway::QueryGatewaysRequest => gateways: gateway::Gateway,
    document::QueryHistoryRequest => versions: document::Version,
    document::QueryDocumentsByPatientRequest => documents: document::Summary,
    document::QueryDocumentsByDoctorRequest => documents: document::Summary,
    document::QueryRecordChainRequest => versions: document::Version,
    audit::QueryLogHeadsRequest => heads: audit::LogHead,
    audit::QueryCheckpointsRequest => checkpoints: audit::Checkpoint,
    institution::QueryInstitutionsRequest => institutions: institution::Institution,
    emergency::QueryEmergenciesRequest => emergencies: emergency::Emergency,
    catalogue::QueryEntriesRequest => entries: catalogue::Entry,
}
