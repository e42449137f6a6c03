//! Tells a patient who reached their record: before anything is decrypted if they asked for that, and otherwise by a queue.

mod courier;
mod named;
mod webhook;

use std::sync::Arc;
use std::time::Duration;

pub use courier::Courier;
use medchain_proto::privacy::Instructions;
use medchain_proto::service::LogEntry;
use medchain_sdk::client::Names;
use medchain_sdk::preferences::Preferences;
use medchain_sdk::problem::Code;
use medchain_sdk::request::op;
use medchain_sdk::{PatientId, time};
use named::Named;

use super::directory::Directory;
use super::log::{Draft, Entry, Log};
use super::preferences::PreferenceBook;
use crate::Result;
use crate::base::{Backoff, Metrics};
use crate::node::Node;
use crate::store::notice_queue::{self, Notice, Queued};
use crate::store::{Connection, Database, notice_covers};

const DELIVERY_TIMEOUT: Duration = Duration::from_secs(10);
const BETWEEN_TRIES: Backoff = Backoff::seconds(2, 3600);
const MAX_ATTEMPTS: u32 = 84;

pub struct Notices {
    database: Database,
    node: Arc<Node>,
    log: Arc<Log>,
    preferences: Arc<PreferenceBook>,
    directory: Arc<Directory>,
    courier: Courier,
    metrics: Metrics,
    cover_seconds: u64,
}

/// A cover from the future counts for nothing, so a clock that was wrong cannot lengthen one.
fn is_covered(since: u64, seconds: u64, now: u64) -> bool {
    (since..since.saturating_add(seconds)).contains(&now)
}

impl Notices {
    pub fn new(
        database: Database,
        node: Arc<Node>,
        log: Arc<Log>,
        preferences: Arc<PreferenceBook>,
        (directory, courier): (Arc<Directory>, Courier),
        metrics: Metrics,
        cover_seconds: u64,
    ) -> Self {
        Self { database, node, log, preferences, directory, courier, metrics, cover_seconds }
    }

    fn notice_of(&self, entry: &LogEntry) -> Notice {
        Notice {
            hospital_id: self.node.hospital_id().0,
            patient: entry.patient.clone(),
            actor: entry.actor.clone(),
            role: entry.role.clone(),
            operation: entry.operation.clone(),
            time: time::now(),
            emergency: entry.emergency_id != 0,
        }
    }

    /// Refuses a contact that could never be reached.
    pub async fn check_contacts(&self, preferences: &Preferences) -> Result<()> {
        self.courier.check_contacts(preferences).await
    }

    async fn deliver(&self, preferences: &Preferences, notice: &Notice) -> Result<()> {
        let names = self.directory.names(Names::subjects_of(&notice.actor).collect()).await;
        let named = Named { notice, actor_name: names.of_address(notice.hospital_id, &notice.actor, notice.time) };

        self.courier.deliver(preferences, &named).await.map_err(|cause| {
            self.metrics.notice_failures.inc();
            tracing::warn!("a notice was not accepted: {cause}");
            Code::NotificationUnavailable
                .because("the patient asked to be told of every access, and the notice could not be sent")
        })
    }

    pub async fn enqueue(&self, connection: &mut Connection, notice: &Notice) -> Result<()> {
        Ok(notice_queue::add(connection, notice).await?)
    }

    /// Passes once the notice is accepted for delivery or, for a patient without the gate, queued.
    async fn notify(&self, preferences: &Preferences, notice: &Notice) -> Result<()> {
        if preferences.notify_on_access {
            self.deliver(preferences, notice).await
        } else if preferences.has_contact() {
            self.enqueue(&mut self.database.connection().await?, notice).await
        } else {
            Ok(())
        }
    }

    /// For an act of the hospital's own. It goes ahead only if this passes: it is then notified and in the log.
    pub async fn announce(&self, patient: PatientId, operation: &str) -> Result<Entry> {
        let height = self.node.status().await?.height;
        let admin = self.node.hospital(self.node.hospital_id()).await?.admin;
        let mut draft = Draft::administrative(patient, admin, operation, self.node.log_head(patient).await?).at(height);

        let notified = match self.preferences.in_force(&self.node.instructions(patient).await?).await? {
            Some(in_force) => self.notify(&in_force.preferences, &self.notice_of(&draft.entry)).await,
            None => Ok(()),
        };
        if let Err(problem) = &notified {
            draft.entry.outcome = problem.code.name().into();
        }

        let entry = self.log.append(draft).await?;
        notified.map(|()| entry)
    }

