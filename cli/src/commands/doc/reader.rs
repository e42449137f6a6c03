//! Finds a document, its hospital, and the key to ask with.

use std::io::Write;

use anyhow::{Context, Result, ensure};
use medchain_proto::authorize::Action;
use medchain_proto::document::{Document, Version};
use medchain_proto::service::VersionItem;
use medchain_sdk::category::{self, Sensitivity};
use medchain_sdk::client::{Download, Hospital};
use medchain_sdk::digest::{Digests, HashMode};
use medchain_sdk::request::{Operation, Target};
use medchain_sdk::{DocumentId, HospitalId, SigningKey};

use super::advise;
use super::pending::{OfflineWrite, review};
use crate::identity::Banner;
use crate::receipts::drain;
use crate::session::Session;
use crate::source::Source;

pub(super) struct Reader<'a> {
    session: &'a Session,
    pub document: Document,
    pub hospital: Hospital,
    pub key: SigningKey,
    /// With `--offline`: the anchors as the hospital tells them, which nothing proves.
    pub told: Option<Vec<Version>>,
}

impl<'a> Reader<'a> {
    pub async fn find(session: &'a Session, id: DocumentId) -> Result<Self> {
        let key = session.key()?.clone();
        if let Some(hospital) = session.offline_hospital().await? {
            let history = hospital
                .history(&key, id)
                .await
                .map_err(|error| advise(error, key.address(), hospital.id(), "read"))?;
            let told = history.into_iter().map(told_anchor).collect::<Result<Vec<_>>>()?;
            let Version { document_id: id, patient, version: latest_version, .. } =
                told.last().cloned().unwrap_or_default();
            return Ok(Self {
                session,
                document: Document { id, patient, latest_version, ..Document::default() },
                hospital,
                key,
                told: Some(told),
            });
        }
        let document = session.prover()?.document(id).await?;
        let mut reader = Self {
            hospital: session.hospital(HospitalId(document.hospital_id)).await?,
            key,
            session,
            document,
            told: None,
        };
        if !reader.may_read().await? {
            let record = session.record_of(reader.document.patient.parse()?).await?;
            (reader.hospital, reader.key) = (session.hospital_for(&record, reader.hospital.id()).await?, record.key);
        }
        Ok(reader)
    }

    /// With no answer from the chain, it is left to the hospital to say.
    pub async fn may_read(&self) -> Result<bool> {
        let target = Target::Document(self.document.id.parse()?);
        Ok(self.told.is_some()
            || self.session.would_allow(&self.key, self.hospital.id(), Action::Read, target).await.unwrap_or(true))
    }

    /// Call it only after the hospital has let this key in.
    pub async fn banner(&self) -> Result<Banner> {
        let mut banner = Banner::default();
        banner.ask(self.session, &self.hospital, &self.key, self.document.patient.parse()?).await;
        Ok(banner)
    }

    /// For an author who cannot read their document: what their retraction must keep. `None` for anybody else.
    pub async fn protection_as_author(&self) -> Result<Option<Sensitivity>> {
        let document_id = self.document.id.parse()?;
        let is_author = self.session.has_protocol_2().await?
            && self
                .session
                .would_allow(&self.key, self.hospital.id(), Action::Retract, Target::Document(document_id))
                .await?;
        if !is_author {
            return Ok(None);
        }
        let answer: serde_json::Value =
            self.hospital.call(&self.key, Operation::ReadProtection { document_id }).await?;
        let categories = category::named(answer["category"].as_str());
        Ok(Some(Sensitivity { categories, restricted: answer["restricted"] != false }))
    }

    pub async fn history(&self) -> Result<Vec<VersionItem>> {
        let history = self.hospital.history(&self.key, self.document.id.parse()?).await;
        history.map_err(|error| advise(error, self.key.address(), self.hospital.id(), "read"))
    }

    /// With `--offline`: this key's newest write to the document that still waits for the chain.
    pub async fn pending(&self) -> Result<Option<OfflineWrite>> {
        if self.told.is_none() {
            return Ok(None);
        }
        let writes = review(&self.hospital, &self.key, self.document.patient.parse()?).await?.items.into_iter();
        let waiting = writes.filter(|write| write.status == "pending" && write.document_id == self.document.id);
        Ok(waiting.filter(|write| write.version > self.document.latest_version).max_by_key(|write| write.version))
    }

    /// The pending write or, with none, the newest version that has its metadata.
    pub async fn newest_described(&self, pending: Option<&OfflineWrite>) -> Result<VersionItem> {
        if let Some(write) = pending {
            let download = write.download(&self.hospital, &self.key, self.document.patient.parse()?).await?;
            return Ok(VersionItem { metadata: Some(download.metadata), ..VersionItem::default() });
        }
        self.history().await?.into_iter().rfind(|item| item.metadata.is_some()).context("no version has its content")
    }

    pub async fn anchor(&self, version: u64) -> Result<Version> {
        match &self.told {
            Some(told) => {
                told.iter().find(|anchor| anchor.version == version).cloned().context("there is no such version")
            }
            None => Ok(self.session.prover()?.version(self.document.id.parse()?, version).await?),
        }
    }

    pub async fn fetch(&self, anchor: &Version, out: impl Write) -> Result<Download> {
        let download = self.hospital.read(&self.key, anchor).await;
        drain(
            self.session,
            download.map_err(|error| advise(error, self.key.address(), self.hospital.id(), "read"))?,
            out,
        )
        .await
    }

    /// Who wrote it. For a document that its patient filed afresh, that is checked against the first anchor.
    pub async fn author(&self, anchor: &Version, download: &Download, content: std::fs::File) -> Result<String> {
        let Some(provenance) = &download.metadata.provenance else { return Ok(anchor.author.clone()) };
        let first = self.session.prover()?.version(provenance.document_id.parse()?, provenance.version).await?;
        let digests = Digests::of(&first)?;
        let same = Source::of(content, anchor.document_id.clone())?.hash(&provenance.salt.parse()?, digests.mode)?
            == digests.content;
        ensure!(same, "integrity_violation: {} is not what {} anchored", anchor.document_id, first.author);
        Ok(first.author)
    }
}

pub fn told_anchor(item: VersionItem) -> Result<Version> {
    let hash_mode = item.hash_mode.parse::<HashMode>()?.to_wire();
    let VersionItem { document_id, version, patient, content_hash, metadata_hash, author, height, .. } = item;
    Ok(Version {
        document_id,
        version,
        patient,
        content_hash,
        hash_mode,
        metadata_hash,
        author,
        height,
        ..Version::default()
    })
}
