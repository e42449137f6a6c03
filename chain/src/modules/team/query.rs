use medchain_proto::team::*;
use medchain_sdk::DoctorId;

use super::state::{BY_DOCTOR, BY_HOSPITAL};
use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

impl Query for QueryTeamsRequest {
    fn answer(self, state: &State) -> Result<QueryTeamsResponse> {
        let (teams, pagination) = match self.hospital_id {
            0 => state.page((), self.pagination)?,
            id => state.page_by(&BY_HOSPITAL, id, self.pagination)?,
        };
        Ok(QueryTeamsResponse { teams, pagination })
    }
}

impl Query for QueryMembersRequest {
    fn answer(self, state: &State) -> Result<QueryMembersResponse> {
        let (members, pagination) = state.page(self.team_id, self.pagination)?;
        Ok(QueryMembersResponse { members, pagination })
    }
}

impl Query for QueryMembershipsRequest {
    fn answer(self, state: &State) -> Result<QueryMembershipsResponse> {
        let doctor: DoctorId = field::parse("doctor", &self.doctor)?;
        let (members, pagination) = state.page_by(&BY_DOCTOR, doctor, self.pagination)?;
        Ok(QueryMembershipsResponse { members, pagination })
    }
}
