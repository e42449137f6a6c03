//! MedChain's ABCI application. `modules` is the state machine; `app` runs it over `store`; `server` exposes it.

#![deny(clippy::float_arithmetic)]

pub mod app;
pub mod genesis;
pub mod invariants;
pub mod modules;
#[allow(clippy::disallowed_types, clippy::disallowed_methods, reason = "outside the state machine")]
pub mod node;
#[allow(clippy::disallowed_types, clippy::disallowed_methods, reason = "outside the state machine")]
pub mod server;
pub mod store;
pub mod tx;

/// The newest protocol version that this binary can run.
pub const PROTOCOL_VERSION: u64 = 2;

pub type Result<T, E = medchain_sdk::codes::Rejection> = std::result::Result<T, E>;
