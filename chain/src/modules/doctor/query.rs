use medchain_proto::doctor::*;

use super::state::{BY_HOSPITAL, get};

use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

impl Query for QueryDoctorRequest {
    fn answer(self, state: &State) -> Result<QueryDoctorResponse> {
        Ok(QueryDoctorResponse { doctor: Some(get(state, field::parse("address", &self.address)?)?) })
    }
}

impl Query for QueryDoctorsRequest {
    fn answer(self, state: &State) -> Result<QueryDoctorsResponse> {
        let (doctors, pagination) = match self.hospital_id {
            0 => state.page((), self.pagination)?,
            id => state.page_by(&BY_HOSPITAL, id, self.pagination)?,
        };
        Ok(QueryDoctorsResponse { doctors, pagination })
    }
}
