use medchain_proto::catalogue::*;

use super::state::VERSION_COUNTER;

use crate::Result;
use crate::modules::{Query, counter};
use crate::store::State;

impl Query for QueryEntriesRequest {
    fn answer(self, state: &State) -> Result<QueryEntriesResponse> {
        let (entries, pagination) = match self.code.as_str() {
            "" => state.page((), self.pagination)?,
            code => state.page(code, self.pagination)?,
        };
        Ok(QueryEntriesResponse { entries, pagination, version: counter::last(state, VERSION_COUNTER) })
    }
}
