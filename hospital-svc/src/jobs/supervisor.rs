//! Runs each job for as long as the service does. A step that fails, panics or hangs is counted, and tried again.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::FutureExt;
use medchain_sdk::problem::Code;
use medchain_sdk::time;
use tokio::time::{sleep, timeout};

use crate::Result;
use crate::base::{Backoff, Metrics};

pub const SECOND: Duration = Duration::from_secs(1);
const AFTER_FAILURE: Backoff = Backoff::seconds(1, 4);
const LONGEST_REST: Duration = Duration::from_secs(120);

/// When a job wants its next step.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Next {
    AtOnce,
    AfterRest,
}

impl Next {
    pub fn at_once_if(has_more: bool) -> Self {
        if has_more { Self::AtOnce } else { Self::AfterRest }
    }
}

pub trait Job: Send + 'static {
    /// Its label in the metrics.
    const NAME: &'static str;
    /// For one step, which must be safe to drop at any point.
    const DEADLINE: Duration;

    fn step(&mut self) -> impl Future<Output = Result<Next>> + Send;

    fn rest(&mut self) -> impl Future<Output = ()> + Send {
        sleep(SECOND)
    }
}

/// Turns a panic or a missed deadline into an error.
pub(super) async fn contained<T>(deadline: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    match timeout(deadline, AssertUnwindSafe(work).catch_unwind()).await {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_)) => Err(Code::StorageUnavailable.because("it panicked")),
        Err(_) => Err(Code::StorageUnavailable.because(format!("it took over {} seconds", deadline.as_secs()))),
    }
}

pub struct Supervisor {
    metrics: Metrics,
}

impl Supervisor {
    pub fn new(metrics: Metrics) -> Self {
        Self { metrics }
    }

    pub fn start(&self, job: impl Job) {
        tokio::spawn(run(job, self.metrics.clone()));
    }
}

async fn run<J: Job>(mut job: J, metrics: Metrics) {
    let label = [("name", J::NAME)];
    let succeeded = metrics.job_succeeded.get_or_create(&label).clone();
    let overdue = metrics.job_overdue.get_or_create(&label).clone();
    let failed = metrics.job_failures.get_or_create(&label).clone();
    let expect_success = || overdue.set((time::now() + (LONGEST_REST + J::DEADLINE).as_secs()) as i64);

    expect_success();
    let mut failures = 0_u32;
    loop {
        match contained(J::DEADLINE, async { job.step().await }).await {
            Ok(next) => {
                if std::mem::take(&mut failures) > 0 {
                    tracing::info!("the job {} works again", J::NAME);
                }
                succeeded.set(time::now() as i64);
                expect_success();
                if next == Next::AfterRest {
                    let _ = contained(LONGEST_REST, async { job.rest().map(Ok).await }).await;
                }
            }
            Err(problem) => {
                if failures == 0 {
                    tracing::warn!("the job {} is held up: {}", J::NAME, problem.detail);
                }
                failures = failures.saturating_add(1);
                failed.inc();
                sleep(AFTER_FAILURE.after(failures)).await;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Troubled(u32);

    impl Job for Troubled {
        const NAME: &'static str = "troubled";
        const DEADLINE: Duration = Duration::from_secs(60);

        async fn step(&mut self) -> Result<Next> {
            self.0 += 1;
            match self.0 {
                1 => panic!("a bug"),
                2 => Err(Code::ChainUnavailable.because("an outage")),
                3 => std::future::pending().await,
                _ => Ok(Next::AfterRest),
            }
        }
    }

    #[tokio::test(start_paused = true)]
    async fn a_job_goes_on_after_a_panic_a_failure_and_a_hang() {
        let (metrics, label) = (Metrics::new(), [("name", Troubled::NAME)]);
        Supervisor::new(metrics.clone()).start(Troubled(0));
        let seen = || {
            (metrics.job_failures.get_or_create(&label).get(), metrics.job_succeeded.get_or_create(&label).get() > 0)
        };

        sleep(30 * SECOND).await;
        assert_eq!(seen(), (2, false));
        assert!(metrics.job_overdue.get_or_create(&label).get() > 0, "a job that never succeeds must fall overdue");
        sleep(60 * SECOND).await;
        assert_eq!(seen(), (3, true));
    }
}
