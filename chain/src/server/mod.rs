//! The node's listeners: ABCI for the engine, gRPC and REST for clients, and metrics.

pub mod abci;
mod api;
mod body;
mod engine;
pub mod grpc;
pub mod metrics;
pub mod rest;
mod transactions;

pub use api::Api;
pub use engine::Engine;
