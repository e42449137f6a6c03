//! Tells a patient who reached their record: before anything is decrypted if they asked for that, and otherwise by a queue.

mod courier;
mod queue;
mod webhook;

pub use courier::Courier;
use medchain_proto::hospital::QueryHospitalRequest;
use medchain_proto::service::LogEntry;
use medchain_sdk::problem::Code;
use medchain_sdk::{PatientId, time};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::access::Access;
use crate::database::OrUnavailable;
use crate::instructions::InForce;
use crate::log::Draft;
use crate::service::Service;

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
}

impl Service {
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
        let cover = format!("cover/v1 {} {} {}", notice.actor, notice.emergency, instructions.version);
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
            Err(_) if notice.emergency && access.verdict.allow_without_notice => {
                return notice.enqueue(&self.pool).await;
            }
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
}
