//! Gathers a patient's whole record, from every hospital, into a container.

mod index;

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use medchain_clinical::chart::Draft;
use medchain_clinical::{Findings, Source};
use medchain_container::{Kind, Part, Writer, is_erased, record_chain};
use medchain_proto::audit::{Checkpoint, LogHead};
use medchain_proto::catalogue::QueryEntriesRequest;
use medchain_proto::document::{Document, QueryRecordChainRequest, RecordHead, Version};
use medchain_proto::patient::Patient;
use medchain_proto::privacy::Instructions;
use medchain_proto::types::Counter;
use medchain_sdk::many::has_content;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Payload;
use medchain_sdk::state::{HOSPITAL_COUNTER, Record as _};
use medchain_sdk::{DocumentId, HospitalId};

use self::index::{Index, README};
use crate::access_log::{Event, fetch_logs};
use crate::instructions::{Instructed, wrapped_key};
use crate::output::{json_of, note};
use crate::receipts::receive;
use crate::record::Record;
use crate::session::Session;

struct Export<'a> {
    session: &'a Session,
    writer: Writer<'a>,
    index: Index,
    hospitals: Vec<HospitalId>,
}

/// Gives the number of versions, and the first header that the proofs rest on. If any part cannot be had, it fails.
pub async fn export(
    session: &Session,
    records: &[Record],
    path: &Path,
    recipient: &dyn age::Recipient,
) -> Result<(usize, String)> {
    let patients = records.iter().map(|record| record.patient.to_string()).collect();
    let mut writer =
        Writer::create(session.prover()?, session.chain_id().await?, path, recipient, Kind::Record, patients)?;
    writer.prove(vec![Counter::key(&HOSPITAL_COUNTER)]).await?;
    let hospitals =
        (1..=writer.proved.get::<Counter>(&HOSPITAL_COUNTER)?.unwrap_or_default().value).map(HospitalId).collect();
    let index = Index::new(Draft::new(session.chain.list(QueryEntriesRequest::default()).await?));
    let mut export = Export { session, writer, index, hospitals };
    for record in records {
        export.documents(record).await?;
        export.identities(record).await?;
        export.settings(record).await?;
        export.logs(record).await?;
    }
    let Export { mut writer, mut index, .. } = export;
    writer.add(Part::Index, index.page().as_bytes())?;
    writer.add(Part::Readme, README.as_bytes())?;
    let first_header = writer.first_header.clone().unwrap_or_default();
    writer.finish(&records[0].key).map(|()| (index.documents.len(), first_header))
}

