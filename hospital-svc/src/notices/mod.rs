//! Tells a patient who reached their record: before anything is decrypted if they asked for that, and otherwise by a queue.

mod courier;
mod webhook;

pub use courier::Courier;
use medchain_proto::hospital::QueryHospitalRequest;
use medchain_proto::privacy::{Instructions, QueryInstructionsRequest};
use medchain_proto::service::LogEntry;
use medchain_sdk::problem::Code;
use medchain_sdk::{PatientId, time};
use serde::{Deserialize, Serialize};
use sqlx::PgExecutor;
use sqlx::types::Json;

use crate::Result;
use crate::access::Access;
use crate::database::OrUnavailable;
use crate::instructions::InForce;
use crate::log::Draft;
use crate::service::Service;

/// With pauses that double up to an hour, this is three days.
const MAX_ATTEMPTS: i32 = 84;

/// Who, when and where. It names no document.
#[derive(Clone, Serialize, Deserialize)]
pub struct Notice {
    pub hospital_id: u64,
    pub patient: String,
    pub actor: String,
    pub role: String,
    pub operation: String,
    pub time: u64,
    pub emergency: bool,
}

impl Notice {
    pub fn of(entry: &LogEntry, hospital_id: u64) -> Self {
        let (patient, actor) = (entry.patient.clone(), entry.actor.clone());
        Self {
            hospital_id,
            patient,
            actor,
            role: entry.role.clone(),
            operation: entry.operation.clone(),
            time: time::now(),
            emergency: entry.emergency_id != 0,
        }
    }

    pub async fn enqueue(&self, database: impl PgExecutor<'_>) -> Result<()> {
        let insert = sqlx::query("INSERT INTO notice_queue (patient, notice) VALUES ($1, $2)");
        insert.bind(&self.patient).bind(Json(self)).execute(database).await.map(drop).or_unavailable()
    }
}

impl Service {
    pub async fn instructions_of(&self, patient: PatientId) -> Result<Instructions> {
        let request = QueryInstructionsRequest { hospital_id: self.id.0, patient: patient.to_string() };
        Ok(self.nodes.query(request).await?.instructions.unwrap_or_default())
    }

    async fn deliver(&self, in_force: &InForce, notice: &Notice) -> Result<()> {
        self.courier.deliver(&in_force.preferences, notice, &self.nodes.key).await.map_err(|cause| {
            self.metrics.notice_failures.inc();
            tracing::warn!("a notice was not accepted: {cause}");
            Code::NotificationUnavailable
                .because("the patient asked to be told of every access, and the notice could not be sent")
        })
    }

    /// Passes once the notice is accepted for delivery or, for a patient without the gate, queued.
    async fn notify(&self, in_force: &InForce, notice: &Notice) -> Result<()> {
        match &in_force.preferences {
            preferences if preferences.notify_on_access => self.deliver(in_force, notice).await,
            preferences if preferences.has_contact() => notice.enqueue(&self.pool).await,
            _ => Ok(()),
        }
    }

    /// For an act of the hospital's own. It goes ahead only if this passes: it is then notified and in the log.
    pub async fn announce(&self, patient: PatientId, operation: &str) -> Result<LogEntry> {
        let height = self.nodes.status().await?.height;
        let admin = self.nodes.query(QueryHospitalRequest { id: self.id.0 }).await?.hospital.unwrap_or_default().admin;
        let mut draft = Draft::administrative(patient, admin, operation, self.anchored_head(patient).await?).at(height);
        let notified = match self.preferences(&self.instructions_of(patient).await?).await? {
            Some(in_force) => self.notify(&in_force, &Notice::of(&draft.entry, self.id.0)).await,
            None => Ok(()),
        };
        if let Err(problem) = &notified {
            draft.entry.outcome = problem.code.name().into();
        }
        let entry = self.log.append(draft).await?;
        notified.map(|()| entry)
    }

    pub async fn notify_now(&self, access: &Access) -> Result<()> {
        match self.preferences(&access.instructions()).await? {
            Some(in_force) if in_force.preferences.has_contact() => {
                self.deliver(&in_force, &Notice::of(&access.draft("").entry, self.id.0)).await
            }
            _ => Ok(()),
        }
    }

    /// The gate before any decryption. One notice covers the same reader for a few minutes.
    pub async fn notify_of(&self, access: &Access) -> Result<()> {
        let Some(instructions) = &access.verdict.instructions else { return Ok(()) };
        let Some(in_force) =
            self.preferences(instructions).await?.filter(|in_force| in_force.preferences.has_contact())
        else {
            return Ok(());
        };
        let notice = Notice::of(&access.draft("").entry, self.id.0);
        let cover = format!("cover/v1 {} {} {}", notice.actor, notice.emergency, instructions.preferences_version);
        let select = sqlx::query_scalar("SELECT sealed FROM notice_covers WHERE patient = $1 AND reader = $2");
        let sealed: Option<Vec<u8>> =
            select.bind(&notice.patient).bind(&notice.actor).fetch_optional(&self.pool).await.or_unavailable()?;
        let since = sealed.and_then(|sealed| {
            in_force.key.open_setting(&cover, &sealed).ok()?.first_chunk().map(|bytes| u64::from_be_bytes(*bytes))
        });
        if since.is_some_and(|since| (since..since + self.settings.notices.cover_seconds).contains(&notice.time)) {
            return Ok(());
        }
        match self.notify(&in_force, &notice).await {
            // No cover is written: it is for a notice that was accepted.
            Err(_) if notice.emergency && access.verdict.pass_notice_outage => return notice.enqueue(&self.pool).await,
            other => other?,
        }
        sqlx::query(
            "INSERT INTO notice_covers VALUES ($1, $2, $3) ON CONFLICT (patient, reader) DO UPDATE SET sealed = $3",
        )
        .bind(&notice.patient)
        .bind(&notice.actor)
        .bind(in_force.key.seal_setting(&cover, &notice.time.to_be_bytes()))
        .execute(&self.pool)
        .await
        .map(drop)
        .or_unavailable()
    }

    /// Tries the notices that are due. Taking one sets its next try, so a crash or another replica loses nothing.
    pub async fn send_queued_notices(&self) -> Result<()> {
        let take = sqlx::query_as(
            "UPDATE notice_queue SET attempts = attempts + 1, due = $1 + 60
             WHERE id IN (SELECT id FROM notice_queue WHERE due <= $1 ORDER BY due, id LIMIT 32 FOR UPDATE SKIP LOCKED)
             RETURNING id, attempts, notice",
        );
        let due: Vec<(i64, i32, Json<Notice>)> =
            take.bind(time::now() as i64).fetch_all(&self.pool).await.or_unavailable()?;
        let tries = due.into_iter().map(async |(id, attempts, Json(notice))| {
            let sent = self.send_queued(&notice).await.is_ok();
            if !sent && attempts >= MAX_ATTEMPTS {
                tracing::error!("gave up on a notice to {} after {attempts} tries", notice.patient);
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
    async fn send_queued(&self, notice: &Notice) -> Result<()> {
        match self.preferences(&self.instructions_of(notice.patient.parse()?).await?).await? {
            Some(in_force) if in_force.preferences.has_contact() => self.deliver(&in_force, notice).await,
            _ => Ok(()),
        }
    }
}
