//! Follows the chain from stored cursors, and turns what it asks for into tasks. It does none of them itself.
//!
//! News of a block only wakes it, so no burst or restart makes it miss anything.

use std::sync::Arc;
use std::time::Duration;

use medchain_proto::document::{QueryAnchorsRequest, QueryAnchorsResponse, Version};
use medchain_proto::node::QueryNextBlockRequest;
use medchain_proto::patient::{Change, HistoryEntry, QueryChangesRequest, QueryChangesResponse};
use medchain_sdk::access_log::{ADMINISTRATOR, EMERGENCY_REQUEST, admin_op};
use medchain_sdk::{HospitalId, time};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::queue::for_each;
use super::supervisor::{Job, Next, SECOND};
use crate::Result;
use crate::base::Metrics;
use crate::components::content::{Disposal, Shelf};
use crate::components::offline::{CaughtUp, Mirrors};
use crate::node::Node;
use crate::store::Database;
use crate::store::follower::{self, Position};
use crate::store::notice_queue::Notice;
use crate::store::tasks::{self, Task};

/// Requests publish their own writes. They get this long before a task is made.
const HEAD_START: Duration = Duration::from_millis(300);

pub struct Follow {
    pub database: Database,
    pub node: Arc<Node>,
    pub mirrors: Arc<Mirrors>,
    pub shelf: Arc<Shelf>,
    pub disposal: Arc<Disposal>,
    pub metrics: Metrics,
    pub caught_up: watch::Sender<CaughtUp>,
}

impl Job for Follow {
    const NAME: &'static str = "follow";
    const DEADLINE: Duration = Duration::from_secs(300);

    async fn step(&mut self) -> Result<Next> {
        let (time, mut at) = (time::now(), follower::position(&self.database).await?);
        self.node.require_height(at.height);
        let tip = self.node.status().await?;

        while !self.take_changes(&mut at, tip.height).await? {}

        self.caught_up.send_replace(CaughtUp { time, height: tip.height });
        self.disposal.discard_abandoned(tip.block_time).await.map(|()| Next::AfterRest)
    }

    async fn rest(&mut self) {
        let after_height = self.caught_up.borrow().height;
        let _ =
            tokio::join!(timeout(5 * SECOND, self.node.query(QueryNextBlockRequest { after_height })), sleep(SECOND));
    }
}

impl Follow {
    /// Takes one page of changes, after every anchor that is as old. Says whether all up to `goal` has been taken.
    async fn take_changes(&self, at: &mut Position, goal: u64) -> Result<bool> {
        let changes = self.node.query(QueryChangesRequest { cursor: at.changes.clone() }).await?;
        let reached = changes.entries.last().map(|change| change.height);
        let needed = goal.max(reached.unwrap_or_default());

        loop {
            let request = QueryAnchorsRequest { hospital_id: self.node.hospital_id().0, cursor: at.anchors.clone() };
            let anchors = self.node.query(request).await?;
            let has_all = anchors.versions.last().is_none_or(|anchor| anchor.height > needed);
            if !self.advance(at, anchors, has_all.then_some(&changes)).await? {
                *at = follower::position(&self.database).await?;
                return Ok(false);
            }
            if has_all {
                return Ok(reached.is_none_or(|height| height > goal));
            }
        }
    }