    /// For an act that takes the contact away, so that no later try could reach it.
    pub async fn tell_now(&self, instructions: &Instructions, about: &Draft) -> Result<()> {
        match self.preferences.with_contact(instructions).await? {
            Some(in_force) => self.deliver(&in_force.preferences, &self.notice_of(&about.entry)).await,
            None => Ok(()),
        }
    }

    /// The gate before any decryption. One notice covers the same reader for a few minutes.
    pub async fn require_told(
        &self,
        instructions: &Instructions,
        about: &Draft,
        allow_without_notice: bool,
    ) -> Result<()> {
        let Some(in_force) = self.preferences.with_contact(instructions).await? else { return Ok(()) };
        let notice = self.notice_of(&about.entry);

        // A notice that a name was seen must not stand for the documents that are read next.
        let whole = format!("cover/v1 {} {} {}", notice.actor, notice.emergency, instructions.version);
        let is_glance = [op::FIND_PATIENT, op::READ_IDENTITY, op::ENROL_PATIENT].contains(&notice.operation.as_str());
        let cover = if is_glance { format!("{whole} identity") } else { whole.clone() };

        let sealed = notice_covers::find(&self.database, &notice.patient, &notice.actor).await?;
        let opened = [&whole, &cover].into_iter().find_map(|one| in_force.key.open_setting(one, sealed.as_ref()?));
        let since = opened.and_then(|plain| Some(u64::from_be_bytes(*plain.first_chunk()?)));
        if since.is_some_and(|since| is_covered(since, self.cover_seconds, notice.time)) {
            return Ok(());
        }

        match self.notify(&in_force.preferences, &notice).await {
            // No cover is written: it is for a notice that was accepted.
            Err(_) if notice.emergency && allow_without_notice => {
                return self.enqueue(&mut self.database.connection().await?, &notice).await;
            }
            other => other?,
        }
        let sealed = in_force.key.seal_setting(&cover, &notice.time.to_be_bytes());
        Ok(notice_covers::save(&self.database, &notice.patient, &notice.actor, &sealed.bytes).await?)
    }

    /// Tries some of the queued notices that are due, and gives how many.
    pub async fn send_due(&self) -> Result<usize> {
        let due = notice_queue::take_due(&self.database, time::now()).await?;
        let tries = futures::future::join_all(due.iter().map(|queued| self.try_queued(queued))).await;
        tries.into_iter().collect::<Result<()>>().map(|()| due.len())
    }

    async fn try_queued(&self, queued: &Queued) -> Result<()> {
        match &queued.notice {
            None => drop(self.metrics.violation("a queued notice is damaged".into())),
            Some(notice) if self.send(notice).await.is_ok() => {}
            Some(notice) if queued.attempts >= MAX_ATTEMPTS => {
                tracing::error!("gave up on a notice to {} after {} tries", notice.patient, queued.attempts);
            }
            Some(_) => {
                let due = time::now() + BETWEEN_TRIES.after(queued.attempts).as_secs();
                return Ok(notice_queue::postpone(&self.database, queued, due).await?);
            }
        }
        Ok(notice_queue::remove(&self.database, queued).await?)
    }

    /// The address is looked up now, so the queue never holds one.
    async fn send(&self, notice: &Notice) -> Result<()> {
        match self.preferences.with_contact(&self.node.instructions(notice.patient.parse()?).await?).await? {
            Some(in_force) => self.deliver(&in_force.preferences, notice).await,
            None => Ok(()),
        }
    }
}

#[test]
fn a_cover_holds_from_its_notice_for_its_length() {
    assert_eq!([999, 1000, 1299, 1300].map(|now| is_covered(1000, 300, now)), [false, true, true, false]);
    assert!(!is_covered(1000, 0, 1000) && is_covered(1000, u64::MAX, 1001));
}

#[test]
fn a_queued_notice_is_tried_for_three_days() {
    let waited: Duration = (1..MAX_ATTEMPTS).map(|attempts| BETWEEN_TRIES.after(attempts)).sum();
    assert_eq!(waited.as_secs() / 86_400, 3);
}
