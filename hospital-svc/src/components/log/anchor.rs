//! Anchors the head of every log that has grown, in batches.

use std::collections::BTreeMap;
use std::sync::Arc;

use medchain_proto::audit::{LogAnchor, MsgAnchorLogs};
use medchain_sdk::PatientId;
use medchain_sdk::digest::Hash;

use crate::Result;
use crate::node::{Node, unavailable};
use crate::store::{Database, log_heads};

const MAX_LOGS: u64 = 2000;

pub struct Anchoring {
    database: Database,
    node: Arc<Node>,
    /// By patient, the lengths that were anchored while their rows were held. They are not sent again.
    unmarked: BTreeMap<String, u64>,
}

/// One damaged row must not hold back the others' anchors.
fn is_sound(log: &LogAnchor) -> bool {
    log.patient.parse::<PatientId>().is_ok()
        && log.head.parse::<Hash>().is_ok()
        && (1..i64::MAX as u64).contains(&log.length)
}

impl Anchoring {
    pub fn new(database: Database, node: Arc<Node>) -> Self {
        Self { database, node, unmarked: BTreeMap::new() }
    }

    pub async fn grown_logs(&self) -> Result<Vec<LogAnchor>> {
        Ok(log_heads::unanchored(&self.database, MAX_LOGS).await?)
    }

    /// Says whether it sent any. Two replicas may send the same head: the chain ignores the second.
    pub async fn anchor(&mut self, mut grown: Vec<LogAnchor>) -> Result<bool> {
        grown.retain(is_sound);
        if grown.is_empty() {
            return Ok(false);
        }

        let logs =
            Vec::from_iter(grown.iter().filter(|log| self.unmarked.get(&log.patient) != Some(&log.length)).cloned());
        let has_news = !logs.is_empty();
        if has_news {
            let (service_account, hospital_id) = (self.node.service_account().to_string(), self.node.hospital_id().0);
            self.node.status().await?;
            let message = MsgAnchorLogs { service_account, hospital_id, logs };
            self.node.send(message, self.node.deadline()).await.map_err(unavailable)?;
        }

        self.unmarked = grown.iter().map(|log| (log.patient.clone(), log.length)).collect();
        for patient in log_heads::mark_anchored(&self.database, &grown).await? {
            self.unmarked.remove(&patient);
        }
        Ok(has_news)
    }
}
