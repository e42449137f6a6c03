//! The node's listeners: ABCI for the engine, gRPC and REST for clients, and metrics.

pub mod abci;
mod api;
mod application;
pub mod backlog;
mod body;
pub mod grpc;
mod keplr;
mod light_block;
pub mod metrics;
pub mod rest;
pub mod rpc;
mod transactions;

pub use api::Api;
pub use keplr::{PublicUrls, WalletUrl};
