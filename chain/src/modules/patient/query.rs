use medchain_proto::patient::*;
use medchain_sdk::PatientId;

use super::state::{BY_HEIGHT, controlled_by, get};

use crate::Result;
use crate::modules::{Query, field, not_found};
use crate::store::State;

impl Query for QueryPatientRequest {
    fn answer(self, state: &State) -> Result<QueryPatientResponse> {
        Ok(QueryPatientResponse { patient: Some(get(state, field::parse("address", &self.address)?)?) })
    }
}

impl Query for QueryPatientByKeyRequest {
    fn answer(self, state: &State) -> Result<QueryPatientByKeyResponse> {
        let key = field::parse("controller", &self.controller)?;
        let patient = controlled_by(state, key).ok_or_else(|| not_found(format!("a record controlled by {key}")))?;
        Ok(QueryPatientByKeyResponse { patient: Some(patient) })
    }
}

impl Query for QueryPatientsRequest {
    fn answer(self, state: &State) -> Result<QueryPatientsResponse> {
        let (patients, pagination) = state.page((), self.pagination)?;
        Ok(QueryPatientsResponse { patients, pagination })
    }
}

impl Query for QueryHistoryRequest {
    fn answer(self, state: &State) -> Result<QueryHistoryResponse> {
        let (entries, pagination) =
            state.page(field::parse::<PatientId>("patient", &self.patient)?, self.pagination)?;
        Ok(QueryHistoryResponse { entries, pagination })
    }
}

impl Query for QueryChangesRequest {
    fn answer(self, state: &State) -> Result<QueryChangesResponse> {
        let (entries, cursor) = state.feed(&BY_HEIGHT, (), self.cursor)?;
        Ok(QueryChangesResponse { entries, cursor })
    }
}
