//! `SET_PASSPHRASE`.

use std::sync::Arc;

use medchain_sdk::preferences::PassphraseKey;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;
use serde_json::{Value, json};

use super::guarded::{Salted, SignedOperation};
use crate::Result;
use crate::components::access::Access;
use crate::components::content::require_signed_body;
use crate::components::keys::Keys;
use crate::components::log::Logged;

pub struct SetPassphrase {
    pub keys: Arc<Keys>,
}

impl SignedOperation for SetPassphrase {
    type Input = Salted;
    type Answer = Value;

    async fn act(&self, access: &Access, Salted { salt, body }: Salted) -> Result<Logged<Value>> {
        let Operation::SetPassphrase { content_hash, .. } = *access.operation() else {
            return Err(Code::InvalidRequest.because("that sets no passphrase"));
        };
        require_signed_body(salt.hash(&body), content_hash)?;
        let new: PassphraseKey = serde_json::from_slice(&body)
            .map_err(|_| Code::InvalidRequest.because("the body has a salt, a key and perhaps a current_key"))?;

        self.keys.check_passphrase(access.patient, access.key_generation(), new.current_key.as_deref()).await?;
        self.keys.rewrap(access.patient, access.key_generation(), &new).await?;

        Ok(access.log_change().await?.answer(json!({"passphrase": "set"})))
    }
}
