//! `SET_PREFERENCES`.

use std::sync::Arc;

use medchain_sdk::preferences::Preferences;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;
use serde_json::{Value, json};

use super::guarded::{Salted, SignedOperation};
use crate::Result;
use crate::components::access::Access;
use crate::components::content::require_signed_body;
use crate::components::log::Logged;
use crate::components::notices::Notices;
use crate::components::preferences::{PreferenceBook, SignedPreferences};
use crate::node::Node;

pub struct SetPreferences {
    pub node: Arc<Node>,
    pub preferences: Arc<PreferenceBook>,
    pub notices: Arc<Notices>,
}

impl SignedOperation for SetPreferences {
    type Input = Salted;
    type Answer = Value;

    async fn act(&self, access: &Access, Salted { salt, body }: Salted) -> Result<Logged<Value>> {
        let Operation::SetPreferences { version, content_hash, .. } = *access.operation() else {
            return Err(Code::InvalidRequest.because("that sets no preferences"));
        };
        require_signed_body(salt.hash(&body), content_hash)?;
        let (current, preferences) = (access.instructions(), Preferences::parse(&body)?);
        self.notices.check_contacts(&preferences).await?;
        access.require_next_instruction(version)?;

        // The old contact hears of the change, in case the key was stolen. An outage must not lock the patient in.
        let _ = self.notices.tell_now(&current, &access.draft("")).await;

        // Stored before it is anchored, so that the chain never names preferences that are not here.
        let signed = SignedPreferences { salt: salt.0.to_vec(), body: body.into(), request: access.signed().clone() };
        self.preferences.propose(&current, content_hash, &signed, preferences.allow_offline).await?;
        let height = self.node.relay_instruction(signed.request).await?;
        self.preferences.forget_replaced(access.patient, version.0, content_hash).await?;

        Ok(access
            .log_change()
            .await?
            .answer(json!({"version": version.0, "preferences": preferences, "height": height})))
    }
}