impl Export<'_> {
    async fn documents(&mut self, record: &Record) -> Result<()> {
        let (patient, writer) = (record.patient, &mut self.writer);
        let instructions = self.hospitals.iter().map(|hospital| Instructions::key(&(*hospital, patient)));
        writer
            .prove([Patient::key(&patient), RecordHead::key(&patient)].into_iter().chain(instructions).collect())
            .await?;
        let mut listed =
            self.session.chain.list(QueryRecordChainRequest { patient: patient.to_string(), pagination: None }).await?;
        listed.truncate(writer.proved.get::<RecordHead>(&patient)?.unwrap_or_default().length as usize);
        let places = listed
            .into_iter()
            .map(|anchor| Ok((anchor.document_id.parse::<DocumentId>()?, anchor.version)))
            .collect::<Result<Vec<_>>>()?;
        let ids: BTreeSet<_> = places.iter().map(|(id, _)| *id).collect();
        writer.prove(places.iter().map(Version::key).chain(ids.iter().map(Document::key)).collect()).await?;
        let anchors = record_chain(&writer.proved, patient)?;
        writer.add_json(Part::RecordChain(patient), &json_of(&anchors)?)?;

        for anchor in anchors.iter().filter(|_| !record.retired) {
            let name = format!("{} version {}", anchor.document_id, anchor.version);
            let holder = HospitalId(
                writer.proved.get::<Document>(&anchor.document_id.parse()?)?.unwrap_or_default().hospital_id,
            );
            let download = match self.session.hospital(holder).await?.read(&record.key, anchor).await {
                Err(_) if is_erased(&writer.proved, anchor)? => continue,
                Err(error) if error.is(Code::NotFound) && anchor.request.is_none() => {
                    self.index.warnings.push(format!("{name} was announced by its author, but never uploaded."));
                    continue;
                }
                other => other
                    .with_context(|| format!("nothing was exported, because hospital {holder} did not give {name}"))?,
            };
            let is_latest =
                !anchors.iter().any(|later| later.document_id == anchor.document_id && later.version > anchor.version);
            let (size, is_retracted) = (download.size.unwrap_or_default(), download.retracted);
            let (is_read, arrived) =
                (is_latest && has_content(&download.metadata, size), receive(self.session, &download));
            let (path, metadata, content) = writer.add_version(anchor, download, is_read, arrived).await?;
            let source = Source::new(&anchor.document_id, anchor.version, holder.0);
            if is_latest {
                let content = is_read.then_some(content.as_slice());
                self.index.chart.add(Findings::of(source.clone(), &anchor.patient, &metadata, content));
            }
            self.index.documents.push(index::Listed {
                source,
                written: Payload::written_at(anchor),
                is_latest,
                is_retracted,
                path,
                size,
                metadata,
            });
        }
        Ok(())
    }

    /// One that cannot be had must not keep the documents from their patient. The container then says that it is missing.
    async fn identities(&mut self, record: &Record) -> Result<()> {
        for id in self.hospitals.iter().filter(|_| !record.retired) {
            let hash =
                self.writer.proved.get::<Instructions>(&(*id, record.patient))?.unwrap_or_default().identity_hash;
            if hash.is_empty() {
                continue;
            }
            let fetch = async {
                let signed = self.session.hospital(*id).await?.enrolled(&record.key, record.patient).await?;
                let signed = signed.context("it says that it has none")?;
                anyhow::Ok((signed.open(&hash)?, signed))
            };
            match fetch.await {
                Ok((identity, signed)) => {
                    self.writer.add_json(Part::Identity(record.patient, *id), &signed)?;
                    self.index.chart.enrolled(id.0, identity);
                }
                Err(error) => {
                    note(format!("warning: the export lacks your identity at hospital {id}: {error:#}"));
                    self.index.chart.lack_identity(id.0, &format!("{error:#}"));
                }
            }
        }
        Ok(())
    }

    async fn settings(&mut self, record: &Record) -> Result<()> {
        let holders = self.session.holders(record.patient).await?;
        for id in self.hospitals.iter().filter(|_| !record.retired) {
            let has_preferences = self
                .writer
                .proved
                .get::<Instructions>(&(*id, record.patient))?
                .is_some_and(|set| !set.preferences_hash.is_empty());
            if !has_preferences && !holders.contains(id) {
                continue;
            }
            let hospital = self.session.hospital(*id).await?;
            let preferences = match Instructed::prove(self.session, record, &hospital).await?.signed_preferences().await
            {
                // A hospital that the record has left may be gone.
                Err(error) if !holders.contains(id) => {
                    self.index.warnings.push(format!("hospital {id} did not give your preferences: {error:#}"));
                    continue;
                }
                other => other?.1,
            };
            self.writer.add_json(Part::Preferences(record.patient, *id), &preferences)?;
            if let Some(copy) = wrapped_key(record, &hospital).await? {
                self.writer.add(Part::WrappedKey(record.patient, *id), &copy)?;
            }
        }
        Ok(())
    }

    /// Last, so that the export's own reads are in them.
    async fn logs(&mut self, record: &Record) -> Result<()> {
        let patient = record.patient;
        self.writer.prove(self.hospitals.iter().map(|hospital| LogHead::key(&(*hospital, patient))).collect()).await?;
        for hospital in &self.hospitals {
            let count = self.writer.proved.get::<LogHead>(&(*hospital, patient))?.unwrap_or_default().checkpoints;
            self.writer
                .prove((1..=count).map(|number| Checkpoint::key(&(*hospital, patient, number))).collect())
                .await?;
        }
        let history = self.session.prover()?.history(patient).await?;
        self.writer.add_json(Part::History(patient), &json_of(&history)?)?;
        let logs = fetch_logs(self.session, record, Some(&[])).await?;
        let entries = Vec::from_iter(logs.iter().flat_map(|log| &log.entries));
        self.index.events.extend(Event::all(self.session, &history, &entries).await);
        for log in logs {
            // A log that was tampered with, or a hospital that is gone, must not keep the documents from their patient.
            self.index.warnings.extend(log.fault);
            if !log.entries.is_empty() {
                let lines = log
                    .entries
                    .iter()
                    .map(|entry| Ok(serde_json::to_string(entry)? + "\n"))
                    .collect::<Result<String>>()?;
                self.writer.add(Part::AccessLog(patient, log.hospital), lines.as_bytes())?;
            }
        }
        Ok(())
    }
}
