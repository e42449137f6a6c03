//! The copy of a patient's key that their own passphrase wraps.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use medchain_sdk::digest::Salt;
use medchain_sdk::preferences::PassphraseKey;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;
use serde_json::{Value, json};

use crate::Result;
use crate::access::{Access, Caller};
use crate::instructions::check_body;
use crate::service::Service;

impl Service {
    pub async fn read_wrapped_key(self: &Arc<Self>, caller: Caller) -> Result<Value> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let copy = service.vault.passphrase_copy(access.patient, access.key_generation()).await?;
            service.log_allowed(&access).await?;
            Ok(json!({"wrapped_key": copy.map(|copy| BASE64_STANDARD.encode(copy))}))
        })
        .await
    }

    pub async fn set_passphrase(self: &Arc<Self>, caller: Caller, salt: Salt, body: Bytes) -> Result<Value> {
        self.serve(caller, async move |service: Arc<Self>, access: Arc<Access>| {
            let Operation::SetPassphrase { content_hash, .. } = *access.operation() else {
                return Err(Code::InvalidRequest.because("that sets no passphrase"));
            };
            check_body(salt, &body, content_hash)?;
            let new: PassphraseKey = serde_json::from_slice(&body)
                .map_err(|_| Code::InvalidRequest.because("the body has a salt, a key and perhaps a current_key"))?;
            service.vault.check_passphrase(access.patient, access.key_generation(), new.current_key.as_deref()).await?;
            service.vault.rewrap(access.patient, access.key_generation(), &new).await?;
            service.log_allowed(&access).await?;
            Ok(json!({"passphrase": "set"}))
        })
        .await
    }
}
