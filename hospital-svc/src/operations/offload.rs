//! The operator hands a record on to the archive that its patient chose. It can be run again after any failure.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use medchain_proto::document::{Document, QueryDocumentsByPatientRequest, Version};
use medchain_proto::node::QueryNextBlockRequest;
use medchain_proto::privacy::QueryInstructionsRequest;
use medchain_sdk::client::{Hospital, Upload};
use medchain_sdk::custody::list_documents;
use medchain_sdk::digest::Hash;
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::{DocumentId, HospitalId, PatientId, SigningKey, time};
use serde_json::Value;

use crate::components::content::{Disposal, Shelf};
use crate::components::preferences::PreferenceBook;
use crate::components::vault::{Disclosure, Vault};
use crate::node::Node;

pub struct Offload {
    pub node: Arc<Node>,
    /// Signs the requests to the archive.
    pub key: SigningKey,
    pub preferences: Arc<PreferenceBook>,
    pub vault: Arc<Vault>,
    pub shelf: Arc<Shelf>,
    pub disposal: Arc<Disposal>,
}

pub struct Archive {
    id: HospitalId,
    client: Hospital,
}

/// What of one record is to leave.
struct Plan {
    /// Those whose custody is still here.
    moving: Vec<Document>,
    /// The versions of those, and of those that an interrupted run moved and did not free.
    anchors: Vec<Version>,
}

/// `held` has the stored versions, by document. A document with a version erased or never uploaded stays.
fn plan(documents: Vec<Document>, mut held: BTreeMap<String, Vec<Version>>, here: HospitalId, to: HospitalId) -> Plan {
    let mut plan = Plan { moving: Vec::new(), anchors: Vec::new() };
    for document in documents {
        let versions = held.remove(&document.id).unwrap_or_default();
        if (document.hospital_id, document.moved_from) == (to.0, here.0) {
            plan.anchors.extend(versions);
        } else if document.hospital_id == here.0 && versions.len() as u64 == document.latest_version {
            plan.anchors.extend(versions);
            plan.moving.push(document);
        }
    }
    plan
}

impl Offload {
    pub async fn archive(&self, id: HospitalId) -> Result<Archive> {
        ensure!(id != self.node.hospital_id(), "--to is this hospital");
        self.node.status().await?;
        Ok(Archive { id, client: Hospital::new(self.node.chain_id(), id, &self.node.hospital(id).await?.endpoint)? })
    }

    pub async fn patients(&self) -> Result<BTreeSet<String>> {
        Ok(self.shelf.patients().await?)
    }

    /// Hands on a record that is closed, or has no version newer than `older_than_days`. Gives the versions freed.
    pub async fn run(&self, archive: &Archive, id: PatientId, older_than_days: Option<u64>) -> Result<usize> {
        let patient = self.node.patient(id).await?;
        if patient.archive_hospital != archive.id.0 {
            return Ok(0);
        }
        let Plan { moving, anchors } = self.plan(id, archive.id).await?;
        let is_old = |days: u64| {
            anchors.iter().all(|anchor| anchor.anchored_at.saturating_add(days.saturating_mul(86_400)) <= time::now())
        };
        if anchors.is_empty() || patient.closed_by == 0 && !older_than_days.is_some_and(is_old) {
            return Ok(0);
        }
        self.require_notices_kept(id, archive.id).await?;

        let disclosure = Disclosure::for_offload(&self.vault, id).await?;
        for anchor in &anchors {
            self.send(&disclosure, archive, anchor).await?;
        }
        if !moving.is_empty() {
            self.move_custody(archive, id, &moving).await?;
        }

        // The archive's word is not enough: the chain must agree that they have left.
        let custody = self.node.custody(id).await?;
        let have_left = anchors.iter().all(|anchor| anchor.document_id.parse().is_ok_and(|id| !custody.contains(&id)));
        ensure!(have_left, "the chain still places the documents here");
        self.disposal.discard_handed_on(id, &Vec::from_iter(anchors.iter().map(|anchor| anchor.record_index))).await?;
        self.disposal.delete_discarded(&id.to_string()).await?;
        Ok(anchors.len())
    }

