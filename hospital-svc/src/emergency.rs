//! The text of an emergency request's reason. The chain has only its salted hash.

use std::sync::Arc;

use bytes::Bytes;
use medchain_sdk::digest::Salt;
use medchain_sdk::problem::Code;
use serde_json::{Value, json};

use crate::Result;
use crate::access::{Access, Caller};
use crate::database::OrUnavailable;
use crate::service::Service;
use crate::vault::Disclosure;

const SEALED_AS: &str = "emergency-reason/v1";

impl Service {
    pub async fn give_reason(self: &Arc<Self>, caller: Caller, salt: Salt, reason: Bytes) -> Result<Value> {
        self.serve(caller, async move |service: Arc<Self>, access: Arc<Access>| {
            let emergency = access.verdict.emergency.clone().unwrap_or_default();
            if salt.hash(&reason).to_string() != emergency.reason_hash || str::from_utf8(&reason).is_err() {
                return Err(Code::HashMismatch
                    .because("the text, in UTF-8, and the salt do not give the request's reason_hash"));
            }
            let key = service.vault.patient_key(access.patient, access.key_generation()).await?;
            sqlx::query("INSERT INTO emergency_reasons VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING")
                .bind(emergency.id as i64)
                .bind(&emergency.patient)
                .bind(key.generation)
                .bind(key.seal_setting(SEALED_AS, &[salt.0.as_slice(), &reason].concat()))
                .execute(&service.pool)
                .await
                .or_unavailable()?;
            service.log_allowed(&access).await.map(|_| json!({"emergency_id": emergency.id}))
        })
        .await
    }

    pub async fn read_reason(self: &Arc<Self>, caller: Caller) -> Result<Value> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let emergency = access.verdict.emergency.clone().unwrap_or_default();
            let select = sqlx::query_as("SELECT key_generation, sealed FROM emergency_reasons WHERE emergency_id = $1");
            let row: Option<(i64, Vec<u8>)> = select.bind(emergency.id as i64).fetch_optional(&service.pool).await.or_unavailable()?;
            let (generation, sealed) = row.ok_or_else(|| Code::NotFound.because("the doctor has not filed the reason's text"))?;
            Disclosure::begin(&service, &access).await?;
            let key = service.vault.find_patient_key(access.patient, generation as u64).await?;
            let plain = key.and_then(|key| key.open_setting(SEALED_AS, &sealed).ok()).unwrap_or_default();
            let opened = plain.split_first_chunk().filter(|(salt, reason)| Salt(**salt).hash(reason).to_string() == emergency.reason_hash);
            let (salt, reason) = opened.ok_or_else(|| service.metrics.violation(format!("the reason of emergency {} was altered", emergency.id)))?;
            service.log_allowed(&access).await?;
            Ok(json!({"emergency_id": emergency.id, "reason": String::from_utf8_lossy(reason), "salt": hex::encode(salt)}))
        })
        .await
    }
}
