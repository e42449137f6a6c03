//! `ERASE_RECORD`. It is recorded on the chain first, and a job finishes it if this request cannot.

use std::sync::Arc;

use medchain_proto::privacy::Instructions;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;
use medchain_sdk::time;
use serde_json::{Value, json};

use super::guarded::SignedOperation;
use super::retention::Holdings;
use crate::Result;
use crate::components::access::Access;
use crate::components::content::{Disposal, Shelf};
use crate::components::erasure::Erasure;
use crate::components::log::Logged;
use crate::components::notices::Notices;
use crate::components::offline::Pending;
use crate::node::Node;

pub struct Erase {
    pub retention_days: u64,
    pub node: Arc<Node>,
    pub notices: Arc<Notices>,
    pub pending: Arc<Pending>,
    pub shelf: Arc<Shelf>,
    pub disposal: Arc<Disposal>,
    pub erasure: Arc<Erasure>,
}

impl SignedOperation for Erase {
    type Input = ();
    type Answer = Value;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Value>> {
        let Operation::EraseRecord { version, record_length, .. } = *access.operation() else {
            return Err(Code::InvalidRequest.because("that is no erasure"));
        };
        access.require_next_instruction(version)?;
        self.require_retention_over(access).await?;

        // Now or never: the contact address is erased with the rest. An outage does not hold up the erasure.
        let _ = self.notices.tell_now(&access.instructions(), &access.draft("")).await;

        // Counted first: once the chain has the erasure, a job may be the one that carries it out.
        let erased = Instructions {
            erased_through: record_length,
            erasures: access.key_generation() + 1,
            ..access.instructions()
        };
        let versions = self.disposal.count_erasable(&erased).await?;
        let height = self.node.relay_instruction(access.signed().clone()).await?;

        // It is bound to happen from here on, so it is logged before the steps that a job would redo.
        let entry = access.log_change().await?;
        self.erasure.carry_out(&erased).await?;
        let is_deleted = self.disposal.try_deleting(access.patient).await;
        Ok(entry.answer(json!({
            "erased_through": record_length, "versions_erased": versions, "height": height, "deletion_pending": !is_deleted,
        })))
    }
}

impl Erase {
    async fn require_retention_over(&self, access: &Access) -> Result<()> {
        let (days, patient) = (self.retention_days, access.patient);
        if days == 0 {
            return Ok(());
        }

        let unanchored = self.shelf.pending_rows(patient).await?;
        let offline =
            self.pending.of_patient(patient).await?.into_iter().filter(|write| unanchored.contains(&write.content));
        let holdings = Holdings {
            written_offline: offline.map(|write| write.time.unsigned_abs()).collect(),
            erased_through: access.instructions().erased_through,
            record: self.node.record_chain(patient).await?,
            custody: self.node.custody(patient).await?,
            stored: self.shelf.places(patient).await?,
        };

        // The portal finds the date by these words.
        match holdings.kept_until(days, time::now()).map(time::rfc3339) {
            Some(until) => Err(Code::Forbidden
                .because(format!("this hospital must keep records for {days} days: yours until {until}"))),
            None => Ok(()),
        }
    }
}
