use medchain_proto::audit::*;
use medchain_sdk::{HospitalId, PatientId};

use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

impl Query for QueryLogHeadRequest {
    fn answer(self, state: &State) -> Result<QueryLogHeadResponse> {
        let patient = field::parse("patient", &self.patient)?;
        Ok(QueryLogHeadResponse { head: super::head(state, HospitalId(self.hospital_id), patient) })
    }
}

impl Query for QueryLogHeadsRequest {
    fn answer(self, state: &State) -> Result<QueryLogHeadsResponse> {
        let (heads, pagination) = state.page(self.hospital_id, self.pagination)?;
        Ok(QueryLogHeadsResponse { heads, pagination })
    }
}

impl Query for QueryCheckpointsRequest {
    fn answer(self, state: &State) -> Result<QueryCheckpointsResponse> {
        let patient: PatientId = field::parse("patient", &self.patient)?;
        let (checkpoints, pagination) = state.page((self.hospital_id, patient), self.pagination)?;
        Ok(QueryCheckpointsResponse { checkpoints, pagination })
    }
}
