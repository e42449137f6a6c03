//! Works off a durable queue. A task that fails, panics or hangs waits for its own next try, and holds up no other.

use std::collections::{BTreeMap, HashMap};
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::time;
use tokio::task::{Id, JoinSet};
use tokio::time::timeout;

use super::supervisor::{Job, Next, SECOND, contained};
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

/// The job that works off one queue. A patient takes one of its places at most, and it waits for no place to come free.
pub struct Queued<W> {
    runner: Arc<Runner<W>>,
    /// Each says whether any of its patient's tasks succeeded.
    running: JoinSet<bool>,
    patients: HashMap<Id, String>,
    is_draining: bool,
}

struct Runner<W> {
    database: Database,
    metrics: Metrics,
    worker: W,
}

impl<W: Worker> Job for Queued<W> {
    const NAME: &'static str = W::NAME;
    const DEADLINE: Duration = W::DEADLINE.saturating_add(Duration::from_secs(60));

    async fn step(&mut self) -> Result<Next> {
        // What is in the queue is worked off even if no more can be added.
        let filled = if std::mem::take(&mut self.is_draining) { Ok(()) } else { self.runner.worker.fill().await };

        self.start_due().await?;
        let mut ended = timeout(SECOND, self.running.join_next_with_id()).await.ok().flatten();
        while let Some(outcome) = ended {
            let (id, has_success) = outcome.unwrap_or_else(|panicked| (panicked.id(), false));
            self.patients.remove(&id);
            self.is_draining |= has_success;
            ended = self.running.try_join_next_with_id();
        }

        let failing = tasks::count_failing(&self.runner.database, W::QUEUE).await?;
        self.runner.metrics.failing_tasks.get_or_create(&[("queue", W::QUEUE.name())]).set(failing);
        filled.map(|()| Next::at_once_if(self.is_draining || !self.running.is_empty()))
    }
}

impl<W: Worker> Queued<W> {
    pub fn new(database: Database, metrics: Metrics, worker: W) -> Self {
        let runner = Arc::new(Runner { database, metrics, worker });
        Self { runner, running: JoinSet::new(), patients: HashMap::new(), is_draining: false }
    }

    async fn start_due(&mut self) -> Result<()> {
        let (busy, now) = (Vec::from_iter(self.patients.values().map(String::as_str)), time::now());
        let free = u64::from(W::AT_ONCE).saturating_sub(busy.len() as u64);
        let mut by_patient = BTreeMap::<_, Vec<_>>::new();
        for claim in tasks::claim(&self.runner.database, W::QUEUE, &busy, free, now, now + CLAIM_SECONDS).await? {
            by_patient.entry(claim.patient.clone()).or_default().push(claim);
        }

        for (patient, claims) in by_patient {
            let runner = self.runner.clone();
            let started = self.running.spawn(async move { runner.work_in_order(claims).await });
            self.patients.insert(started.id(), patient);
        }
        Ok(())
    }
}

impl<W: Worker> Runner<W> {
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
