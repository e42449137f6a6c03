use medchain_proto::authz::*;
use medchain_proto::cosmos::authz::v1beta1::{GenericAuthorization, Grant, QueryGrantsRequest, QueryGrantsResponse};
use medchain_proto::pack;
use medchain_sdk::{Address, PatientId};
use prost_types::Timestamp;

use super::state::BY_DELEGATE;

use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

impl Query for QueryDelegationsRequest {
    fn answer(self, state: &State) -> Result<QueryDelegationsResponse> {
        let patient: PatientId = field::parse("patient", &self.patient)?;
        let (delegations, pagination) = state.page(patient, self.pagination)?;
        Ok(QueryDelegationsResponse { delegations, pagination })
    }
}

impl Query for QueryDelegationsToRequest {
    fn answer(self, state: &State) -> Result<QueryDelegationsToResponse> {
        let delegate: Address = field::parse("delegate", &self.delegate)?;
        let (delegations, pagination) = state.page_by(&BY_DELEGATE, delegate, self.pagination)?;
        Ok(QueryDelegationsToResponse { delegations, pagination })
    }
}

impl Query for QueryGrantsRequest {
    fn answer(self, state: &State) -> Result<QueryGrantsResponse> {
        let patient: PatientId = field::parse("granter", &self.granter)?;
        let delegate: Address = field::parse("grantee", &self.grantee)?;
        let (delegations, pagination) = state.page::<Delegation>((patient, delegate), self.pagination)?;
        let grants = delegations
            .into_iter()
            .filter(|delegation| self.msg_type_url.is_empty() || delegation.message_type == self.msg_type_url)
            .map(|delegation| Grant {
                authorization: Some(pack(&GenericAuthorization { msg: delegation.message_type })),
                expiration: Some(Timestamp { seconds: delegation.expires_at as i64, nanos: 0 }),
            });
        Ok(QueryGrantsResponse { grants: grants.collect(), pagination })
    }
}
