use medchain_proto::enrolment::*;

use crate::Result;
use crate::modules::Query;
use crate::store::State;

impl Query for QueryClerksRequest {
    fn answer(self, state: &State) -> Result<QueryClerksResponse> {
        let (clerks, pagination) = match self.hospital_id {
            0 => state.page((), self.pagination)?,
            id => state.page(id, self.pagination)?,
        };
        Ok(QueryClerksResponse { clerks, pagination })
    }
}
