//! Follows the chain from stored cursors. News of a block only wakes it, so no burst or restart makes it miss anything.

use medchain_proto::document::QueryAnchorsRequest;
use medchain_proto::patient::{Change, HistoryEntry, QueryChangesRequest};
use medchain_sdk::access_log::{EMERGENCY_REQUEST, admin_op};

use crate::Result;
use crate::database::OrUnavailable;
use crate::log::Draft;
use crate::notices::Notice;
use crate::service::Service;

impl Service {
    /// Catches up with the chain, and gives the height reached. Replicas may run it at once.
    pub async fn follow(&self) -> Result<u64> {
        let select = sqlx::query_as("SELECT height, anchors_cursor, changes_cursor FROM follower");
        let (seen, mut cursor, mut changes_cursor): (i64, Vec<u8>, Vec<u8>) =
            select.fetch_one(&self.pool).await.or_unavailable()?;
        self.nodes.require_height(seen as u64);
        self.nodes.status().await?;
        loop {
            // Fetched first and applied last, so that an erasure finds every earlier version published.
            let changes = self.nodes.query(QueryChangesRequest { cursor: changes_cursor.clone() }).await?;
            let (height, block_time) = loop {
                let page = self.nodes.query(QueryAnchorsRequest { hospital_id: self.id.0, cursor }).await?;
                if !page.versions.is_empty() {
                    self.publish_staged(&page.versions).await?;
                    self.mark_changed(page.versions.iter().map(|anchor| anchor.patient.as_str()).collect()).await?;
                }
                cursor = page.cursor;
                let save = sqlx::query(
                    "UPDATE follower SET anchors_cursor = greatest(anchors_cursor, $1), height = greatest(height, $2)",
                );
                save.bind(&cursor).bind(page.height as i64).execute(&self.pool).await.or_unavailable()?;
                if page.versions.is_empty() {
                    break (page.height, page.block_time);
                }
            };
            self.metrics.chain_height.set(height as i64);
            self.metrics.block_time.set(block_time as i64);
            if changes.entries.is_empty() {
                return self.discard_abandoned(block_time).await.map(|()| height);
            }
            self.act_on(&changes.entries, &changes_cursor, &changes.cursor).await?;
            changes_cursor = changes.cursor;
        }
    }

    /// Carries out erasures and moves, and announces recoveries and emergencies to the patients that this hospital knows.
    async fn act_on(&self, changes: &[HistoryEntry], from: &[u8], to: &[u8]) -> Result<()> {
        self.mark_changed(changes.iter().map(|change| change.patient.as_str()).collect()).await?;
        let (mut drafts, mut notices) = (Vec::new(), Vec::new());
        for change in changes {
            let (patient, is_own) = (change.patient.parse()?, change.hospital_id == self.id.0);
            let operation = match change.change() {
                Change::RecoveryProposed => admin_op::PROPOSE_RECOVERY,
                Change::Recovered => admin_op::COMPLETE_RECOVERY,
                Change::Erased if is_own => {
                    self.apply_erasure(&self.instructions_of(patient).await?).await?;
                    continue;
                }
                Change::CustodyMoved if is_own => {
                    self.adopt(patient, &self.documents_kept(patient).await?).await?;
                    continue;
                }
                Change::EmergencyRequested if !self.instructions_of(patient).await?.preferences_hash.is_empty() => {
                    let (patient, actor, role, operation) =
                        (change.patient.clone(), change.actor.clone(), "doctor".into(), EMERGENCY_REQUEST.into());
                    notices.push(Notice {
                        hospital_id: change.hospital_id,
                        patient,
                        actor,
                        role,
                        operation,
                        time: change.time,
                        emergency: true,
                    });
                    continue;
                }
                _ => continue,
            };
            if is_own || !self.instructions_of(patient).await?.preferences_hash.is_empty() {
                let anchored = self.anchored_head(patient).await?;
                drafts
                    .push(Draft::administrative(patient, change.actor.clone(), operation, anchored).at(change.height));
            }
        }
        let mut transaction = self.pool.begin().await.or_unavailable()?;
        let advance =
            sqlx::query("UPDATE follower SET changes_cursor = $2 WHERE changes_cursor = $1").bind(from).bind(to);
        if advance.execute(&mut *transaction).await.or_unavailable()?.rows_affected() == 1 {
            let entries = self.log.writer.lock_and_append(&mut transaction, drafts).await?;
            notices.extend(entries.iter().map(|entry| Notice::of(entry, self.id.0)));
            for notice in notices {
                notice.enqueue(&mut *transaction).await?;
            }
        }
        transaction.commit().await.or_unavailable()?;
        self.log.writer.grown.notify_one();
        Ok(())
    }
}
