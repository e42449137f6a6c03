use medchain_proto::licence::*;

use super::state::standing;

use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

impl Query for QueryLicencesRequest {
    fn answer(self, state: &State) -> Result<QueryLicencesResponse> {
        Ok(QueryLicencesResponse { licences: standing(state, field::parse("doctor", &self.doctor)?) })
    }
}
