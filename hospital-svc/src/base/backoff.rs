use std::time::Duration;

/// Pauses that double with each failure.
#[derive(Clone, Copy)]
pub struct Backoff {
    pub first: Duration,
    pub longest: Duration,
}

impl Backoff {
    pub const fn seconds(first: u64, longest: u64) -> Self {
        Self { first: Duration::from_secs(first), longest: Duration::from_secs(longest) }
    }

    /// The pause after so many failures in a row.
    pub fn after(self, failures: u32) -> Duration {
        self.first.saturating_mul(2_u32.saturating_pow(failures.saturating_sub(1))).min(self.longest)
    }
}

#[test]
fn pauses_double_up_to_the_longest_and_never_overflow() {
    let pauses = [0, 1, 2, 3, 6, 7, 33, u32::MAX].map(|failures| Backoff::seconds(1, 60).after(failures).as_secs());
    assert_eq!(pauses, [1, 1, 2, 4, 32, 60, 60, 60]);
}
