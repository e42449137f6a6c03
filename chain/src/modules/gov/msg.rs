//! The authority's changes to the validators and the parameters.

use medchain_proto::gov::*;
use medchain_sdk::Address;

use super::state::{check_params, check_validator, operated_by};
use crate::Result;
use crate::modules::{Context, Message, Signer, field};

pub struct SetValidator {
    operator: Address,
    validator: Validator,
}

impl Message for SetValidator {
    type Wire = MsgSetValidator;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        let operator: Address = field::parse("operator", &wire.operator)?;
        let MsgSetValidator { consensus_key, power, name, .. } = wire;
        let validator = Validator { operator: operator.to_string(), consensus_key, power, name, ready_version: 0 };
        check_validator(&validator)?;
        Ok(Self { operator, validator })
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgSetValidatorResponse> {
        let ready_version = operated_by(context.state, self.operator).map_or(0, |before| before.ready_version);
        context.state.put(&Validator { ready_version, ..self.validator.clone() });
        context.emit(EventValidator { operator: self.operator.to_string(), power: self.validator.power });
        Ok(MsgSetValidatorResponse {})
    }
}

pub struct RemoveValidator(Address);

impl Message for RemoveValidator {
    type Wire = MsgRemoveValidator;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        field::parse("operator", &wire.operator).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRemoveValidatorResponse> {
        let validator = operated_by(context.state, self.0)?;
        context.state.remove(&validator);
        context.emit(EventValidator { operator: validator.operator, power: 0 });
        Ok(MsgRemoveValidatorResponse {})
    }
}

pub struct UpdateParams(Params);

impl Message for UpdateParams {
    type Wire = MsgUpdateParams;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        let params = field::present("params", wire.params)?;
        check_params(&params)?;
        Ok(Self(params))
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgUpdateParamsResponse> {
        context.state.put(&self.0);
        Ok(MsgUpdateParamsResponse {})
    }
}
