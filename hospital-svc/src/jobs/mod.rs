//! Background work, a file for each job. Any replica may run any of it, and one `Supervisor` runs it all.
//!
//! Order: `supervisor`, `queue`, `follow`, `chain_tasks`, `log_late`, `anchor_logs`, `send_notices`, `renew_mirrors`,
//! `replay`, `delete`, `scrubber`, `scrub`, `forget`.

pub mod anchor_logs;
pub mod chain_tasks;
pub mod delete;
pub mod follow;
pub mod forget;
pub mod log_late;
pub mod queue;
pub mod renew_mirrors;
pub mod replay;
pub mod scrub;
pub mod scrubber;
pub mod send_notices;
pub mod supervisor;
