//! `doc pending`: what became of offline work.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use medchain_proto::service::LogEntry;
use medchain_sdk::access_log::versions_of;
use medchain_sdk::client::{Download, Hospital};
use medchain_sdk::digest::Digests;
use medchain_sdk::files::folder_of;
use medchain_sdk::request::Operation;
use medchain_sdk::{HospitalId, PatientId, SigningKey};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::names::Book;
use crate::output::{Output, when};
use crate::receipts::drain;
use crate::record::Record;
use crate::records::Whose;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Pending {
    #[command(flatten)]
    whose: Whose,
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
    /// Save the content of this pending or held write
    #[arg(long, value_name = "NUMBER", requires = "out")]
    get: Option<u64>,
    #[arg(long, value_name = "FILE", requires = "get")]
    out: Option<PathBuf>,
}

#[derive(Deserialize)]
pub struct Review {
    pub items: Vec<OfflineWrite>,
    reads_after_revocation: Vec<LogEntry>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct OfflineWrite {
    position: u64,
    pub status: String,
    author: String,
    written_at: u64,
    pub document_id: String,
    pub version: u64,
    reason: String,
    content_hash: String,
    hash_mode: String,
    metadata_hash: String,
}

impl OfflineWrite {
    pub(super) async fn download(&self, hospital: &Hospital, key: &SigningKey, patient: PatientId) -> Result<Download> {
        let (content, mode, metadata) =
            (self.content_hash.parse()?, self.hash_mode.parse()?, self.metadata_hash.parse()?);
        let request = hospital.request(key, Operation::ReadPending { patient, content_hash: content });
        let (name, digests) = (format!("write {}", self.position), Digests { content, mode, metadata });
        Ok(Download::start(hospital.send(request).await?, name, digests)?)
    }

    async fn save(&self, session: &Session, record: &Record, hospital: &Hospital, out: &Path) -> Result<Output> {
        let mut draft = tempfile::NamedTempFile::new_in(folder_of(out))?;
        drain(session, self.download(hospital, &record.key, record.patient).await?, &mut draft).await?;
        draft.persist(out)?;
        let text = format!("Saved it to {}. To make it part of the record, write it again.", out.display());
        Ok(Output::new(text, json!({"path": out})))
    }
}

pub async fn review(hospital: &Hospital, key: &SigningKey, patient: PatientId) -> Result<Review> {
    Ok(hospital.call(key, Operation::ListPending { patient }).await?)
}

impl Pending {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let only = session.offline_hospital().await?.map(|hospital| hospital.id()).or(self.hospital);
        let (mut rows, mut writes, mut reads, mut wanted) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for record in session.records(&self.whose).await? {
            let ids = if let Some(id) = only { [id].into() } else { session.hospitals_of(record.patient).await? };
            for id in ids {
                let hospital = session.hospital_for(&record, id).await?;
                let review =
                    review(&hospital, &record.key, record.patient).await.with_context(|| format!("hospital {id}"))?;
                let readers = review.reads_after_revocation.iter().map(|read| &read.actor);
                let book = Book::of(session, review.items.iter().map(|write| &write.author).chain(readers)).await;
                let asked_for = review.items.iter().filter(|write| Some(write.position) == self.get);
                wanted.extend(asked_for.map(|write| (record.clone(), hospital.clone(), write.clone())));
                rows.extend(review.items.iter().map(|write| {
                    let what = if write.document_id.is_empty() {
                        "a new document".into()
                    } else {
                        format!("{} version {}", write.document_id, write.version)
                    };
                    let state =
                        if write.status == "held" { format!("HELD: {}", write.reason) } else { write.status.clone() };
                    [
                        id.to_string(),
                        when(write.written_at),
                        book.at(&write.author, write.written_at),
                        format!("write {}: {what}", write.position),
                        state,
                    ]
                }));
                rows.extend(review.reads_after_revocation.iter().map(|read| {
                    [
                        id.to_string(),
                        when(read.time),
                        book.at(&read.actor, read.time),
                        match versions_of(read).count() {
                            many @ 2.. => format!("read {many} documents"),
                            _ => format!("read {}", read.document_id),
                        },
                        "FOR REVIEW: after a revocation".into(),
                    ]
                }));
                for write in review.items {
                    let mut item = serde_json::to_value(write)?;
                    (item["hospital_id"], item["patient"]) = (id.0.into(), record.patient.to_string().into());
                    writes.push(item);
                }
                reads.extend(review.reads_after_revocation);
            }
        }
        if let Some(out) = &self.out {
            return match wanted.as_slice() {
                [(record, hospital, write)] => write.save(session, record, hospital, out).await,
                [] => bail!("there is no such write; leave out --get to list them"),
                _ => bail!("several hospitals have a write of that number; name one with --hospital"),
            };
        }
        let output = Output::list(
            ["hospital", "when", "doctor", "what", "state"],
            rows,
            "Nothing was done offline.",
            serde_json::to_value(writes)?,
        );
        Ok(output.with("reads_after_revocation", serde_json::to_value(reads)?))
    }
}
