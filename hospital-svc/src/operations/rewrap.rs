//! The administrator replaces a patient's lost passphrase. It is notified and logged first.

use std::sync::Arc;

use medchain_sdk::PatientId;
use medchain_sdk::access_log::admin_op;
use medchain_sdk::preferences::PassphraseKey;
use medchain_sdk::problem::Code;
use serde_json::{Value, json};

use crate::Result;
use crate::components::keys::Keys;
use crate::components::notices::Notices;
use crate::node::Node;

pub struct Rewrap {
    node: Arc<Node>,
    keys: Arc<Keys>,
    notices: Arc<Notices>,
}

impl Rewrap {
    pub fn new(node: Arc<Node>, keys: Arc<Keys>, notices: Arc<Notices>) -> Self {
        Self { node, keys, notices }
    }

    pub async fn run(&self, patient: PatientId, new: &PassphraseKey) -> Result<Value> {
        self.node.patient(patient).await?;
        let generation = self.node.instructions(patient).await?.erasures;
        if self.keys.passphrase_copy(patient, generation).await?.is_none() {
            return Err(Code::NotFound.because("this patient has set no passphrase here"));
        }

        let entry = self.notices.announce(patient, admin_op::REWRAP_KEY).await?;
        self.keys.rewrap(patient, generation, new).await?;
        Ok(json!({"passphrase": "replaced", "log_entry": entry.index}))
    }
}
