//! The wall clock, in the units that requests use. The chain's modules never call this.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// The last second of the year 9999, which is as far as RFC 3339 goes.
pub const LATEST: u64 = 253_402_300_799;

fn since_epoch() -> Duration {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default()
}

/// Unix seconds.
pub fn now() -> u64 {
    since_epoch().as_secs()
}

/// Microseconds of the clock, never the same twice in one process.
pub(crate) fn next_sequence() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    let clock = since_epoch().as_micros() as u64;
    LAST.fetch_max(clock, Ordering::Relaxed);
    LAST.fetch_add(1, Ordering::Relaxed)
}

pub fn rfc3339(seconds: u64) -> String {
    humantime::format_rfc3339_seconds(UNIX_EPOCH + Duration::from_secs(seconds.min(LATEST))).to_string()
}
