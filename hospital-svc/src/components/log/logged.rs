//! Proof that a request is in the log. An operation cannot answer without it.

use std::ops::Deref;

use medchain_proto::service::LogEntry;

/// An entry that is durable. Only the log makes one.
pub struct Entry(LogEntry);

impl Entry {
    pub(super) fn stored(entry: LogEntry) -> Self {
        Self(entry)
    }

    pub fn answer<T>(self, answer: T) -> Logged<T> {
        Logged(answer)
    }
}

impl Deref for Entry {
    type Target = LogEntry;

    fn deref(&self) -> &LogEntry {
        &self.0
    }
}

/// An answer that may leave.
pub struct Logged<T>(T);

impl<T> Logged<T> {
    /// Only for `Access::log_unless_own_log`, `Gate::log_as_own` and `Gate::count_unmatched`.
    pub(in crate::components) fn exempt(answer: T) -> Self {
        Self(answer)
    }

    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Logged<U> {
        Logged(change(self.0))
    }

    pub async fn then<U, E, F: Future<Output = Result<U, E>>>(self, work: impl FnOnce(T) -> F) -> Result<Logged<U>, E> {
        work(self.0).await.map(Logged)
    }

    pub(in crate::components) fn into_inner(self) -> T {
        self.0
    }
}
