//! What only the patient's own key can change: their security preferences, pinned on the chain.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use medchain_proto::privacy::{Instructions, MsgRelayInstruction, QueryInstructionsRequest};
use medchain_proto::types::SignedRequest;
use medchain_sdk::client::ChainError;
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::preferences::Preferences;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::{PatientId, codes};
use prost::Message;
use serde_json::{Value, json};

use crate::Result;
use crate::access::{Access, Caller};
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::service::Service;
use crate::vault::PatientKey;

const SEALED_AS: &str = "preferences/v1";

/// Preferences as the patient sent them.
#[derive(Clone, Message)]
pub struct SignedPreferences {
    #[prost(bytes, tag = "1")]
    pub salt: Vec<u8>,
    #[prost(bytes, tag = "2")]
    pub body: Vec<u8>,
    #[prost(message, required, tag = "3")]
    pub request: SignedRequest,
}

/// The preferences in force, with the key that sealed them.
pub struct InForce {
    pub preferences: Preferences,
    pub signed: SignedPreferences,
    pub key: PatientKey,
}

pub fn check_body(salt: Salt, body: &[u8], signed: Hash) -> Result<()> {
    let matches = salt.hash(body) == signed;
    matches
        .then_some(())
        .ok_or_else(|| Code::HashMismatch.because("the body and the salt do not give the signed content_hash"))
}

impl Access {
    pub fn require_next_instruction(&self, version: Ordinal) -> Result<()> {
        let next = self.instructions().version + 1;
        let stale = || Code::VersionConflict.because(format!("the next instruction has version {next}"));
        (version.0 == next).then_some(()).ok_or_else(stale)
    }
}

impl Service {
    pub async fn instructions_of(&self, patient: PatientId) -> Result<Instructions> {
        let request = QueryInstructionsRequest { hospital_id: self.id.0, patient: patient.to_string() };
        Ok(self.nodes.query(request).await?.instructions.unwrap_or_default())
    }

    /// Fails closed if the stored preferences are not those whose hash the chain holds.
    pub async fn preferences(&self, instructions: &Instructions) -> Result<Option<InForce>> {
        let Instructions { patient, preferences_hash: hash, .. } = instructions;
        if hash.is_empty() {
            return Ok(None);
        }
        let select = sqlx::query_as("SELECT key_generation, sealed FROM preferences WHERE patient = $1 AND hash = $2");
        let row: Option<(i64, Vec<u8>)> =
            select.bind(patient).bind(hash).fetch_optional(&self.pool).await.or_unavailable()?;
        let (generation, sealed) = row.unwrap_or_default();
        let in_force = self.vault.find_patient_key(patient.parse()?, generation as u64).await?.and_then(|key| {
            let signed = SignedPreferences::decode(key.open_setting(SEALED_AS, &sealed).ok()?.as_slice()).ok()?;
            check_body(Salt(signed.salt.as_slice().try_into().ok()?), &signed.body, hash.parse().ok()?).ok()?;
            Some(InForce { preferences: Preferences::parse(&signed.body).ok()?, signed, key })
        });
        let altered = || {
            format!("the stored preferences of {patient} were altered or rolled back; the patient must set them again")
        };
        in_force.map(Some).ok_or_else(|| self.metrics.violation(altered()))
    }

    /// Gives the height at which it was recorded.
    pub async fn relay_instruction(&self, access: &Access) -> Result<u64> {
        let (service_account, request) =
            (self.nodes.service_account().to_string(), Some(access.caller.credentials.signed.clone()));
        let message = MsgRelayInstruction { service_account, hospital_id: self.id.0, request };
        self.nodes.send(message, self.nodes.deadline()).await.map(|sent| sent.height).map_err(|error| match error {
            ChainError::Rejected(stale) if stale.code == codes::STALE_INSTRUCTION => {
                Code::VersionConflict.because(stale.reason)
            }
            other => unavailable(other),
        })
    }

    pub async fn read_preferences(self: &Arc<Self>, caller: Caller) -> Result<Value> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let instructions = access.instructions();
            let in_force = service.preferences(&instructions).await?;
            service.log_allowed(&access).await?;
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
            Ok(json!({"version": instructions.version, "preferences": preferences, "signed": signed}))
        })
        .await
    }

    pub async fn set_preferences(self: &Arc<Self>, caller: Caller, salt: Salt, body: Bytes) -> Result<Value> {
        self.serve(caller, async move |service: Arc<Self>, access: Arc<Access>| {
            let Operation::SetPreferences { version, content_hash, .. } = *access.operation() else {
                return Err(Code::InvalidRequest.because("that sets no preferences"));
            };
            check_body(salt, &body, content_hash)?;
            let preferences = Preferences::parse(&body)?;
            service.courier.check_contacts(&preferences).await?;
            access.require_next_instruction(version)?;
            let next = version.0;
            // The old contact hears of the change, in case the key was stolen. An outage must not lock the patient in.
            let _ = service.notify_now(&access).await;
            let key = service.vault.patient_key(access.patient, access.key_generation()).await?;
            let signed =
                SignedPreferences { salt: salt.0.to_vec(), body: body.into(), request: access.caller.credentials.signed.clone() };
            // Stored before it is anchored, so that the chain never names preferences that are not here.
            sqlx::query(
                "INSERT INTO preferences (patient, hash, version, key_generation, sealed, allow_offline) VALUES ($1, $2, $3, $4, $5, $6)
                 ON CONFLICT (patient, hash) DO UPDATE SET version = $3, key_generation = $4, sealed = $5",
            )
            .bind(&access.verdict.patient)
            .bind(content_hash.to_string())
            .bind(next as i64)
            .bind(key.generation)
            .bind(key.seal_setting(SEALED_AS, &signed.encode_to_vec()))
            .bind(preferences.allow_offline)
            .execute(&service.pool)
            .await
            .or_unavailable()?;
            let height = service.relay_instruction(&access).await?;
            let outdated = sqlx::query("DELETE FROM preferences WHERE patient = $1 AND version <= $2 AND hash <> $3");
            let outdated = outdated.bind(&access.verdict.patient).bind(next as i64).bind(content_hash.to_string());
            outdated.execute(&service.pool).await.or_unavailable()?;
            service.log_allowed(&access).await?;
            Ok(json!({"version": next, "preferences": preferences, "height": height}))
        })
        .await
    }
}
