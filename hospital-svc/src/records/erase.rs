//! Erasure. It is recorded on the chain first, so that an administrator can neither fake one nor undo one by a restore.

use std::sync::Arc;

use medchain_proto::document::QueryRecordChainRequest;
use medchain_proto::privacy::Instructions;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;
use medchain_sdk::{PatientId, time};
use serde_json::{Value, json};

use super::outbox::discarding;
use crate::Result;
use crate::access::{Access, Caller};
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::service::Service;

/// The versions that an erasure covers. $1 is the patient, $2 their new key's generation, $3 the last record erased.
macro_rules! erasable {
    () => {
        " WHERE patient = $1 AND (state IN ('published', 'imported') AND record_index <= $3
          OR state = 'pending' AND key_generation < $2)"
    };
}

impl Service {
    pub async fn erase(self: &Arc<Self>, caller: Caller) -> Result<Value> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let Operation::EraseRecord { version, record_length, .. } = *access.operation() else {
                return Err(Code::InvalidRequest.because("that is no erasure"));
            };
            access.require_next_instruction(version)?;
            service.check_retention(&access).await?;
            // Now or never: the contact address is erased with the rest. An outage does not hold up the erasure.
            let _ = service.notify_now(&access).await;
            let erasures = access.key_generation() + 1;
            let erased = Instructions { erased_through: record_length, erasures, ..access.instructions() };
            // Counted first: once the chain has the erasure, the follower may be the one that carries it out.
            let count = sqlx::query_scalar(concat!("SELECT count(*) FROM versions", erasable!()));
            let count = count.bind(&access.verdict.patient).bind(erasures as i64).bind(record_length as i64);
            let versions: i64 = count.fetch_one(&service.pool).await.or_unavailable()?;
            let height = service.relay_instruction(&access).await?;
            service.log_allowed(&access).await?;
            service.apply_erasure(&erased).await?;
            Ok(json!({"erased_through": record_length, "versions_erased": versions, "height": height}))
        })
        .await
    }

    async fn check_retention(&self, access: &Access) -> Result<()> {
        let days = self.settings.records.retention_days;
        if days == 0 {
            return Ok(());
        }
        let request = QueryRecordChainRequest { patient: access.verdict.patient.clone(), pagination: None };
        let record = self.nodes.chain().list(request).await.map_err(unavailable)?;
        let kept = self.documents_kept(access.patient).await?;
        let newest = record
            .iter()
            .filter(|anchor| kept.contains(&anchor.document_id) && !access.is_erased(anchor))
            .map(|anchor| anchor.anchored_at)
            .max();
        match newest.map(|newest| newest.saturating_add(days.saturating_mul(86_400))) {
            Some(until) if until > time::now() => Err(Code::Forbidden.because(format!(
                "this hospital must keep records for {days} days: yours until {}",
                time::rfc3339(until)
            ))),
            _ => Ok(()),
        }
    }

    /// The IDs of the patient's documents that the chain places at this hospital.
    pub async fn documents_kept(&self, patient: PatientId) -> Result<std::collections::BTreeSet<String>> {
        let (patient, hospital_id) = (patient.to_string(), self.id.0);
        let request =
            medchain_proto::document::QueryDocumentsByPatientRequest { patient, hospital_id, pagination: None };
        let summaries = self.nodes.chain().list(request).await.map_err(unavailable)?;
        Ok(summaries.into_iter().filter_map(|summary| Some(summary.document?.id)).collect())
    }

    /// Destroys the content, the salts, the preferences and the patient's key. It can be run again.
    pub async fn apply_erasure(&self, instructions: &Instructions) -> Result<()> {
        let (patient, generation) = (&instructions.patient, instructions.erasures as i64);
        let mut transaction = self.pool.begin().await.or_unavailable()?;
        let mark = sqlx::query(concat!("UPDATE versions SET ", discarding!(), erasable!()));
        let mark = mark.bind(patient).bind(generation).bind(instructions.erased_through as i64);
        mark.execute(&mut *transaction).await.or_unavailable()?;
        for statement in [
            "DELETE FROM emergency_reasons WHERE patient = $1 AND key_generation < $2",
            "DELETE FROM preferences WHERE patient = $1 AND key_generation < $2",
            // A write that raced the erasure, and was anchored after it, still needs the old key.
            "DELETE FROM patient_keys k WHERE patient = $1 AND generation < $2
             AND NOT EXISTS (SELECT FROM versions v WHERE v.patient = k.patient AND v.key_generation = k.generation)",
        ] {
            sqlx::query(statement).bind(patient).bind(generation).execute(&mut *transaction).await.or_unavailable()?;
        }
        transaction.commit().await.or_unavailable()?;
        self.delete_discarded(Some(patient)).await
    }
}
