//! Reads one record at one hospital, and compares each version with the chain's newest anchor.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Result, ensure};
use futures::StreamExt;
use medchain_clinical::{Findings, Source};
use medchain_proto::document::Version;
use medchain_proto::service::VersionItem;
use medchain_sdk::client::{Hospital, HospitalError, ListFilter, Unchecked};
use medchain_sdk::digest::Digests;
use medchain_sdk::many::has_content;
use medchain_sdk::problem::Code;

use crate::commands::doc::{advise, told_anchor};
use crate::receipts;
use crate::record::Record;
use crate::session::Session;

const READS_AT_ONCE: usize = 8;
const NOT_UPLOADED: &str = "awaiting_content";

/// Each document's newest version, proved.
pub(super) type Anchors = BTreeMap<String, Version>;

pub(super) struct RecordAt<'a> {
    pub session: &'a Session,
    pub record: &'a Record,
    pub hospital: Hospital,
    /// `None` if no node answers. The hospital's word for its anchors is then all that there is.
    pub anchors: Option<Arc<Anchors>>,
    /// By document.
    pub findings: BTreeMap<String, Findings>,
    pub failures: Vec<String>,
    pub is_cut_off: bool,
}

impl RecordAt<'_> {
    fn source(&self, document_id: &str, version: u64) -> Source {
        Source::new(document_id, version, self.hospital.id().0)
    }

    fn advised(&self, error: HospitalError) -> anyhow::Error {
        advise(error, self.record.key.address(), self.hospital.id(), "read")
    }

    /// What was read before an error is kept.
    pub async fn read(&mut self) -> Result<()> {
        let (mut after, mut singly) = (None, Vec::new());
        loop {
            let mut documents =
                match self.hospital.read_all(&self.record.key, self.record.patient, after.as_deref()).await {
                    // A hospital that has not upgraded lacks the route.
                    Err(error) if error.is(Code::NotFound) && after.is_none() => {
                        let listed =
                            self.hospital.list(&self.record.key, self.record.patient, &ListFilter::default()).await;
                        singly = listed.map_err(|error| self.advised(error))?;
                        break;
                    }
                    other => other.map_err(|error| self.advised(error))?,
                };
            receipts::keep(&self.session.home, documents.receipt.as_ref());
            self.is_cut_off |= documents.offline;

            let known = self.findings.len() + singly.len();
            while let Some(sent) = documents.next().await? {
                singly.extend(self.take(sent)?);
            }
            let Some(next) = documents.next else { break };
            let most = self.anchors.as_ref().map_or(usize::MAX, |anchors| anchors.len());
            ensure!((known + 1..=most).contains(&(self.findings.len() + singly.len())), "its pages never end");
            after = Some(next);
        }

        singly.retain(|item| item.status != Code::Erased.name());
        let read = async |item| (self.read_newest(&item).await, item);
        let outcomes: Vec<_> = futures::stream::iter(singly).map(read).buffered(READS_AT_ONCE).collect().await;
        outcomes.into_iter().for_each(|(outcome, item)| self.note(&item, outcome));
        Ok(())
    }

    /// Gives the item back if it is not the version that the chain has as the newest.
    fn take(&mut self, sent: Unchecked) -> Result<Option<VersionItem>> {
        let item = sent.item().clone();
        let digests = match self.anchors.as_ref().map(|anchors| anchors.get(&item.document_id)) {
            Some(Some(anchor)) if anchor.version == item.version => Digests::of(anchor)?,
            Some(_) => return Ok(Some(item)),
            None => Digests::of(&told_anchor(item.clone())?)?,
        };

        let (source, patient) = (self.source(&item.document_id, item.version), self.record.patient.to_string());
        let checked = sent.check(&digests).map_err(|error| self.advised(error));
        self.note(
            &item,
            checked.map(|checked| Findings::of(source, &patient, &checked.metadata, checked.content.as_deref())),
        );
        Ok(None)
    }

    fn note(&mut self, item: &VersionItem, outcome: Result<Findings>) {
        let findings = outcome.unwrap_or_else(|error| {
            // An author who anchors by themselves may never upload, and no hospital is at fault for that.
            let anchor = self.anchors.as_ref().and_then(|anchors| anchors.get(&item.document_id));
            if item.status != NOT_UPLOADED || anchor.is_some_and(|anchor| anchor.request.is_some()) {
                self.failures.push(format!("the report lacks {}: {error:#}", item.document_id));
            }
            Findings::lacking(self.source(&item.document_id, item.version), &format!("{error:#}"))
        });
        self.findings.insert(item.document_id.clone(), findings);
    }

    /// For a document that the hospital should have sent.
    pub fn require(&mut self, document_id: &str) {
        let anchor = self.anchors.as_ref().and_then(|anchors| anchors.get(document_id));
        if let Some(anchor) = anchor.filter(|_| !self.findings.contains_key(document_id)) {
            let item = VersionItem { document_id: document_id.into(), version: anchor.version, ..Default::default() };
            self.note(
                &item,
                Err(anyhow::anyhow!("the chain has it at hospital {}, which left it out", self.hospital.id())),
            );
        }
    }

    async fn read_newest(&self, item: &VersionItem) -> Result<Findings> {
        let document = self.session.prover()?.document(item.document_id.parse()?).await?;
        self.read_version(&self.anchor(&item.document_id, document.latest_version).await?).await
    }

    /// Proved, and this patient's.
    pub async fn anchor(&self, document_id: &str, version: u64) -> Result<Version> {
        let known = self.anchors.as_ref().and_then(|anchors| anchors.get(document_id));
        let anchor = match known.filter(|anchor| anchor.version == version) {
            Some(anchor) => anchor.clone(),
            None => self.session.prover()?.version(document_id.parse()?, version).await?,
        };
        ensure!(anchor.patient == self.record.patient.to_string(), "{document_id} is another patient's");
        Ok(anchor)
    }

    pub async fn read_version(&self, anchor: &Version) -> Result<Findings> {
        let mut download = self.hospital.read(&self.record.key, anchor).await.map_err(|error| self.advised(error))?;
        receipts::keep(&self.session.home, download.receipt.as_ref());

        let is_read = has_content(&download.metadata, download.size.unwrap_or_default());
        let content = if is_read { Some(download.bytes().await?) } else { None };
        let source = self.source(&anchor.document_id, anchor.version);
        Ok(Findings::of(source, &anchor.patient, &download.metadata, content.as_deref()))
    }
}
