//! Shows the patient, and each doctor for their own part, what became of offline work.

use std::sync::Arc;

use medchain_proto::authorize::Role;
use medchain_proto::patient::QueryHistoryRequest;
use medchain_sdk::access_log::follows_revocation;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Payload, Target};
use serde_json::{Value, json};

use super::pending::PendingWrite;
use crate::Result;
use crate::access::{Access, Caller};
use crate::nodes::unavailable;
use crate::records::Document;
use crate::service::Service;
use crate::vault::{Disclosure, Stored};

fn concerns(access: &Access, actor: &str) -> bool {
    access.verdict.role() != Role::Doctor || access.caller.actor.to_string() == actor
}

impl Service {
    async fn writes_to_review(&self, access: &Access) -> Result<Vec<(PendingWrite, Payload)>> {
        let writes = PendingWrite::of_patient(&self.pool, &access.verdict.patient).await?.into_iter();
        let signed = writes.filter_map(|write| write.signed().map(|(_, payload)| (write, payload)));
        Ok(signed.filter(|(_, payload)| concerns(access, &payload.signer.to_string())).collect())
    }

    pub async fn list_pending(self: &Arc<Self>, caller: Caller) -> Result<Value> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let describe = |(write, payload): (PendingWrite, Payload)| {
                let (operation, digests) = (&payload.operation, payload.operation.digests()?);
                let (is_anchored, target) = (write.state == "anchored", if let Target::Document(id) = operation.target() { id.to_string() } else { String::new() });
                Some(json!({
                    "position": write.position, "status": write.state, "author": payload.signer.to_string(), "written_at": write.time,
                    "document_id": if is_anchored { &write.outcome } else { &target }, "version": operation.version().unwrap_or(1),
                    "reason": if is_anchored { "" } else { &write.outcome },
                    "content_hash": digests.content.to_string(), "hash_mode": digests.mode.to_string(), "metadata_hash": digests.metadata.to_string(),
                }))
            };
            let writes: Vec<_> = service.writes_to_review(&access).await?.into_iter().filter_map(describe).collect();
            let (mut reads, mut history) = (service.offline_entries(&access.verdict.patient).await?, Vec::new());
            if access.offline.is_none() && !reads.is_empty() {
                let request = QueryHistoryRequest { patient: access.verdict.patient.clone(), pagination: None };
                history = service.nodes.chain().list(request).await.map_err(unavailable)?;
            }
            reads.retain(|entry| concerns(&access, &entry.actor) && follows_revocation(entry, &history));
            service.log_allowed(&access).await?;
            Ok(json!({"items": writes, "next": null, "reads_after_revocation": reads, "offline": access.offline.is_some()}))
        })
        .await
    }

    /// A doctor gets back what they themselves wrote even with no grant, as long as it is not part of the record.
    pub async fn read_pending(self: &Arc<Self>, caller: Caller) -> Result<Document> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let missing = || Code::NotFound.because("no pending or held write of yours has that content hash");
            let Operation::ReadPending { content_hash, .. } = *access.operation() else { return Err(missing()) };
            let mut writes =
                service.writes_to_review(&access).await?.into_iter().filter(|(write, _)| write.state != "anchored");
            let found = writes.find_map(|(write, payload)| {
                let signed =
                    write.as_signed(&payload).filter(|signed| signed.content_hash == content_hash.to_string())?;
                Some((write, signed))
            });
            let (write, signed) = found.ok_or_else(missing)?;
            let stored = Stored::by_id(&service, &write.content)
                .await?
                .ok_or_else(|| Code::Erased.because("the patient erased it"))?;
            let opened = Disclosure::begin(&service, &access).await?.open(stored, &signed).await?;
            service.release(&access, opened, signed.version).await
        })
        .await
    }
}
