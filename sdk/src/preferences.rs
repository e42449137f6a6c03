//! What a patient tells one hospital in private: their security preferences, and their passphrase's key.

use serde::{Deserialize, Serialize};

use crate::sealed::{Key, PASSPHRASE_SALT_BYTES};
use crate::{Invalid, PatientId};

/// The limit on the body of any instruction.
pub const MAX_BYTES: usize = 4096;

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Preferences {
    /// Nothing is decrypted until a notice was accepted for delivery.
    pub notify_on_access: bool,
    /// The hospital may go on serving the record for a while when it is cut off from the chain.
    pub allow_offline: bool,
    /// Without that gate, notices are queued and retried whenever there is a contact.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub webhook: Option<String>,
}

impl Preferences {
    pub fn parse(bytes: &[u8]) -> Result<Self, Invalid> {
        let preferences: Self = serde_json::from_slice(&crate::canonical::canonicalize(bytes, 2)?).map_err(|_| {
            Invalid::new("preferences are notify_on_access and allow_offline (true or false), email and webhook")
        })?;
        if preferences.notify_on_access && !preferences.has_contact() {
            return Err(Invalid::new("notify_on_access needs an email address or a webhook"));
        }
        Ok(preferences)
    }

    pub fn has_contact(&self) -> bool {
        self.email.is_some() || self.webhook.is_some()
    }
}

/// The body of `SET_PASSPHRASE`, in hex. The passphrase itself stays with the patient.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PassphraseKey {
    pub salt: String,
    pub key: String,
    /// The key of the passphrase in force, if there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub current_key: Option<String>,
}

impl PassphraseKey {
    pub fn new(passphrase: &str) -> Self {
        let salt = crate::random::<PASSPHRASE_SALT_BYTES>();
        let key = hex::encode(Key::from_passphrase(passphrase, &salt).expose());
        Self { salt: hex::encode(salt), key, current_key: None }
    }
}

/// Binds the copy of a patient's key that their passphrase wraps.
pub fn wrapped_key_context(patient: PatientId) -> String {
    format!("medchain/patient-key/passphrase/v1 {patient}")
}

/// The least that a new passphrase must be.
pub fn check_passphrase(passphrase: &str) -> Result<(), Invalid> {
    if passphrase.chars().count() < 8 {
        return Err(Invalid::new("a passphrase has at least 8 characters; several words are best"));
    }
    Ok(())
}
