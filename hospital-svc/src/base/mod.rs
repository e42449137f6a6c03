//! What every layer may use. It knows no table, no chain and no request.

mod backoff;
mod batch;
mod memory;
mod metrics;

pub use backoff::Backoff;
pub use batch::{Batcher, Shape};
use medchain_sdk::problem::{Code, Problem};
pub use memory::{Memory, Reserved, Turns, held};
pub use metrics::Metrics;

pub type Result<T, E = Problem> = std::result::Result<T, E>;

/// Logs the cause for the operator, and tells the caller only that storage failed.
pub fn storage_failed(cause: impl std::fmt::Display) -> Problem {
    tracing::error!("storage failed: {cause:#}");
    Code::StorageUnavailable.because("the hospital's storage is unavailable; try again")
}

/// Runs work on `bytes` of content: in place if that is little, and otherwise off the threads that serve requests.
pub async fn compute<T: Send + 'static>(bytes: usize, work: impl FnOnce() -> T + Send + 'static) -> T {
    if bytes < 64 << 10 {
        return work();
    }
    tokio::task::spawn_blocking(work).await.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}
