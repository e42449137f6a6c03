//! Deletes the objects of discarded versions, and then their rows.

use std::sync::Arc;
use std::time::Duration;

use super::queue::{Worker, for_each};
use crate::Result;
use crate::components::content::Disposal;
use crate::store::Database;
use crate::store::tasks::{self, Claim, Queue, Task};

pub struct Delete {
    pub database: Database,
    pub disposal: Arc<Disposal>,
}

impl Worker for Delete {
    const NAME: &'static str = "delete";
    const QUEUE: Queue = Queue::Deletion;
    const DEADLINE: Duration = Duration::from_secs(300);

    async fn fill(&self) -> Result<()> {
        Ok(tasks::add_now(&self.database, &for_each(self.disposal.patients_with_discarded().await?, Task::Delete))
            .await?)
    }

    async fn carry_out(&self, claim: &Claim, _: &Task) -> Result<()> {
        self.disposal.delete_discarded(&claim.patient).await
    }
}
