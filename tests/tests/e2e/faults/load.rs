//! Clients that go on working through faults, and remember what they were told.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use medchain_proto::access::{MsgGrantAccess, MsgRevokeAccess};
use medchain_proto::document::{QueryRecordChainRequest, Version};
use medchain_proto::patient::{Change, HistoryEntry, QueryHistoryRequest};
use medchain_proto::service::Receipt;
use medchain_proto::{Any, pack};
use medchain_sdk::client::{Chain, Hospital, HospitalError};
use medchain_sdk::{codes, random, time};
use tokio::time::{sleep, timeout};

use crate::prelude::*;

const PATIENCE: Duration = Duration::from_secs(10);
const PAUSE: Duration = Duration::from_millis(300);

pub struct Load<'a> {
    world: &'a World,
    replicas: Vec<Hospital>,
    nodes: Vec<Chain>,
    patient: Person,
    doctor: Person,
    /// A doctor whose grant comes and goes.
    visitor: Person,
    first: Version,
    pub is_over: AtomicBool,
    /// Each acknowledged write's document and content.
    pub written: Mutex<Vec<(String, Vec<u8>)>>,
    receipts: Mutex<Vec<Receipt>>,
    refusals: Mutex<usize>,
}

/// An outage is the only excuse for a failure.
fn unless_outage<T>(outcome: Result<Result<T, HospitalError>, tokio::time::error::Elapsed>) -> Option<T> {
    match outcome.ok()? {
        Ok(answer) => Some(answer),
        Err(HospitalError::Unreachable(_)) => None,
        Err(error) if error.is(Code::ChainUnavailable) || error.is(Code::StorageUnavailable) => None,
        Err(error) => panic!("a fault turned into a wrong answer: {error}"),
    }
}

impl<'a> Load<'a> {
    pub async fn new(world: &'a World, replicas: Vec<Hospital>) -> Self {
        let ((patient, doctor), visitor) = (world.visit(1).await, world.doctor(1).await);
        world.grant(&patient, &doctor, "hospital:1", 7, 86_400).await;
        let first = world.put(1, &doctor, &patient, b"{}").await;
        let nodes = world.plan.nodes.iter().map(|node| Chain::new(&node.url(node.grpc)).unwrap()).collect();
        let (is_over, receipts, refusals) = Default::default();
        let written = Mutex::new(vec![(first.document_id.clone(), b"{}".to_vec())]);
        Self { world, replicas, nodes, patient, doctor, visitor, first, is_over, written, receipts, refusals }
    }

    fn replica(&self) -> &Hospital {
        fastrand::choice(&self.replicas).unwrap()
    }

    pub async fn run(&self) {
        tokio::join!(self.write(true), self.write(false), self.read(), self.revoke());
    }

    /// A write that got no answer is sent again with the same salt, to either replica, until it gets one.
    async fn write(&self, as_json: bool) {
        while !self.is_over.load(Relaxed) {
            let (salt, note) = (Salt::random(), hex::encode(random::<16>()));
            let content = if as_json { json!({"note": note}).to_string() } else { note.repeat(1000) }.into_bytes();
            loop {
                sleep(PAUSE).await;
                let (digests, upload) = World::upload(&content, salt, Value::Null);
                let operation = Operation::CreateDocument { patient: self.patient.id(), digests };
                let attempt = timeout(PATIENCE, self.replica().write(&self.doctor.key, operation, upload)).await;
                if let Some(answer) = unless_outage(attempt) {
                    self.written.lock().unwrap().push((answer.written.document_id, content));
                    break;
                }
            }
        }
    }

    async fn read(&self) {
        while !self.is_over.load(Relaxed) {
            let attempt = timeout(PATIENCE, self.replica().read(&self.doctor.key, &self.first)).await;
            self.receipts.lock().unwrap().extend(unless_outage(attempt).map(|download| download.receipt.unwrap()));
            sleep(PAUSE).await;
        }
    }

