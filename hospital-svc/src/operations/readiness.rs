//! Whether a request that came now could be served.

use std::sync::Arc;
use std::time::Duration;

use medchain_sdk::problem::Code;
use serde_json::{Value, json};
use tokio::time::timeout;

use crate::Result;
use crate::base::storage_failed;
use crate::node::{Node, unavailable};
use crate::store::Probe;
use crate::store::blobs::{self, Blobs};

/// For the storage and the chain, which are asked at once.
const PATIENCE: Duration = Duration::from_secs(4);

pub struct Readiness {
    probe: Probe,
    blobs: Arc<dyn Blobs>,
    node: Arc<Node>,
}

impl Readiness {
    pub fn new(probe: Probe, blobs: Arc<dyn Blobs>, node: Arc<Node>) -> Self {
        Self { probe, blobs, node }
    }

    pub async fn check(&self) -> Result<Value> {
        let (storage, height) = tokio::join!(timeout(PATIENCE, self.storage()), timeout(PATIENCE, self.height()));
        storage.map_err(|_| Code::StorageUnavailable.because("the hospital's storage is too slow to answer"))??;
        let height = height.map_err(|_| unavailable("the node does not answer"))??;

        Ok(
            json!({"status": "ready", "chain_id": self.node.chain_id(), "hospital_id": self.node.hospital_id().0, "height": height}),
        )
    }

    async fn storage(&self) -> Result<()> {
        self.probe.require_writable().await?;
        self.blobs.get(blobs::name(&[0], 0), 0).await.map(drop).map_err(storage_failed)
    }

    async fn height(&self) -> Result<u64> {
        let (height, id, own) =
            (self.node.status().await?.height, self.node.hospital_id(), self.node.service_account());
        let registered = self.node.hospital(id).await.map_err(|problem| unavailable(problem.detail))?;
        if registered.service_account != own.to_string() {
            return Err(unavailable(format!("{own} is not the service account of hospital {id}")));
        }
        Ok(height)
    }
}