    async fn plan(&self, patient: PatientId, to: HospitalId) -> Result<Plan> {
        let request = QueryDocumentsByPatientRequest { patient: patient.to_string(), ..Default::default() };
        let documents = self.node.list(request).await?.into_iter().filter_map(|summary| summary.document).collect();

        let mut held = BTreeMap::<String, Vec<Version>>::new();
        for anchor in self.node.record_chain(patient).await? {
            if self.shelf.holds(&anchor).await? {
                held.entry(anchor.document_id.clone()).or_default().push(anchor);
            }
        }
        Ok(plan(documents, held, self.node.hospital_id(), to))
    }

    async fn require_notices_kept(&self, patient: PatientId, to: HospitalId) -> Result<()> {
        let here = self.preferences.with_contact(&self.node.instructions(patient).await?).await?;
        let there =
            self.node.query(QueryInstructionsRequest { hospital_id: to.0, patient: patient.to_string() }).await?;
        ensure!(
            here.is_none() || there.instructions.is_some_and(|set| !set.preferences_hash.is_empty()),
            "the patient has notices here and no preferences at the archive; they can run: medchain patient notices set --hospital {to}"
        );
        Ok(())
    }

    /// Passes once the archive has proved that it holds the version.
    async fn send(&self, disclosure: &Disclosure, archive: &Archive, anchor: &Version) -> Result<()> {
        let (document_id, version): (DocumentId, _) = (anchor.document_id.parse()?, Ordinal(anchor.version));
        let opened = disclosure.open(self.shelf.row(anchor).await?, anchor).await?;
        let (salt, metadata, size) = (opened.header.salt, opened.header.metadata.clone(), opened.header.size);
        let resource = opened.header.resource.clone();
        let upload = Upload::new(salt, metadata, size, reqwest::Body::wrap_stream(opened.content().await?));
        let import = Operation::ImportVersion { document_id, version };
        archive.client.write(&self.key, import, upload.with_resource(resource)).await.context("the archive")?;

        let nonce = Hash(medchain_sdk::random());
        let prove = Operation::ProveHolding { document_id, version, nonce };
        let theirs: Value = archive.client.call(&self.key, prove).await.context("the archive")?;
        let ours = disclosure.prove_holding(self.shelf.row(anchor).await?, anchor, nonce).await?;
        ensure!(
            theirs["proof"] == ours.to_string(),
            "the archive could not prove that it holds {document_id} version {version}"
        );
        Ok(())
    }

    /// Returns once this hospital's own node has the move.
    async fn move_custody(&self, archive: &Archive, patient: PatientId, documents: &[Document]) -> Result<()> {
        let list = list_documents(documents.iter().filter_map(|one| Some((one.id.parse().ok()?, one.latest_version))));
        let history_length = self.node.patient(patient).await?.history_length;
        let moved =
            archive.client.take_custody(&self.key, patient, history_length, list).await.context("the archive")?;

        let after_height = moved["height"].as_u64().unwrap_or_default().saturating_sub(1);
        Ok(self.node.chain().query(QueryNextBlockRequest { after_height }).await.map(drop)?)
    }
}

#[test]
fn whole_documents_move_and_those_that_moved_already_are_still_freed() {
    let document = |id: &str, hospital_id, moved_from| Document {
        id: id.into(),
        hospital_id,
        moved_from,
        latest_version: 2,
        ..Document::default()
    };
    let held = |id: &str, count| (id.to_owned(), vec![Version { document_id: id.into(), ..Version::default() }; count]);
    let documents =
        vec![document("whole", 1, 0), document("part", 1, 0), document("moved", 2, 1), document("elsewhere", 3, 1)];
    let stored = [held("whole", 2), held("part", 1), held("moved", 1), held("elsewhere", 2)];

    let Plan { moving, anchors } = plan(documents, stored.into(), HospitalId(1), HospitalId(2));
    assert_eq!(Vec::from_iter(moving.iter().map(|one| one.id.as_str())), ["whole"]);
    assert_eq!(Vec::from_iter(anchors.iter().map(|one| one.document_id.as_str())), ["whole", "whole", "moved"]);
}
