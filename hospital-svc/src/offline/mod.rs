//! Work while the chain is unreachable: off by default, for a bounded time, and only for patients who allowed it.

mod decide;
mod mirror;
mod pending;
mod replay;
mod review;

pub use mirror::Mirror;
