//! Anchors the access logs that have grown.

use std::sync::Arc;
use std::time::Duration;

use medchain_sdk::time;
use tokio::time::timeout;

use super::supervisor::{Job, Next, SECOND};
use crate::Result;
use crate::base::Metrics;
use crate::components::log::{Anchoring, Log};

pub struct AnchorLogs {
    pub anchoring: Anchoring,
    pub log: Arc<Log>,
    pub metrics: Metrics,
}

impl Job for AnchorLogs {
    const NAME: &'static str = "anchor_logs";
    const DEADLINE: Duration = Duration::from_secs(120);

    async fn step(&mut self) -> Result<Next> {
        let grown = self.anchoring.grown_logs().await?;
        self.metrics.unanchored_logs.set(grown.len() as i64);

        let has_sent = self.anchoring.anchor(grown).await?;
        self.metrics.logs_anchored.set(time::now() as i64);
        Ok(Next::at_once_if(has_sent))
    }

    /// The time-out picks up what a replica that died left unanchored.
    async fn rest(&mut self) {
        let _ = timeout(SECOND, self.log.grown()).await;
    }
}
