//! `READ_PREFERENCES`.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::components::preferences::{InForce, PreferenceBook};

pub struct ReadPreferences {
    pub preferences: Arc<PreferenceBook>,
}

impl SignedOperation for ReadPreferences {
    type Input = ();
    type Answer = Value;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Value>> {
        let instructions = access.instructions();
        let in_force = self.preferences.in_force(&instructions).await?;
        let signed = in_force.as_ref().map(|InForce { signed, .. }| {
            json!({
                "salt": hex::encode(&signed.salt),
                "body": BASE64_STANDARD.encode(&signed.body),
                "payload": BASE64_STANDARD.encode(&signed.request.payload),
                "public_key": BASE64_STANDARD.encode(&signed.request.public_key),
                "signature": BASE64_STANDARD.encode(&signed.request.signature),
            })
        });
        let preferences = in_force.map(|in_force| in_force.preferences).unwrap_or_default();

        Ok(access
            .log()
            .await?
            .answer(json!({"version": instructions.version, "preferences": preferences, "signed": signed})))
    }
}
