//! Starts, seeds and stops a local network of real processes: validators, hospitals, Postgres and an S3 server.

mod compose;
mod configure;
mod gateway;
mod names;
mod network;
mod plan;
mod ports;
mod postgres;
mod process;
pub mod seed;
pub mod tools;
mod tour;
mod upgrade;

pub use network::Network;
pub use plan::{GatewayPlan, HospitalPlan, NodePlan, Options, Plan, S3Plan};
pub use ports::free_port;
pub use process::{Process, wait_for};
