//! `LIST_PENDING`: shows the patient, and each doctor for their own part, what became of offline work.

use std::sync::Arc;

use medchain_proto::authorize::Role;
use medchain_proto::patient::QueryHistoryRequest;
use medchain_sdk::access_log::follows_revocation;
use medchain_sdk::request::Target;
use serde_json::{Value, json};

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::Access;
use crate::components::log::{Log, Logged};
use crate::components::offline::{Pending, PendingWrite};
use crate::node::Node;
use crate::store::offline_writes::Fate;

pub struct ListPending {
    pub node: Arc<Node>,
    pub log: Arc<Log>,
    pub pending: Arc<Pending>,
}

impl SignedOperation for ListPending {
    type Input = ();
    type Answer = Value;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Value>> {
        let writes = Vec::from_iter(writes_to_review(&self.pending, access).await?.iter().filter_map(describe));

        let (mut reads, mut history) = (self.log.made_offline(access.patient).await?, Vec::new());
        if !access.is_offline() && !reads.is_empty() {
            history =
                self.node.list(QueryHistoryRequest { patient: access.patient.to_string(), pagination: None }).await?;
        }
        reads.retain(|entry| concerns(access, &entry.actor) && follows_revocation(entry, &history));

        let answer =
            json!({"items": writes, "next": null, "reads_after_revocation": reads, "offline": access.is_offline()});
        Ok(access.log().await?.answer(answer))
    }
}

fn concerns(access: &Access, actor: &str) -> bool {
    access.verdict.role() != Role::Doctor || access.actor().to_string() == actor
}

pub(super) async fn writes_to_review(pending: &Pending, access: &Access) -> Result<Vec<PendingWrite>> {
    let mut writes = pending.of_patient(access.patient).await?;
    writes.retain(|write| concerns(access, &write.payload.signer.to_string()));
    Ok(writes)
}

fn describe(write: &PendingWrite) -> Option<Value> {
    let (operation, digests) = (&write.payload.operation, write.payload.operation.digests()?);
    let document_id = match (&write.fate, operation.target()) {
        (Fate::Anchored { document_id }, _) => document_id.clone(),
        (_, Target::Document(id)) => id.to_string(),
        (_, Target::Patient(_)) => String::new(),
    };
    Some(json!({
        "position": write.position,
        "status": write.fate.name(),
        "author": write.payload.signer.to_string(),
        "written_at": write.time,
        "document_id": document_id,
        "version": operation.version().unwrap_or(1),
        "reason": if let Fate::Held { why } = &write.fate { why } else { "" },
        "content_hash": digests.content.to_string(),
        "hash_mode": digests.mode.to_string(),
        "metadata_hash": digests.metadata.to_string(),
    }))
}
