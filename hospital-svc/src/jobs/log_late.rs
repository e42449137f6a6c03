//! Adds the entries that their requests could not, because the log was held.

use std::sync::Arc;
use std::time::Duration;

use medchain_sdk::problem::Code;

use super::queue::Worker;
use crate::Result;
use crate::components::log::{Draft, Log};
use crate::store::tasks::{Claim, Queue, Task};

pub struct LogLate {
    pub log: Arc<Log>,
}

impl Worker for LogLate {
    const NAME: &'static str = "log_late";
    const QUEUE: Queue = Queue::Log;
    const DEADLINE: Duration = Duration::from_secs(60);

    async fn carry_out(&self, claim: &Claim, task: &Task) -> Result<()> {
        let Task::Log { entry } = task else { return Err(Code::InvalidRequest.because("it is in the wrong queue")) };
        self.log.append_once(claim, &Draft { entry: (**entry).clone(), anchored: None }).await
    }
}
