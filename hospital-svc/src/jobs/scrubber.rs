//! Checks one patient's documents, record chain and log against the chain. It releases nothing.

use std::collections::BTreeSet;
use std::sync::Arc;

use medchain_proto::audit::QueryLogHeadsRequest;
use medchain_proto::document::{QueryAnchorsRequest, QueryRecordChainRequest, Version};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::{PatientId, record_chain};

use crate::Result;
use crate::base::Metrics;
use crate::components::content::{Disposal, Shelf};
use crate::components::directory::Directory;
use crate::components::erasure::Erasure;
use crate::components::keys::Keys;
use crate::components::log::Log;
use crate::components::preferences::PreferenceBook;
use crate::components::vault::{Identities, Vault};
use crate::node::Node;
use crate::store::versions::Place;

/// After so many versions that could not be checked, the rest of a record is not tried.
const MAX_UNCHECKED: usize = 10;

pub struct Scrubber {
    pub node: Arc<Node>,
    pub log: Arc<Log>,
    pub keys: Arc<Keys>,
    pub preferences: Arc<PreferenceBook>,
    pub vault: Arc<Vault>,
    pub identities: Arc<Identities>,
    pub directory: Arc<Directory>,
    pub shelf: Arc<Shelf>,
    pub disposal: Arc<Disposal>,
    pub erasure: Arc<Erasure>,
    pub metrics: Metrics,
}

#[derive(Default)]
pub struct Findings {
    pub versions: u64,
    pub log_entries: u64,
    /// Versions that their authors anchored and have not uploaded. They are no fault of the hospital's.
    pub awaiting_content: u64,
    pub faults: Vec<String>,
    /// Why parts could not be checked. That says nothing of whether they are whole.
    pub unchecked: Vec<Problem>,
}

impl Scrubber {
    /// Those that the database has, and those that the chain says it should have.
    pub async fn patients(&self) -> Result<BTreeSet<String>> {
        self.node.status().await?;
        let mut patients = self.shelf.patients().await?;
        patients.append(&mut self.log.patients().await?);
        patients.append(&mut self.keys.patients().await?);

        let hospital_id = self.node.hospital_id().0;
        let heads = self.node.list(QueryLogHeadsRequest { hospital_id, pagination: None }).await?;
        patients.extend(heads.into_iter().map(|head| head.patient));

        let mut cursor = Vec::new();
        loop {
            let page = self.node.query(QueryAnchorsRequest { hospital_id, cursor }).await?;
            if page.versions.is_empty() {
                return Ok(patients);
            }
            patients.extend(page.versions.into_iter().map(|anchor| anchor.patient));
            cursor = page.cursor;
        }
    }

    /// The faults among the names of doctors, clerks and teams.
    pub async fn scrub_directory(&self) -> Result<Vec<String>> {
        Ok(self.directory.check().await?.into_iter().map(|fault| self.metrics.violation(fault).detail).collect())
    }

    /// A part that cannot be checked does not keep the others from it.
    pub async fn scrub(&self, name: &str) -> Findings {
        let mut found = Findings::default();
        let Some(patient) = name.parse::<PatientId>().ok().filter(|patient| patient.to_string() == name) else {
            found.faults.push("rows are stored under something that is no patient's address".into());
            return found;
        };

        if let Err(problem) = self.scrub_record(patient, &mut found).await {
            found.unchecked.push(problem);
        }
        match self.log.check(patient).await {
            Ok(log) => {
                found.log_entries = log.entries;
                found.faults.extend(log.faults);
            }
            Err(problem) => found.unchecked.push(problem),
        }
        found
    }

    async fn scrub_record(&self, patient: PatientId, found: &mut Findings) -> Result<()> {
        // The rows first: whatever is published by now has its anchor in what the chain answers next.
        let mut unexplained = self.shelf.places(patient).await?;
        self.node.status().await?;
        let request = QueryRecordChainRequest { patient: patient.to_string(), pagination: None };
        let head = self.node.query(request).await?.head.unwrap_or_default();
        let mut record = self.node.record_chain(patient).await?;
        record.truncate(head.length as usize);
        found.faults.extend(record_chain::verify(&record, &head).err().map(|broken| broken.to_string()));

        for anchor in &record {
            unexplained.remove(&Place::of(anchor)?);
        }
        for Place { document, version } in unexplained {
            let added = format!("{document} version {version} was added: the record chain has no such link");
            found.faults.push(self.metrics.violation(added).detail);
        }

        // A restore may have brought erased rows back.
        let (custody, instructions) = (self.node.custody(patient).await?, self.node.instructions(patient).await?);
        if instructions.erasures > 0 {
            self.erasure.carry_out(&instructions).await?;
            self.disposal.try_deleting(patient).await;
        }

        for anchor in record.iter().filter(|anchor| anchor.record_index > instructions.erased_through) {
            if custody.contains(&anchor.document_id.parse()?) && found.unchecked.len() < MAX_UNCHECKED {
                self.scrub_version(anchor, found).await;
            }
        }
        let preferences = self.preferences.in_force(&instructions).await.map(drop);
        for checked in [preferences, self.identities.verify(&instructions).await] {
            match checked {
                Err(problem) if problem.code == Code::IntegrityViolation => found.faults.push(problem.detail),
                other => other?,
            }
        }
        if instructions.identity_version > 0 {
            self.identities.forget_replaced(&instructions).await?;
        }
        Ok(())
    }

    async fn scrub_version(&self, anchor: &Version, found: &mut Findings) {
        let name = format!("{} version {}", anchor.document_id, anchor.version);
        let checked = match self.shelf.row(anchor).await {
            Ok(stored) if stored.record_index == Some(anchor.record_index) => self.vault.verify(stored, anchor).await,
            Ok(_) => Err(self.metrics.violation(format!("{name} is stored out of order"))),
            Err(problem) => Err(problem),
        };

        found.versions += 1;
        let Err(Problem { code, detail, .. }) = checked else { return };
        match code {
            Code::NotFound => found.awaiting_content += 1,
            Code::IntegrityViolation => {
                found.faults.push(format!("link {} of the record chain: {detail}", anchor.record_index))
            }
            _ => found.unchecked.push(code.because(format!("{name}: {detail}"))),
        }
    }
}
