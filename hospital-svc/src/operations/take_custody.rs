//! `MOVE_CUSTODY`: has the chain place imported documents here, all at once.

use std::sync::Arc;

use bytes::Bytes;
use medchain_proto::custody::MsgMoveCustody;
use medchain_sdk::client::ChainError;
use medchain_sdk::codes;
use medchain_sdk::custody::parse_documents;
use medchain_sdk::problem::{Code, Problem};
use serde_json::{Value, json};

use super::guarded::{Later, SignedOperation};
use crate::Result;
use crate::components::access::Access;
use crate::components::content::Shelf;
use crate::components::log::Logged;
use crate::node::{Node, unavailable};
use crate::store::versions::Place;

pub struct TakeCustody {
    pub node: Arc<Node>,
    pub shelf: Arc<Shelf>,
}

impl SignedOperation for TakeCustody {
    /// The list of documents.
    type Input = Later<Bytes>;
    type Answer = Value;

    async fn act(&self, access: &Access, body: Later<Bytes>) -> Result<Logged<Value>> {
        let list = String::from_utf8_lossy(&body.await?).into_owned();
        let (documents, deadline) = (parse_documents(&list)?, self.node.deadline());

        let held = self.shelf.renew_imported(access.patient, deadline).await?;
        for &(document, latest) in &documents {
            if let Some(missing) = (1..=latest).find(|&version| !held.contains(&Place { document, version })) {
                return Err(Code::InvalidRequest
                    .because(format!("{document} version {missing} has not been sent here; nothing was moved")));
            }
        }

        let (service_account, hospital_id) = (self.node.service_account().to_string(), self.node.hospital_id().0);
        let message =
            MsgMoveCustody { service_account, hospital_id, request: Some(access.signed().clone()), documents: list };
        let committed = self.node.send(message, deadline).await.map_err(problem)?;
        self.shelf.adopt(access.patient, &Vec::from_iter(documents.iter().map(|(id, _)| *id))).await?;

        let answer = json!({"documents": documents.len(), "height": committed.height, "tx_hash": committed.tx_hash});
        Ok(access.log_change().await?.answer(answer))
    }
}

fn problem(error: ChainError) -> Problem {
    match error {
        ChainError::Rejected(why) if why.code == codes::STALE_MOVE => Code::VersionConflict.because(why.reason),
        ChainError::Rejected(why) if matches!(why.code, codes::NO_CONSENT | codes::ERASED | codes::UNAUTHORIZED) => {
            Code::Forbidden.because(why.reason)
        }
        other => unavailable(other),
    }
}
