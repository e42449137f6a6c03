//! The scheduled scrub: a task for each patient, so an error or a restart costs only that patient's turn.

use std::time::Duration;

use medchain_sdk::time;

use super::queue::{Worker, for_each};
use super::scrubber::Scrubber;
use crate::Result;
use crate::base::{Backoff, Metrics};
use crate::store::Database;
use crate::store::scrub::{self, Schedule};
use crate::store::tasks::{self, Backlog, Claim, Queue, Task};

pub struct Scrub {
    pub database: Database,
    pub scrubber: Scrubber,
    pub metrics: Metrics,
    /// Zero is never.
    pub interval_seconds: u64,
}

/// A patient who keeps failing keeps a scrub from finishing, but not the next from starting.
fn is_due(schedule: Schedule, backlog: Backlog, interval: u64, now: u64) -> bool {
    interval > 0 && backlog != Backlog::Untried && schedule.started_at.saturating_add(interval) <= now
}

/// Two intervals after the last scrub finished or, if none has, after the database was made. Zero with no schedule.
fn overdue_at(schedule: Schedule, interval: u64) -> u64 {
    let since = if schedule.finished_at > 0 { schedule.finished_at } else { schedule.scheduled_since };
    if interval == 0 { 0 } else { since.saturating_add(interval.saturating_mul(2)).min(i64::MAX as u64) }
}

impl Worker for Scrub {
    const NAME: &'static str = "scrub";
    const QUEUE: Queue = Queue::Scrub;
    const DEADLINE: Duration = Duration::from_secs(6 * 3600);
    const AT_ONCE: u32 = 1;
    const BETWEEN_TRIES: Backoff = Backoff::seconds(1, 3600);

    async fn fill(&self) -> Result<()> {
        let mut schedule = scrub::schedule(&self.database).await?;
        let backlog = tasks::backlog(&self.database, Self::QUEUE).await?;
        if schedule.is_under_way && backlog == Backlog::Empty {
            scrub::finish(&self.database, schedule, time::now()).await?;
            schedule = scrub::schedule(&self.database).await?;
        }

        self.metrics.scrub_finished.set(schedule.finished_at as i64);
        self.metrics.scrub_faults.set(schedule.faults as i64);
        self.metrics.scrub_overdue.set(overdue_at(schedule, self.interval_seconds) as i64);

        if is_due(schedule, backlog, self.interval_seconds, time::now()) {
            let everybody = for_each(self.scrubber.patients().await?, Task::Scrub);
            let lost_names = self.scrubber.scrub_directory().await?.len();
            let mut transaction = self.database.begin().await?;
            if scrub::start(&mut transaction, schedule, time::now()).await? {
                tasks::add(&mut transaction, &everybody).await?;
                scrub::add_faults(&mut transaction, lost_names as u64).await?;
            }
            transaction.commit().await?;
        }
        Ok(())
    }

    async fn carry_out(&self, claim: &Claim, _: &Task) -> Result<()> {
        let found = self.scrubber.scrub(&claim.patient).await;
        // A fault has raised its alert by now. It is counted by the try that checks everything.
        if let Some(problem) = found.unchecked.into_iter().next() {
            return Err(problem);
        }
        if found.faults.is_empty() {
            return Ok(());
        }

        let mut transaction = self.database.begin().await?;
        if tasks::finish(&mut transaction, claim).await? {
            scrub::add_faults(&mut transaction, found.faults.len() as u64).await?;
        }
        Ok(transaction.commit().await?)
    }
}

#[test]
fn a_scrub_starts_after_its_interval_once_every_patient_has_been_tried() {
    let due =
        |backlog, interval, now| is_due(Schedule { started_at: 100, ..Schedule::default() }, backlog, interval, now);
    assert_eq!([159, 160].map(|now| due(Backlog::Empty, 60, now)), [false, true]);
    assert_eq!([Backlog::OnlyFailing, Backlog::Untried].map(|backlog| due(backlog, 60, 999)), [true, false]);
    assert!(!due(Backlog::Empty, 0, 999) && !due(Backlog::Empty, u64::MAX, 999));
}

#[test]
fn a_scrub_falls_overdue_even_if_none_has_ever_finished() {
    let never = Schedule { scheduled_since: 100, started_at: 900, ..Schedule::default() };
    assert_eq!([never, Schedule { finished_at: 500, ..never }].map(|schedule| overdue_at(schedule, 60)), [220, 620]);
    assert_eq!(overdue_at(never, 0), 0);
}
