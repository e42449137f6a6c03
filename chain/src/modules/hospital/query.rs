use medchain_proto::hospital::*;
use medchain_sdk::HospitalId;

use crate::Result;
use crate::modules::Query;
use crate::store::State;

impl Query for QueryHospitalRequest {
    fn answer(self, state: &State) -> Result<QueryHospitalResponse> {
        Ok(QueryHospitalResponse { hospital: Some(super::get(state, HospitalId(self.id))?) })
    }
}

impl Query for QueryHospitalsRequest {
    fn answer(self, state: &State) -> Result<QueryHospitalsResponse> {
        let (hospitals, pagination) = state.page((), self.pagination)?;
        Ok(QueryHospitalsResponse { hospitals, pagination })
    }
}
