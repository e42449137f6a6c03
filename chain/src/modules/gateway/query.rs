use medchain_proto::gateway::*;

use super::state::BY_HOSPITAL;
use crate::Result;
use crate::modules::Query;
use crate::store::State;

impl Query for QueryGatewaysRequest {
    fn answer(self, state: &State) -> Result<QueryGatewaysResponse> {
        let (gateways, pagination) = match self.hospital_id {
            0 => state.page((), self.pagination)?,
            id => state.page_by(&BY_HOSPITAL, id, self.pagination)?,
        };
        Ok(QueryGatewaysResponse { gateways, pagination })
    }
}
