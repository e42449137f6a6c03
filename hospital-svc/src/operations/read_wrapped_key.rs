//! `READ_WRAPPED_KEY`: the copy of the patient's key that their own passphrase wraps.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::Access;
use crate::components::keys::Keys;
use crate::components::log::Logged;

pub struct ReadWrappedKey {
    pub keys: Arc<Keys>,
}

impl SignedOperation for ReadWrappedKey {
    type Input = ();
    type Answer = Value;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Value>> {
        let copy = self.keys.passphrase_copy(access.patient, access.key_generation()).await?;

        Ok(access.log().await?.answer(json!({"wrapped_key": copy.map(|copy| BASE64_STANDARD.encode(copy))})))
    }
}
