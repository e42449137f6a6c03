//! Forgets strangers and idle clients.

use std::sync::Arc;
use std::time::Duration;

use super::supervisor::{Job, Next, SECOND};
use crate::Result;
use crate::base::Memory;
use crate::components::access::Gate;

pub struct Forget {
    pub gate: Arc<Gate>,
    pub memory: Arc<Memory>,
}

impl Job for Forget {
    const NAME: &'static str = "forget";
    const DEADLINE: Duration = Duration::from_secs(120);

    async fn step(&mut self) -> Result<Next> {
        self.memory.forget_idle();
        Ok(Next::at_once_if(self.gate.forget_strangers().await?))
    }

    async fn rest(&mut self) {
        tokio::time::sleep(60 * SECOND).await;
    }
}
