//! Gives lanes their turns: all that have something new, and a few held ones each second.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use tokio::task::{self, JoinSet};
use tokio::time::{Instant, sleep, timeout};

use super::filer::Filer;
use super::stop::Stop;
use crate::spool::{Reason, Token, Turn};

const MAX_LANES: usize = 512;
/// Each may cost a look-up, and new messages need most of the hospital's rate for those.
const HELD_LANES_PER_SECOND: usize = 5;
/// Another process's messages ring no bell.
const POLL: Duration = Duration::from_millis(200);
/// Lets arrivals gather, so that each does not cost a look at the lanes.
const BREATH: Duration = Duration::from_millis(10);
/// With this many under way, more gather for longer. Writes that leave together share the hospital's commits and blocks.
const BUSY_LANES: usize = 32;
const BUSY_BREATH: Duration = Duration::from_millis(600);
const OUTAGE_PAUSE: Duration = Duration::from_secs(2);
const RATE_PAUSE: Duration = Duration::from_millis(500);
const LOG_PAUSE: Duration = Duration::from_secs(30);
const UPKEEP_PAUSE: Duration = Duration::from_secs(3600);

struct Turns {
    filer: Filer,
    tasks: JoinSet<Option<Stop>>,
    running: HashMap<task::Id, Token>,
    next_held: Instant,
    next_log: Instant,
}

/// Gives what cut it short.
async fn take(filer: Filer, turn: Turn) -> Option<Stop> {
    let stop = filer.take_turn(turn.lane).await.err();
    let pause = stop.as_ref().map(|stop| if matches!(stop, Stop::TooFast) { RATE_PAUSE } else { OUTAGE_PAUSE });
    filer.spool.end_turn(turn, pause).await.err().map(Stop::from).or(stop)
}

impl Turns {
    async fn start_due(&mut self, is_fresh: bool, most: usize) -> anyhow::Result<()> {
        let busy = HashSet::<Token>::from_iter(self.running.values().copied());
        let most = most.min(MAX_LANES - busy.len());
        let due = self.filer.spool.due(is_fresh, busy.len() + most).await?;
        for turn in due.into_iter().filter(|turn| !busy.contains(&turn.lane)).take(most) {
            self.running.insert(self.tasks.spawn(take(self.filer.clone(), turn)).id(), turn.lane);
        }
        Ok(())
    }

    fn note(&mut self, stop: &Stop) {
        self.filer.metrics.failures.inc();
        if Instant::now() >= self.next_log {
            self.next_log = Instant::now() + LOG_PAUSE;
            match stop {
                Stop::Outage(why) | Stop::Unanswered(why) => tracing::warn!("filing waits, and nothing is lost: {why}"),
                _ => tracing::warn!(
                    "filing is slowed by the hospital's limits.signer_requests_per_second or matches_per_minute"
                ),
            }
        }
    }

    /// Gives how long to wait before the next.
    async fn step(&mut self) -> Duration {
        let mut stops = Vec::new();
        while let Some(ended) = self.tasks.try_join_next_with_id() {
            let (id, stop) =
                ended.unwrap_or_else(|failure| (failure.id(), Some(Stop::Outage("a turn panicked".into()))));
            self.running.remove(&id);
            stops.extend(stop);
        }
        // In an outage every lane would fail alike.
        let is_outage = stops.iter().any(|stop| !matches!(stop, Stop::TooFast));
        if is_outage {
            sleep(POLL).await;
        }

        stops.extend(
            self.start_due(true, if is_outage { HELD_LANES_PER_SECOND } else { MAX_LANES }).await.err().map(Stop::from),
        );
        if Instant::now() >= self.next_held {
            self.next_held = Instant::now() + Duration::from_secs(1);
            stops.extend(self.start_due(false, HELD_LANES_PER_SECOND).await.err().map(Stop::from));
        }
        stops.iter().for_each(|stop| self.note(stop));
        match self.running.len() {
            _ if !stops.is_empty() => POLL,
            ..BUSY_LANES => BREATH,
            _ => BUSY_BREATH,
        }
    }
}

async fn keep_up(filer: &Filer) -> anyhow::Result<()> {
    for reason in Reason::ALL {
        let expired = filer.spool.expire(*reason).await?;
        filer.metrics.count_expired(*reason, expired);
        if expired > 0 {
            tracing::warn!("{expired} messages held as {} were deleted for their age; see the journal", reason.name());
        }
    }
    filer.spool.forget_old().await?;
    filer.spool.sweep_files().await
}

/// Files for as long as it is polled, from when no other process does. It can be dropped at any moment.
pub async fn run(filer: Filer) -> anyhow::Result<()> {
    let _lock = loop {
        match filer.spool.lock_filing()? {
            Some(lock) => break lock,
            None => sleep(POLL).await,
        }
    };
    filer.spool.retry_held().await?;

    let upkeep = async {
        loop {
            // What is held gets its turn first, since a long stop may have hidden its enrolment.
            sleep(UPKEEP_PAUSE).await;
            if let Err(error) = keep_up(&filer).await {
                tracing::error!("the spool's upkeep failed: {error:#}");
            }
        }
    };
    let filing = async {
        let (tasks, running, now) = (JoinSet::new(), HashMap::new(), Instant::now());
        let mut turns = Turns { filer: filer.clone(), tasks, running, next_held: now, next_log: now };
        loop {
            sleep(turns.step().await).await;
            if turns.tasks.is_empty() {
                let _ = timeout(POLL, filer.spool.bell.notified()).await;
            }
        }
    };
    tokio::select! {
        never = upkeep => never,
        never = filing => never,
    }
}