    /// One commit moves the cursors and adds the tasks. False if another replica was first.
    async fn advance(
        &self,
        at: &mut Position,
        anchors: QueryAnchorsResponse,
        changes: Option<&QueryChangesResponse>,
    ) -> Result<bool> {
        let entries = changes.map_or(&[][..], |page| &page.entries);
        let mut new = Vec::from_iter(self.unpublished(&anchors.versions).await?.into_iter().map(publishing));
        for change in entries {
            new.extend(
                tasks_for(change, self.node.hospital_id()).into_iter().map(|task| (change.patient.clone(), task)),
            );
        }

        let cursor = changes.map_or(&at.changes, |page| &page.cursor).clone();
        let to = Position { height: anchors.height, anchors: anchors.cursor, changes: cursor };
        let mut transaction = self.database.begin().await?;
        if !follower::advance(&mut transaction, at, &to).await? {
            return Ok(false);
        }

        let changed = anchors.versions.iter().map(|anchor| anchor.patient.as_str());
        let changed = Vec::from_iter(changed.chain(entries.iter().map(|change| change.patient.as_str())));
        if !changed.is_empty() {
            let held = self.mirrors.outdate(&mut transaction, &changed).await?;
            let change = u64::from_be_bytes(medchain_sdk::random());
            new.extend(for_each(held, Task::OutdateMirror { change }));
        }
        tasks::add(&mut transaction, &new).await?;
        transaction.commit().await?;

        self.metrics.chain_height.set(anchors.height as i64);
        self.metrics.block_time.set(anchors.block_time as i64);
        *at = to;
        Ok(true)
    }

    async fn unpublished(&self, anchors: &[Version]) -> Result<Vec<Version>> {
        let staged = self.shelf.still_staged(anchors).await?;
        if staged.is_empty() {
            return Ok(staged);
        }
        sleep(HEAD_START).await;
        self.shelf.still_staged(&staged).await
    }
}

fn publishing(anchor: Version) -> (String, Task) {
    (anchor.patient, Task::Publish { document_id: anchor.document_id, version: anchor.version })
}

/// Erasures and moves concern one hospital. Recoveries and emergencies concern each that knows the patient.
fn tasks_for(entry: &HistoryEntry, here: HospitalId) -> Vec<Task> {
    let (change, is_own) = (entry.index, entry.hospital_id == here.0);
    let notify = |hospital_id, role: &str, operation: &str| Task::Notify {
        change,
        notice: Notice {
            hospital_id,
            patient: entry.patient.clone(),
            actor: entry.actor.clone(),
            role: role.into(),
            operation: operation.into(),
            time: entry.time,
            emergency: operation == EMERGENCY_REQUEST,
        },
    };
    let recovery = |operation: &str| {
        let (hospital_id, actor, height) = (entry.hospital_id, entry.actor.clone(), entry.height);
        let log = Task::LogRecovery { change, hospital_id, actor, operation: operation.into(), height };
        vec![log, notify(here.0, ADMINISTRATOR, operation)]
    };

    match entry.change() {
        Change::Erased if is_own => vec![Task::Erase { change }],
        Change::CustodyMoved if is_own => vec![Task::Adopt { change }],
        Change::RecoveryProposed => recovery(admin_op::PROPOSE_RECOVERY),
        Change::Recovered => recovery(admin_op::COMPLETE_RECOVERY),
        Change::EmergencyRequested => vec![notify(entry.hospital_id, "doctor", EMERGENCY_REQUEST)],
        _ => Vec::new(),
    }
}

#[test]
fn another_hospitals_erasure_is_not_ours_and_its_emergency_is() {
    let at = |hospital_id, change: Change| {
        tasks_for(
            &HistoryEntry { index: 7, hospital_id, change: change.into(), ..HistoryEntry::default() },
            HospitalId(1),
        )
    };
    assert_eq!([1, 2].map(|id| at(id, Change::Erased)), [vec![Task::Erase { change: 7 }], vec![]]);
    assert_eq!([1, 2].map(|id| at(id, Change::CustodyMoved)), [vec![Task::Adopt { change: 7 }], vec![]]);
    assert!(matches!(
        &at(2, Change::EmergencyRequested)[..],
        [Task::Notify { notice: Notice { hospital_id: 2, emergency: true, .. }, .. }]
    ));
    assert!(matches!(&at(2, Change::RecoveryProposed)[..], [Task::LogRecovery { .. }, Task::Notify { .. }]));
    assert_eq!(at(1, Change::AccessGranted), []);
}
