use medchain_proto::privacy::*;
use medchain_sdk::HospitalId;

use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

impl Query for QueryInstructionsRequest {
    fn answer(self, state: &State) -> Result<QueryInstructionsResponse> {
        let patient = field::parse("patient", &self.patient)?;
        Ok(QueryInstructionsResponse {
            instructions: Some(super::instructions(state, HospitalId(self.hospital_id), patient)),
        })
    }
}
