use medchain_proto::gov::*;

use crate::Result;
use crate::modules::{Query, field, not_found};
use crate::store::State;

impl Query for QueryParamsRequest {
    fn answer(self, state: &State) -> Result<QueryParamsResponse> {
        Ok(QueryParamsResponse { params: state.get(&()) })
    }
}

impl Query for QueryProtocolRequest {
    fn answer(self, state: &State) -> Result<QueryProtocolResponse> {
        Ok(QueryProtocolResponse { protocol: state.get(&()) })
    }
}

impl Query for QueryValidatorRequest {
    fn answer(self, state: &State) -> Result<QueryValidatorResponse> {
        let validator =
            state.get::<Validator>(&field::parse("operator", &self.operator)?).ok_or_else(|| not_found("validator"))?;
        Ok(QueryValidatorResponse { validator: Some(validator) })
    }
}

impl Query for QueryValidatorsRequest {
    fn answer(self, state: &State) -> Result<QueryValidatorsResponse> {
        let (validators, pagination) = state.page((), self.pagination)?;
        Ok(QueryValidatorsResponse { validators, pagination })
    }
}

impl Query for QueryProposalRequest {
    fn answer(self, state: &State) -> Result<QueryProposalResponse> {
        let proposal = state.get(&self.id).ok_or_else(|| not_found(format!("proposal {}", self.id)))?;
        Ok(QueryProposalResponse { proposal: Some(proposal) })
    }
}

impl Query for QueryProposalsRequest {
    fn answer(self, state: &State) -> Result<QueryProposalsResponse> {
        let (proposals, pagination) = state.page((), self.pagination)?;
        Ok(QueryProposalsResponse { proposals, pagination })
    }
}