    /// The height at which it was committed. `None` if its outcome stayed unknown.
    async fn commit(&self, message: Any) -> Option<u64> {
        let sent = fastrand::choice(&self.nodes).unwrap().submit(&self.patient.key, vec![message]);
        let outcome = timeout(PATIENCE, sent).await.ok()?;
        assert!(!outcome.as_ref().is_err_and(|error| error.is(codes::INTERNAL)));
        outcome.ok().map(|committed| committed.height)
    }

    async fn revoke(&self) {
        while !self.is_over.load(Relaxed) {
            let (patient, doctor, scope) =
                (self.patient.to_string(), self.visitor.to_string(), "hospital:1".to_owned());
            let revocation = MsgRevokeAccess { patient: patient.clone(), doctor: doctor.clone(), scope: scope.clone() };
            let grant = MsgGrantAccess {
                patient,
                doctor,
                scope,
                rights: 2,
                expires_at: time::now() + 3600,
                categories: Vec::new(),
            };
            self.commit(pack(&grant)).await;
            let Some(revoked_at) = self.commit(pack(&revocation)).await else {
                sleep(PAUSE).await;
                continue;
            };
            let has_it = async |node: &Chain| matches!(timeout(PAUSE, node.status()).await, Ok(Ok(at)) if at.height >= revoked_at);
            // A wiped node replays the whole chain, however long that has grown. `supervise` fails if it is stuck.
            while futures::future::join_all(self.nodes.iter().map(has_it)).await.contains(&false) {
                if self.is_over.load(Relaxed) {
                    return;
                }
                sleep(PAUSE).await;
            }
            match timeout(PATIENCE, self.replica().read(&self.visitor.key, &self.first)).await {
                Ok(Err(error)) if error.is(Code::Forbidden) => *self.refusals.lock().unwrap() += 1,
                attempt => {
                    if unless_outage(attempt).is_some() {
                        self.assert_granted_since(revoked_at).await;
                    }
                }
            }
            sleep(PAUSE).await;
        }
    }

    /// A grant whose outcome stayed unknown may land after a later revocation.
    async fn assert_granted_since(&self, height: u64) {
        let request = QueryHistoryRequest { patient: self.patient.to_string(), pagination: None };
        let history = eventually("a node answered", async || self.nodes[0].list(request.clone()).await.ok()).await;
        let granted = Change::AccessGranted;
        let is_late = |entry: &HistoryEntry| entry.height >= height && entry.change() == granted;
        assert!(history.iter().any(is_late), "a read succeeded after the revocation at height {height}");
    }

    pub async fn check(self) {
        let (world, mut written) = (self.world, self.written.into_inner().unwrap());
        world.settle().await;
        let request = QueryRecordChainRequest { patient: self.patient.to_string(), pagination: None };
        let anchors = world.node().list(request).await.unwrap();
        written.sort_by_key(|(id, _)| id[4..].parse::<u64>().unwrap());
        let ids = Vec::from_iter(written.iter().map(|(id, _)| id));
        assert_eq!(
            ids,
            Vec::from_iter(anchors.iter().map(|anchor| &anchor.document_id)),
            "one document for each write"
        );
        for (anchor, (_, content)) in anchors.iter().zip(&written) {
            assert_eq!(&world.read(&self.patient, anchor).await.unwrap(), content);
        }
        let log = world.hospital(1).access_log(&self.patient.key, self.patient.id()).await.unwrap();
        let (receipts, refusals) = (self.receipts.into_inner().unwrap(), self.refusals.into_inner().unwrap());
        for receipt in &receipts {
            assert_eq!(log[receipt.index as usize - 1].hash, receipt.hash, "a served read is not in the log");
        }
        println!("{} writes, {} reads and {refusals} revocations held", written.len(), receipts.len());
        assert!(!receipts.is_empty() && refusals > 0);
        world.wait_for_log_anchors(1, &self.patient).await;
        world.text(&self.patient, "log --verify");
    }
}
