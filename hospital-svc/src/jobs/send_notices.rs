//! Sends the queued notices.

use std::sync::Arc;
use std::time::Duration;

use super::supervisor::{Job, Next};
use crate::Result;
use crate::components::notices::Notices;

pub struct SendNotices {
    pub notices: Arc<Notices>,
}

impl Job for SendNotices {
    const NAME: &'static str = "send_notices";
    const DEADLINE: Duration = Duration::from_secs(60);

    async fn step(&mut self) -> Result<Next> {
        Ok(Next::at_once_if(self.notices.send_due().await? > 0))
    }
}
