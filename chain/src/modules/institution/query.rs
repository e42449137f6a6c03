use medchain_proto::institution::*;

use crate::Result;
use crate::modules::Query;
use crate::store::State;

impl Query for QueryInstitutionsRequest {
    fn answer(self, state: &State) -> Result<QueryInstitutionsResponse> {
        let (institutions, pagination) = state.page((), self.pagination)?;
        Ok(QueryInstitutionsResponse { institutions, pagination })
    }
}
