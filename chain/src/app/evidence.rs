//! Evidence against a validator, which the engine has verified. It changes no state: the operators decide by a vote.

use tendermint_proto::v0_38::abci::{Misbehavior, MisbehaviorType};

use crate::modules::gov;
use crate::store::State;

/// One proven misdeed.
pub struct Misbehaviour {
    /// The validator's name or, if it has left the set, its consensus address.
    pub validator: String,
    pub kind: &'static str,
    pub height: i64,
}

impl Misbehaviour {
    pub(super) fn of(state: &State, evidence: &Misbehavior) -> Self {
        let address = evidence.validator.clone().unwrap_or_default().address;
        let named = gov::validators(state).into_iter().find(|validator| gov::consensus_address(validator) == address);
        let kind = match evidence.r#type() {
            MisbehaviorType::DuplicateVote => "duplicate_vote",
            MisbehaviorType::LightClientAttack => "light_client_attack",
            MisbehaviorType::Unknown => "unknown",
        };
        let validator = named.map_or_else(|| hex::encode_upper(&address), |validator| validator.name);
        Self { validator, kind, height: evidence.height }
    }

    pub(super) fn alert(&self) {
        let Self { validator, kind, height } = self;
        tracing::error!(
            "ALERT: validator {validator} signed two blocks for height {height} ({kind}); its key runs twice, or is stolen"
        );
    }
}
