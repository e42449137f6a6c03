//! Notices that hold up nothing, and are tried until they are accepted.

use medchain_sdk::time;
use serde::Deserialize;
use serde_json::Value;
use sqlx::PgExecutor;
use sqlx::types::Json;

use super::Notice;
use crate::Result;
use crate::database::OrUnavailable;
use crate::service::Service;

/// With pauses that double up to an hour, this is three days.
const MAX_ATTEMPTS: i32 = 84;

impl Notice {
    pub async fn enqueue(&self, database: impl PgExecutor<'_>) -> Result<()> {
        let insert = sqlx::query("INSERT INTO notice_queue (patient, notice) VALUES ($1, $2)");
        insert.bind(&self.patient).bind(Json(self)).execute(database).await.map(drop).or_unavailable()
    }
}

impl Service {
    /// Tries the notices that are due. Taking one sets its next try, so a crash or another replica loses nothing.
    pub async fn send_queued_notices(&self) -> Result<()> {
        let take = sqlx::query_as(
            "UPDATE notice_queue SET attempts = attempts + 1, due = $1 + 60
             WHERE id IN (SELECT id FROM notice_queue WHERE due <= $1 ORDER BY due, id LIMIT 32 FOR UPDATE SKIP LOCKED)
             RETURNING id, attempts, patient, notice",
        );
        let due: Vec<(i64, i32, String, Value)> =
            take.bind(time::now() as i64).fetch_all(&self.pool).await.or_unavailable()?;
        let tries = due.into_iter().map(async |(id, attempts, patient, notice)| {
            let sent = self.send_queued(notice).await.is_ok();
            if !sent && attempts >= MAX_ATTEMPTS {
                tracing::error!("gave up on a notice to {patient} after {attempts} tries");
            }
            let settle = match sent || attempts >= MAX_ATTEMPTS {
                true => sqlx::query("DELETE FROM notice_queue WHERE id = $1").bind(id),
                false => {
                    let pause = (1 << attempts.clamp(0, 12)).min(3600);
                    sqlx::query("UPDATE notice_queue SET due = $2 WHERE id = $1")
                        .bind(id)
                        .bind(time::now() as i64 + pause)
                }
            };
            settle.execute(&self.pool).await.or_unavailable()
        });
        futures::future::try_join_all(tries).await.map(drop)
    }

    /// The address is looked up now, so the queue never holds one.
    async fn send_queued(&self, stored: Value) -> Result<()> {
        let notice =
            &Notice::deserialize(stored).map_err(|_| self.metrics.violation("a queued notice is damaged".into()))?;
        match self.preferences(&self.instructions_of(notice.patient.parse()?).await?).await? {
            Some(in_force) if in_force.preferences.has_contact() => self.deliver(&in_force, notice).await,
            _ => Ok(()),
        }
    }
}
