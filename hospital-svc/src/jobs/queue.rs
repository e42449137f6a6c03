//! Works off a durable queue. A task that fails, panics or hangs waits for its own next try, and holds up no other.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::time::Duration;

use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::time;

use super::supervisor::{Job, Next, contained};
use crate::Result;
use crate::base::{Backoff, Metrics, storage_failed};
use crate::store::Database;
use crate::store::tasks::{self, Claim, Queue, Task};

/// After a crash, another replica takes a task this much later. A running task renews it.
const CLAIM_SECONDS: u64 = 30;
/// An outage of the chain is no fault of the task's, so the task goes on soon after it.
const WITHOUT_CHAIN: Backoff = Backoff::seconds(1, 4);

pub trait Worker: Send + Sync + 'static {
    /// The job's label in the metrics.
    const NAME: &'static str;
    const QUEUE: Queue;
    /// For one task, which must be safe to drop at any point, and to run twice.
    const DEADLINE: Duration;
    const AT_ONCE: u32 = 4;
    const BETWEEN_TRIES: Backoff = Backoff::seconds(1, 60);

    /// Adds the tasks that have become due, where nothing else adds them.
    fn fill(&self) -> impl Future<Output = Result<()>> + Send {
        async { Ok(()) }
    }

    fn carry_out(&self, claim: &Claim, task: &Task) -> impl Future<Output = Result<()>> + Send;
}

/// The same task for each of these patients.
pub(super) fn for_each(patients: impl IntoIterator<Item = String>, task: Task) -> Vec<(String, Task)> {
    patients.into_iter().map(|patient| (patient, task.clone())).collect()
}

fn pause(problem: &Problem, between_tries: Backoff, failures: u32) -> Duration {
    if problem.code == Code::ChainUnavailable { WITHOUT_CHAIN } else { between_tries }.after(failures)
}

/// The job that works off one queue.
pub struct Queued<W> {
    database: Database,
    metrics: Metrics,
    worker: W,
    is_draining: bool,
}

impl<W: Worker> Job for Queued<W> {
    const NAME: &'static str = W::NAME;
    const DEADLINE: Duration = W::DEADLINE.saturating_mul(W::AT_ONCE).saturating_add(Duration::from_secs(60));

    async fn step(&mut self) -> Result<Next> {
        // What is in the queue is worked off even if no more can be added.
        let filled = if std::mem::take(&mut self.is_draining) { Ok(()) } else { self.worker.fill().await };

        let now = time::now();
        let claims = tasks::claim(&self.database, W::QUEUE, W::AT_ONCE.into(), now, now + CLAIM_SECONDS).await?;
        let mut by_patient = BTreeMap::<_, Vec<_>>::new();
        for claim in claims {
            by_patient.entry(claim.patient.clone()).or_default().push(claim);
        }
        let done = futures::future::join_all(by_patient.into_values().map(|claims| self.work_in_order(claims))).await;

        let failing = tasks::count_failing(&self.database, W::QUEUE).await?;
        self.metrics.failing_tasks.get_or_create(&[("queue", W::QUEUE.name())]).set(failing);
        self.is_draining = done.contains(&true);
        filled.map(|()| Next::at_once_if(self.is_draining))
    }
}

impl<W: Worker> Queued<W> {
    pub fn new(database: Database, metrics: Metrics, worker: W) -> Self {
        Self { database, metrics, worker, is_draining: false }
    }

    /// Says whether any succeeded.
    async fn work_in_order(&self, claims: Vec<Claim>) -> bool {
        let mut has_success = false;
        for claim in &claims {
            match self.work(claim).await {
                Ok(()) => has_success = true,
                Err(problem) => self.postpone(claim, &problem).await,
            }
        }
        has_success
    }

    async fn work(&self, claim: &Claim) -> Result<()> {
        match &claim.task {
            Some(task) => tokio::select! {
                outcome = contained(W::DEADLINE, async { self.worker.carry_out(claim, task).await }) => outcome?,
                never = self.keep_claimed(claim) => match never {},
            },
            None => {
                drop(self.metrics.violation(format!("task {} of the {} queue is damaged", claim.id, W::QUEUE.name())))
            }
        }
        Ok(tasks::finish(&mut self.database.connection().await?, claim).await.map(drop)?)
    }

    async fn keep_claimed(&self, claim: &Claim) -> Infallible {
        loop {
            tokio::time::sleep(Duration::from_secs(CLAIM_SECONDS / 3)).await;
            let _ = tasks::postpone(&self.database, claim, claim.failures, time::now() + CLAIM_SECONDS).await;
        }
    }

    /// If this fails too, the claim runs out by itself.
    async fn postpone(&self, claim: &Claim, problem: &Problem) {
        let failures = claim.failures + 1;
        if failures.is_power_of_two() {
            let (queue, patient) = (W::QUEUE.name(), claim.patient.escape_debug());
            tracing::warn!(
                "task {} of the {queue} queue, for {patient}, failed at try {failures}: {}",
                claim.id,
                problem.detail
            );
        }
        let due = time::now() + pause(problem, W::BETWEEN_TRIES, failures).as_secs();
        let _ = tasks::postpone(&self.database, claim, failures, due).await.map_err(storage_failed);
    }
}

#[test]
fn a_task_backs_off_for_its_own_fault_and_not_for_the_chains() {
    let waits = |code: Code| pause(&code.because(""), Backoff::seconds(1, 60), 20).as_secs();
    assert_eq!([Code::StorageUnavailable, Code::ChainUnavailable].map(waits), [60, 4]);
}
