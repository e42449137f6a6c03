//! `GIVE_REASON`: the text of an emergency request's reason. The chain has only its salted hash.

use std::sync::Arc;

use medchain_sdk::problem::Code;
use serde_json::{Value, json};

use super::guarded::{Salted, SignedOperation};
use crate::Result;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::components::vault::Vault;

pub struct GiveReason {
    pub vault: Arc<Vault>,
}

impl SignedOperation for GiveReason {
    type Input = Salted;
    type Answer = Value;

    async fn act(&self, access: &Access, Salted { salt, body }: Salted) -> Result<Logged<Value>> {
        let emergency = access.verdict.emergency.clone().unwrap_or_default();
        if salt.hash(&body).to_string() != emergency.reason_hash || str::from_utf8(&body).is_err() {
            return Err(
                Code::HashMismatch.because("the text, in UTF-8, and the salt do not give the request's reason_hash")
            );
        }

        self.vault.keep_reason(access, emergency.id, &emergency.patient, salt, &body).await?;

        Ok(access.log_change().await?.answer(json!({"emergency_id": emergency.id})))
    }
}
