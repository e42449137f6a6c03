//! Prometheus metrics. No label holds anything from a message.

use std::sync::Arc;

use anyhow::Result;
use medchain_daemon::registered as add;
use medchain_sdk::time;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

use crate::senders::Feed;
use crate::spool::{Reason, Spool};

/// What a sender was told.
#[derive(Clone, Copy)]
pub enum Outcome {
    Accepted,
    Resend,
    /// It is to try again.
    Deferred,
    Refused,
    UnknownSender,
}

const OUTCOMES: [&str; 5] = ["accepted", "resend", "deferred", "refused", "unknown_sender"];

type ByReason<M> = Family<[(&'static str, &'static str); 1], M>;

#[derive(Clone)]
pub struct Metrics {
    pub registry: Arc<Registry>,
    received: Family<[(&'static str, &'static str); 2], Counter>,
    pub filed: Counter,
    expired: ByReason<Counter>,
    pub failures: Counter,
    waiting: Gauge,
    oldest_waiting: Gauge,
    held: ByReason<Gauge>,
    oldest_held: ByReason<Gauge>,
    keep_held: Gauge,
    spool_bytes: Gauge,
    spool_max_bytes: Gauge,
}

impl Metrics {
    pub fn new() -> Self {
        let mut registry = Registry::with_prefix("medchain_gateway");
        let all = &mut registry;
        let metrics = Self {
            received: add(all, "received", "Messages and connections, by feed and by what their sender was told"),
            filed: add(all, "filed", "Messages that are now in a record"),
            expired: add(all, "expired", "Held messages that were deleted for their age, by reason"),
            failures: add(all, "failures", "Turns at filing that the hospital, the chain or the disk cut short"),
            waiting: add(all, "waiting", "Messages that wait to be filed, and are not held"),
            oldest_waiting: add(all, "oldest_waiting_seconds", "The age of the oldest of those; 0 with none"),
            held: add(all, "held", "Held messages, by reason"),
            oldest_held: add(all, "oldest_held_seconds", "The age of the oldest held message, by reason; 0 with none"),
            keep_held: add(all, "keep_held_seconds", "The age at which a held message is deleted"),
            spool_bytes: add(all, "spool_bytes", "The size of all messages in the spool"),
            spool_max_bytes: add(all, "spool_max_bytes", "The size at which senders are told to try again"),
            registry: Arc::new(registry),
        };

        // An alert on an increase misses a series' first count unless it starts at zero.
        for feed in [Feed::Mllp, Feed::Dicom, Feed::Fhir] {
            OUTCOMES.iter().for_each(|outcome| {
                drop(metrics.received.get_or_create(&[("feed", feed.name()), ("outcome", outcome)]))
            });
        }
        Reason::ALL.iter().for_each(|reason| metrics.count_expired(*reason, 0));
        metrics
    }

    pub fn count_expired(&self, reason: Reason, count: usize) {
        self.expired.get_or_create(&[("reason", reason.name())]).inc_by(count as u64);
    }

    pub fn count(&self, feed: Feed, outcome: Outcome) {
        self.received.get_or_create(&[("feed", feed.name()), ("outcome", OUTCOMES[outcome as usize])]).inc();
    }

    /// The gauges are read from the spool, which other processes change too.
    pub async fn measure(&self, spool: &Spool) -> Result<()> {
        let (tallies, bytes) = spool.tallies().await?;
        let set = |reason, count: &Gauge, age: &Gauge| {
            let tally = tallies.iter().find(|tally| tally.reason == reason);
            count.set(tally.map_or(0, |tally| tally.count));
            age.set(tally.map_or(0, |tally| time::now().cast_signed() - tally.oldest / 1000));
        };

        for reason in Reason::ALL {
            let label = [("reason", reason.name())];
            set(Some(*reason), &self.held.get_or_create(&label), &self.oldest_held.get_or_create(&label));
        }
        set(None, &self.waiting, &self.oldest_waiting);
        self.keep_held.set(spool.keep_held.as_secs().cast_signed());
        self.spool_bytes.set(bytes.cast_signed());
        self.spool_max_bytes.set(spool.max_bytes.cast_signed());
        Ok(())
    }
}
