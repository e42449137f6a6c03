use medchain_proto::access::*;
use medchain_sdk::{DoctorId, PatientId};

use super::msg::grant_key;
use super::state::{BY_DOCTOR, BY_TEAM, not_paused};

use crate::Result;
use crate::modules::{Query, field, not_found};
use crate::store::State;

impl Query for QueryGrantRequest {
    fn answer(self, state: &State) -> Result<QueryGrantResponse> {
        let grant =
            state.get(&grant_key(&self.patient, &self.doctor, &self.scope)?).ok_or_else(|| not_found("grant"))?;
        Ok(QueryGrantResponse { grant: Some(grant) })
    }
}

impl Query for QueryGrantsByPatientRequest {
    fn answer(self, state: &State) -> Result<QueryGrantsByPatientResponse> {
        let patient: PatientId = field::parse("patient", &self.patient)?;
        let (grants, pagination) = state.page(patient, self.pagination)?;
        Ok(QueryGrantsByPatientResponse { grants, pagination })
    }
}

impl Query for QueryGrantsByDoctorRequest {
    fn answer(self, state: &State) -> Result<QueryGrantsByDoctorResponse> {
        let doctor: DoctorId = field::parse("doctor", &self.doctor)?;
        let (grants, pagination) = state.page_by(&BY_DOCTOR, doctor, self.pagination)?;
        Ok(QueryGrantsByDoctorResponse { grants, pagination })
    }
}

impl Query for QueryTeamGrantsByPatientRequest {
    fn answer(self, state: &State) -> Result<QueryTeamGrantsByPatientResponse> {
        let patient: PatientId = field::parse("patient", &self.patient)?;
        let (grants, pagination) = state.page(patient, self.pagination)?;
        Ok(QueryTeamGrantsByPatientResponse { grants, pagination })
    }
}

impl Query for QueryTeamGrantsByTeamRequest {
    fn answer(self, state: &State) -> Result<QueryTeamGrantsByTeamResponse> {
        let (grants, pagination) = state.page_by(&BY_TEAM, self.team_id, self.pagination)?;
        Ok(QueryTeamGrantsByTeamResponse { grants, pagination })
    }
}

impl Query for QueryBlocksRequest {
    fn answer(self, state: &State) -> Result<QueryBlocksResponse> {
        let (blocks, pagination) = state.page(field::parse::<PatientId>("patient", &self.patient)?, self.pagination)?;
        Ok(QueryBlocksResponse { blocks, pagination })
    }
}

impl Query for QueryPausedRequest {
    fn answer(self, state: &State) -> Result<QueryPausedResponse> {
        Ok(QueryPausedResponse { paused: not_paused(state).is_err() })
    }
}
