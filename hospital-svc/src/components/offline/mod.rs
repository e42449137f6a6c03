//! Work while the chain is unreachable: off by default, for a bounded time, and only for patients who allowed it.
//!
//! Order: `mirror`, `decide`, `prove`, `mirrors`, `pending`.

mod decide;
mod mirror;
mod mirrors;
mod pending;
mod prove;

pub use decide::Asked;
pub use mirror::Mirror;
pub use mirrors::{CaughtUp, Mirrors};
pub use pending::{NewWrite, Pending, PendingWrite};
