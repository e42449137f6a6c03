//! `hospital-svc offload`: hands records on to the archive that their patients chose.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use medchain_proto::document::{QueryDocumentsByPatientRequest, QueryRecordChainRequest, Version};
use medchain_proto::hospital::QueryHospitalRequest;
use medchain_proto::patient::{Patient, QueryPatientRequest};
use medchain_proto::privacy::QueryInstructionsRequest;
use medchain_sdk::client::{Hospital, Upload};
use medchain_sdk::custody::list_documents;
use medchain_sdk::digest::Hash;
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::words::count;
use medchain_sdk::{DocumentId, HospitalId, PatientId, time};
use serde_json::{Value, json};

use super::outbox::discarding;
use crate::service::Service;
use crate::vault::{Disclosure, prove_holding};

#[derive(clap::Args)]
pub struct Offload {
    /// The archive hospital. Only patients who named it are touched
    #[arg(long, value_name = "ID")]
    to: HospitalId,
    /// Besides closed records, those with no version newer than this
    #[arg(long, value_name = "DAYS")]
    older_than_days: Option<u64>,
}

async fn patient_of(service: &Service, address: &str) -> Result<Patient> {
    Ok(service.nodes.query(QueryPatientRequest { address: address.into() }).await?.patient.unwrap_or_default())
}

impl Offload {
    /// Prints one JSON line for each record. It can be run again after any failure.
    pub async fn run(self, service: &Arc<Service>) -> Result<()> {
        ensure!(self.to != service.id, "--to is this hospital");
        service.nodes.status().await?;
        let endpoint =
            service.nodes.query(QueryHospitalRequest { id: self.to.0 }).await?.hospital.unwrap_or_default().endpoint;
        let archive = Hospital::new(&service.nodes.chain_id, self.to, &endpoint)?;
        let select = sqlx::query_scalar::<_, String>("SELECT DISTINCT patient FROM versions WHERE state = 'published'");
        let mut failures = 0;
        for address in select.fetch_all(&service.pool).await? {
            match self.offload(service, &archive, &address).await {
                Ok(0) => {}
                Ok(versions) => println!("{}", json!({"patient": address, "versions_freed": versions})),
                Err(error) => {
                    failures += 1;
                    println!("{}", json!({"patient": address, "error": format!("{error:#}")}));
                }
            }
        }
        ensure!(failures == 0, "could not hand on {}; the lines above say why", count(failures, "record"));
        Ok(())
    }

    async fn offload(&self, service: &Arc<Service>, archive: &Hospital, address: &str) -> Result<usize> {
        let (patient, id): (_, PatientId) = (patient_of(service, address).await?, address.parse()?);
        if patient.archive_hospital != self.to.0 {
            return Ok(0);
        }
        let (chain, key) = (service.nodes.chain(), &service.nodes.key);
        let summaries =
            chain.list(QueryDocumentsByPatientRequest { patient: address.into(), ..Default::default() }).await?;
        let documents: Vec<_> = summaries.into_iter().filter_map(|summary| summary.document).collect();
        let mut versions = BTreeMap::<String, Vec<Version>>::new();
        for anchor in chain.list(QueryRecordChainRequest { patient: address.into(), pagination: None }).await? {
            if service.held_row(&anchor).await?.is_some() {
                versions.entry(anchor.document_id.clone()).or_default().push(anchor);
            }
        }
        // A document with a version erased or never uploaded stays. One that an interrupted run moved is still to free.
        let is_whole = |id: &String, latest| versions.get(id).is_some_and(|held| held.len() as u64 == latest);
        let moving: Vec<_> = documents
            .iter()
            .filter(|one| one.hospital_id == service.id.0 && is_whole(&one.id, one.latest_version))
            .collect();
        let moved = documents.iter().filter(|one| (one.hospital_id, one.moved_from) == (self.to.0, service.id.0));
        let leaving: BTreeSet<_> = moving.iter().copied().chain(moved).map(|document| &document.id).collect();
        let anchors: Vec<_> = leaving.iter().filter_map(|id| versions.get(*id)).flatten().collect();
        let is_old = |days: u64| {
            anchors.iter().all(|anchor| anchor.anchored_at.saturating_add(days.saturating_mul(86_400)) <= time::now())
        };
        if anchors.is_empty() || patient.closed_by == 0 && !self.older_than_days.is_some_and(is_old) {
            return Ok(0);
        }

        let notified_here = service
            .preferences(&service.instructions_of(id).await?)
            .await?
            .is_some_and(|set| set.preferences.has_contact());
        let there = chain
            .query(QueryInstructionsRequest { hospital_id: self.to.0, patient: address.into() })
            .await?
            .instructions;
        ensure!(
            !notified_here || there.is_some_and(|set| !set.preferences_hash.is_empty()),
            "the patient has notices here and no preferences at the archive; they can run: medchain patient notices set --hospital {}",
            self.to
        );
        let disclosure = Disclosure::for_offload(service, id).await?;
        for anchor in &anchors {
            let (document_id, version): (DocumentId, _) = (anchor.document_id.parse()?, Ordinal(anchor.version));
            let opened = disclosure.open(service.stored(anchor, true).await?, anchor).await?;
            let (salt, metadata, size) = (opened.header.salt, opened.header.metadata.clone(), opened.header.size);
            let resource = opened.header.resource.clone();
            let content = reqwest::Body::wrap_stream(opened.content().await?);
            let upload = Upload::new(salt, metadata, size, content).with_resource(resource);
            archive
                .write(key, Operation::ImportVersion { document_id, version }, upload)
                .await
                .context("the archive")?;
            let nonce = Hash(medchain_sdk::random());
            let theirs: Value = archive
                .call(key, Operation::ProveHolding { document_id, version, nonce })
                .await
                .context("the archive")?;
            let ours = prove_holding(service, service.stored(anchor, true).await?, anchor, nonce).await?;
            ensure!(
                theirs["proof"] == ours.to_string(),
                "the archive could not prove that it holds {document_id} version {version}"
            );
        }
        if !moving.is_empty() {
            let list = list_documents(
                moving.iter().filter_map(|document| Some((document.id.parse().ok()?, document.latest_version))),
            );
            let history_length = patient_of(service, address).await?.history_length;
            let height =
                archive.take_custody(key, id, history_length, list).await.context("the archive")?["height"].as_u64();
            let after_height = height.unwrap_or_default().saturating_sub(1);
            service.nodes.query(medchain_proto::node::QueryNextBlockRequest { after_height }).await?;
        }
        // The archive's word is not enough: the chain must agree that they have left.
        let kept = service.documents_kept(id).await?;
        ensure!(leaving.iter().all(|document| !kept.contains(*document)), "the chain still places the documents here");
        let free = sqlx::query(concat!(
            "UPDATE versions SET ",
            discarding!(),
            " WHERE patient = $1 AND record_index = ANY($2)"
        ));
        free.bind(address)
            .bind(anchors.iter().map(|anchor| anchor.record_index as i64).collect::<Vec<_>>())
            .execute(&service.pool)
            .await?;
        service.delete_discarded(Some(address)).await?;
        Ok(anchors.len())
    }
}
