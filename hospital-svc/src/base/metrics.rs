//! Prometheus metrics, and the alert that goes with a caught tampering.

use std::sync::Arc;

use medchain_daemon::registered as add;
use medchain_sdk::problem::{Code, Problem};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

/// One series for each value of one label.
type ByLabel<M> = Family<[(&'static str, &'static str); 1], M>;

#[derive(Clone)]
pub struct Metrics {
    pub registry: Arc<Registry>,
    requests: Family<[(&'static str, &'static str); 2], Counter>,
    integrity_violations: Counter,
    pub notice_failures: Counter,
    pub unmatched: Counter,
    pub chain_height: Gauge,
    pub block_time: Gauge,
    pub unanchored_logs: Gauge,
    pub logs_anchored: Gauge,
    pub scrub_faults: Gauge,
    pub scrub_finished: Gauge,
    pub scrub_overdue: Gauge,
    pub job_succeeded: ByLabel<Gauge>,
    pub job_overdue: ByLabel<Gauge>,
    pub job_failures: ByLabel<Counter>,
    pub failing_tasks: ByLabel<Gauge>,
}

impl Metrics {
    pub fn new() -> Self {
        let mut registry = Registry::with_prefix("medchain_hospital");
        let all = &mut registry;
        Self {
            requests: add(all, "requests", "Signed requests, by operation and outcome"),
            integrity_violations: add(all, "integrity_violations", "Times that stored data differed from the chain"),
            notice_failures: add(all, "notice_failures", "Notices that were not accepted for delivery"),
            unmatched: add(all, "unmatched", "Look-ups by a gateway that found nobody"),
            chain_height: add(all, "block_height", "The height that the follower has reached"),
            block_time: add(all, "block_timestamp_seconds", "The time in the newest block that the follower has seen"),
            unanchored_logs: add(all, "unanchored_logs", "Access logs with entries that await their anchor"),
            logs_anchored: add(
                all,
                "logs_anchored_timestamp_seconds",
                "When the access logs were last anchored, or found to need none",
            ),
            scrub_faults: add(all, "scrub_faults", "Faults that the last scheduled scrub found"),
            scrub_finished: add(all, "scrub_finished_timestamp_seconds", "When the last scheduled scrub finished"),
            scrub_overdue: add(
                all,
                "scrub_overdue_timestamp_seconds",
                "When a scrub is overdue; 0 with none scheduled",
            ),
            job_succeeded: add(all, "job_last_success_timestamp_seconds", "When a job last succeeded; 0 if it has not"),
            job_overdue: add(all, "job_overdue_timestamp_seconds", "When a job is overdue, unless it succeeds again"),
            job_failures: add(all, "job_failures", "Steps of a job that failed, panicked or ran out of time"),
            failing_tasks: add(all, "failing_tasks", "Tasks that have failed and wait for another try, by queue"),
            registry: Arc::new(registry),
        }
    }

    pub fn count_request(&self, operation: &'static str, outcome: &'static str) {
        self.requests.get_or_create(&[("operation", operation), ("outcome", outcome)]).inc();
    }

    /// Raises the alert, and gives the refusal to answer with.
    pub fn violation(&self, what: String) -> Problem {
        self.integrity_violations.inc();
        tracing::error!("ALERT integrity_violation: {what}");
        Code::IntegrityViolation.because(what)
    }
}
