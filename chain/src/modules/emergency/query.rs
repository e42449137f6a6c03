use medchain_proto::emergency::*;
use medchain_sdk::Address;

use super::state::{AWAITING_RULING, BY_DOCTOR, BY_PATIENT, get, policy};

use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

impl Query for QueryPolicyRequest {
    fn answer(self, state: &State) -> Result<QueryPolicyResponse> {
        Ok(QueryPolicyResponse { policy: Some(policy(state, field::parse("patient", &self.patient)?)) })
    }
}

impl Query for QueryEmergencyRequest {
    fn answer(self, state: &State) -> Result<QueryEmergencyResponse> {
        Ok(QueryEmergencyResponse { emergency: Some(get(state, self.id)?) })
    }
}

impl Query for QueryEmergenciesRequest {
    fn answer(self, state: &State) -> Result<QueryEmergenciesResponse> {
        let address = field::parse::<Address>;
        let (emergencies, pagination) = match (self.patient.as_str(), self.doctor.as_str()) {
            ("", "") => state.page_by(&AWAITING_RULING, (), self.pagination)?,
            ("", doctor) => state.page_by(&BY_DOCTOR, address("doctor", doctor)?, self.pagination)?,
            (patient, "") => state.page_by(&BY_PATIENT, address("patient", patient)?, self.pagination)?,
            (patient, doctor) => state.page_by(
                &BY_PATIENT,
                (address("patient", patient)?, address("doctor", doctor)?),
                self.pagination,
            )?,
        };
        Ok(QueryEmergenciesResponse { emergencies, pagination })
    }
}
