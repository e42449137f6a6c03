//! Order: `init`, `serve`, `held`, `backfill`.

pub mod backfill;
pub mod held;
pub mod init;
pub mod serve;
