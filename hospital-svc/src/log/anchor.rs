//! Anchors the head of every log that has grown, in batches.

use medchain_proto::audit::{LogAnchor, LogHead, MsgAnchorLogs, QueryLogHeadRequest};
use medchain_sdk::PatientId;
use medchain_sdk::digest::Hash;

use crate::Result;
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::service::Service;

const MAX_LOGS: i64 = 2000;

impl Service {
    pub async fn anchored_head(&self, patient: PatientId) -> Result<Option<LogHead>> {
        Ok(self.nodes.query(QueryLogHeadRequest { hospital_id: self.id.0, patient: patient.to_string() }).await?.head)
    }

    /// Two replicas may send the same head: the chain ignores the second.
    pub async fn anchor_logs(&self) -> Result<()> {
        // In random order, so that under overload no log is always last.
        let select = sqlx::query_as(
            "SELECT patient, length, head FROM log_heads WHERE length > anchored ORDER BY random() LIMIT $1",
        );
        let mut grown: Vec<(String, i64, String)> =
            select.bind(MAX_LOGS).fetch_all(&self.pool).await.or_unavailable()?;
        self.metrics.unanchored_logs.set(grown.len() as i64);
        // One damaged row must not hold back the others' anchors.
        grown.retain(|(patient, length, head)| {
            patient.parse::<PatientId>().is_ok() && head.parse::<Hash>().is_ok() && (1..i64::MAX).contains(length)
        });
        if grown.is_empty() {
            return Ok(());
        }
        let logs = grown.iter().map(|(patient, length, head)| LogAnchor {
            patient: patient.clone(),
            length: *length as u64,
            head: head.clone(),
        });
        let message = MsgAnchorLogs {
            service_account: self.nodes.service_account().to_string(),
            hospital_id: self.id.0,
            logs: logs.collect(),
        };
        self.nodes.status().await?;
        self.nodes.send(message, self.nodes.deadline()).await.map_err(unavailable)?;
        sqlx::query(
            "WITH locked AS (SELECT patient FROM log_heads WHERE patient = ANY($1) ORDER BY patient COLLATE \"C\" FOR UPDATE)
             UPDATE log_heads h SET anchored = greatest(h.anchored, sent.length)
             FROM locked JOIN unnest($1::text[], $2::bigint[]) AS sent (patient, length) USING (patient)
             WHERE h.patient = sent.patient",
        )
        .bind(grown.iter().map(|row| row.0.as_str()).collect::<Vec<_>>())
        .bind(grown.iter().map(|row| row.1).collect::<Vec<_>>())
        .execute(&self.pool)
        .await
        .or_unavailable()?;
        self.log.writer.grown.notify_one();
        Ok(())
    }
}
