//! Does what the chain has asked for. Where a task could do harm, the chain is asked again, so a forged one does none.

use std::sync::Arc;
use std::time::Duration;

use medchain_sdk::PatientId;
use medchain_sdk::problem::Code;

use super::queue::Worker;
use crate::Result;
use crate::components::content::Shelf;
use crate::components::erasure::Erasure;
use crate::components::log::{Draft, Log};
use crate::components::notices::Notices;
use crate::components::offline::Mirrors;
use crate::node::{Node, unavailable};
use crate::store::notice_queue::Notice;
use crate::store::tasks::{self, Claim, Queue, Task};
use crate::store::{self, Database, follower};

pub struct ChainTasks {
    pub database: Database,
    pub node: Arc<Node>,
    pub log: Arc<Log>,
    pub notices: Arc<Notices>,
    pub mirrors: Arc<Mirrors>,
    pub shelf: Arc<Shelf>,
    pub erasure: Arc<Erasure>,
}

impl Worker for ChainTasks {
    const NAME: &'static str = "chain_tasks";
    const QUEUE: Queue = Queue::Chain;
    const DEADLINE: Duration = Duration::from_secs(60);

    async fn carry_out(&self, claim: &Claim, task: &Task) -> Result<()> {
        // Another replica may have made the task, from a node that is ahead of ours.
        self.node.require_height(follower::position(&self.database).await?.height);
        self.node.status().await?;

        let patient = claim.patient.parse()?;
        match task {
            Task::Publish { document_id, version } => {
                let anchor = self.node.version(document_id, *version).await?;
                self.shelf.publish_staged(&anchor.ok_or_else(|| unavailable("it lacks the anchor"))?).await
            }
            Task::Erase { .. } => self.erase(patient).await,
            Task::Adopt { .. } => self.shelf.adopt(patient, &Vec::from_iter(self.node.custody(patient).await?)).await,
            Task::LogRecovery { hospital_id, actor, operation, height, .. } => {
                if *hospital_id != self.node.hospital_id().0 && !self.has_preferences(patient).await? {
                    return Ok(());
                }
                let anchored = self.node.log_head(patient).await?;
                let draft = Draft::administrative(patient, actor.clone(), operation, anchored).at(*height);
                self.log.append_once(claim, &draft).await
            }
            Task::Notify { notice, .. } => self.notify_once(claim, patient, notice).await,
            Task::OutdateMirror { .. } => self.outdate_mirror(&claim.patient).await,
            Task::Log { .. } | Task::Replay | Task::Delete | Task::Scrub => {
                Err(Code::InvalidRequest.because("it is in the wrong queue"))
            }
        }
    }
}

impl ChainTasks {
    async fn has_preferences(&self, patient: PatientId) -> Result<bool> {
        Ok(!self.node.instructions(patient).await?.preferences_hash.is_empty())
    }

    /// It erases what it can at once, and stays until every earlier version has been published and erased too.
    async fn erase(&self, patient: PatientId) -> Result<()> {
        let has_arrivals = tasks::has_arrivals(&self.database, &patient.to_string()).await?;
        self.erasure.carry_out(&self.node.instructions(patient).await?).await?;

        let waiting = || Code::StorageUnavailable.because("an earlier version has still to be published");
        (!has_arrivals).then_some(()).ok_or_else(waiting)
    }

    async fn notify_once(&self, claim: &Claim, patient: PatientId, notice: &Notice) -> Result<()> {
        if !self.has_preferences(patient).await? {
            return Ok(());
        }
        let mut transaction = self.database.begin().await?;
        if tasks::finish(&mut transaction, claim).await? {
            self.notices.enqueue(&mut transaction, notice).await?;
        }
        Ok(transaction.commit().await?)
    }

    async fn outdate_mirror(&self, patient: &str) -> Result<()> {
        let mut transaction = self.database.begin().await?;
        if !self.mirrors.outdate(&mut transaction, &[patient]).await?.is_empty() {
            return Err(store::Error::Held.into());
        }
        Ok(transaction.commit().await?)
    }
}
