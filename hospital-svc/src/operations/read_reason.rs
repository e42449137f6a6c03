//! `READ_REASON`.

use std::sync::Arc;

use serde_json::{Value, json};

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::components::vault::{Disclosure, Vault};

pub struct ReadReason {
    pub vault: Arc<Vault>,
}

impl SignedOperation for ReadReason {
    type Input = ();
    type Answer = Value;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Value>> {
        let emergency = access.verdict.emergency.clone().unwrap_or_default();
        let (salt, reason) = Disclosure::reason(&self.vault, access, &emergency).await?;

        Ok(access
            .log()
            .await?
            .answer(json!({"emergency_id": emergency.id, "reason": reason, "salt": hex::encode(salt.0)})))
    }
}
