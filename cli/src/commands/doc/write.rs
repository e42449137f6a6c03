//! `doc put` and `doc update`.

use std::io::Seek;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use futures::TryStreamExt;
use medchain_proto::catalogue::QueryEntriesRequest;
use medchain_proto::doctor::Doctor;
use medchain_proto::document::{MsgAnchorDocument, MsgUpdateDocument};
use medchain_sdk::client::{Hospital, HospitalError, Upload, WriteAnswer};
use medchain_sdk::digest::{Digests, Hash, HashMode, Salt};
use medchain_sdk::files::{Existing, read_text, write_private};
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::{DoctorId, DocumentId, HospitalId, SigningKey, codes};

use super::advise;
use super::file::Source;
use super::read::Reader;
use crate::output::{Output, progress};
use crate::receipts;
use crate::session::Session;

const TRIES: u32 = 3;

#[derive(clap::Args)]
pub struct Write {
    /// The file, or - for standard input
    file: PathBuf,
    #[arg(long)]
    title: Option<String>,
    /// Such as laboratory or billing [default: the code's, or general]
    #[arg(long)]
    category: Option<String>,
    /// A test or diagnosis from the catalogue, as CODE or SYSTEM|CODE
    #[arg(long)]
    code: Option<String>,
    /// The day that it is about, as YYYY-MM-DD
    #[arg(long, value_parser = date)]
    date: Option<String>,
    /// [default: from the file's name]
    #[arg(long, value_name = "TYPE")]
    content_type: Option<String>,
    /// Hash the bytes as they are, even if they claim to be JSON
    #[arg(long)]
    bytes: bool,
    /// Anchor it with a transaction of your own, then upload it
    #[arg(long)]
    direct: bool,
}

/// Only the one form that cannot be misread.
fn date(text: &str) -> Result<String, &'static str> {
    let day = text.get(..10).unwrap_or_default();
    // The parser starts at 1970, and the calendar repeats every 400 years.
    let year = day.get(..4).and_then(|year| year.parse::<u32>().ok());
    let valid = year
        .is_some_and(|year| humantime::parse_rfc3339(&format!("{}{}T00:00:00Z", 2000 + year % 400, &day[4..])).is_ok());
    (valid && (text.len() == 10 || text[10..].starts_with('T')))
        .then(|| text.to_owned())
        .ok_or("write a date as YYYY-MM-DD")
}

/// A write that may have landed without an answer. Running the command again takes up the same salt and version,
/// so the document is not doubled.
struct Pending {
    path: PathBuf,
    salt: Salt,
    version: u64,
}

impl Pending {
    fn resume(session: &Session, source: &Source, target: &str, metadata: &[u8], version: u64) -> Result<Self> {
        let file = format!("{:?} {}", source.file.metadata()?.modified()?, source.size);
        let name = Hash::of_fields(&[&session.me()?.to_string(), target, &file, &String::from_utf8_lossy(metadata)]);
        let path = session.home.join("pending").join(name.to_string());
        let saved = read_text(&path).ok().and_then(|text| {
            let (salt, version) = text.split_once(' ')?;
            Some((salt.parse().ok()?, version.parse().ok()?))
        });
        // It is taken, so that two commands that run at once never share a salt.
        let (salt, version) =
            saved.filter(|_| std::fs::remove_file(&path).is_ok()).unwrap_or((Salt::random(), version));
        Ok(Self { path, salt, version })
    }

    fn save(&self) -> Result<()> {
        Ok(write_private(&self.path, format!("{} {}", self.salt.to_hex(), self.version).as_bytes(), Existing::Replace)?)
    }
}

fn may_have_landed(error: &HospitalError) -> bool {
    matches!(error, HospitalError::Unreachable(_))
        || error.is(Code::ChainUnavailable)
        || error.is(Code::StorageUnavailable)
}

pub async fn own_hospital(session: &Session, me: medchain_sdk::Address) -> Result<HospitalId> {
    let doctor: Option<Doctor> = session.prover()?.get(&DoctorId(me)).await?;
    let advice =
        || format!("{me} is not a doctor; a hospital's administrator can run: medchain hospital add-doctor {me}");
    Ok(HospitalId(doctor.with_context(advice)?.hospital_id))
}

/// Left uncategorized, a sensitive result would fall under general grants. The hospital refuses an unknown code.
async fn category_of_code(session: &Session, text: &str) -> Result<Option<String>> {
    let (system, code) = metadata::split_code(text);
    let entries = session.chain.query(QueryEntriesRequest { code: code.into(), pagination: None }).await?.entries;
    let named = entries.into_iter().find(|entry| system.is_none_or(|system| entry.system.eq_ignore_ascii_case(system)));
    Ok(named.map(|entry| entry.category))
}

impl Write {
    pub async fn create(mut self, session: &Session, patient: &str) -> Result<Output> {
        let (source, patient, me) = (Source::open(&self.file)?, session.patient(patient).await?, session.me()?);
        let hospital = match session.offline_hospital().await? {
            Some(hospital) => hospital,
            None => {
                if let (None, Some(code)) = (&self.category, &self.code) {
                    self.category = category_of_code(session, code).await?;
                }
                session.hospital(own_hospital(session, me).await?).await?
            }
        };
        self.send(session, source, &hospital, (patient.to_string(), 1), |digests, _| Operation::CreateDocument {
            patient,
            digests,
        })
        .await
    }

    pub async fn update(mut self, session: &Session, document_id: DocumentId) -> Result<Output> {
        let (source, reader) = (Source::open(&self.file)?, Reader::find(session, document_id).await?);
        // A new version that lost its category would fall under other grants than the old one.
        if self.category.is_none() && reader.may_read().await? {
            let history = reader
                .hospital
                .history(&reader.key, document_id)
                .await
                .context("cannot learn the document's category; give --category")?;
            let earlier = history.into_iter().rev().find_map(|item| item.metadata).unwrap_or_default();
            (self.category, self.title, self.code) =
                (earlier.category, self.title.or(earlier.title), self.code.or(earlier.code));
        }
        let operation =
            |digests, version| Operation::UpdateDocument { document_id, version: Ordinal(version), digests };
        self.send(session, source, &reader.hospital, (document_id.to_string(), reader.next_version().await?), operation)
            .await
    }

    async fn send(
        self,
        session: &Session,
        mut source: Source,
        hospital: &Hospital,
        (target, version): (String, u64),
        operation: impl Fn(Digests, u64) -> Operation,
    ) -> Result<Output> {
        let Self { title, category, code, date, content_type, bytes, direct, .. } = self;
        let content_type = content_type.map_or_else(|| source.content_type(), Ok)?;
        let mode = if metadata::is_json(&content_type) && !bytes { HashMode::Json } else { HashMode::Bytes };
        let metadata = serde_json::to_vec(&Metadata {
            content_type,
            title,
            filename: source.name.clone(),
            category,
            code,
            date,
            provenance: None,
        })?;
        metadata::parse(&metadata)?;
        let (key, pending) = (session.key()?, Pending::resume(session, &source, &target, &metadata, version)?);
        let salt = pending.salt;
        let operation = operation(
            Digests { content: source.hash(&salt, mode)?, mode, metadata: salt.hash(&metadata) },
            pending.version,
        );

        let attempt = async {
            if direct {
                anchor_directly(session, key, hospital.id(), &operation).await?;
            }
            let rights = if version == 1 { "create,read" } else { "read,update" };
            upload(hospital, key, &operation, &source, salt, &metadata)
                .await
                .map_err(|error| advise(error, key.address(), hospital.id(), rights))
        };
        let answer = tokio::select! {
            answer = attempt => answer,
            _ = tokio::signal::ctrl_c() => Err(HospitalError::Unreachable("interrupted".into()).into()),
        };
        let WriteAnswer { written, receipt, pending: is_pending, .. } = match answer {
            Err(error) if source.name.is_some() && (direct || error.downcast_ref().is_some_and(may_have_landed)) => {
                return pending
                    .save()
                    .and(Err(error.context("the write is unfinished; the same command can safely be run again")));
            }
            other => other?,
        };
        receipts::keep(&session.home, receipt.as_ref());
        if is_pending {
            let text = "The hospital is offline. It keeps the write, and anchors it later; `medchain doc pending` shows how that went.";
            return Ok(Output::new(text, serde_json::to_value(written)?).with("status", "pending"));
        }
        let text = format!(
            "Stored {} version {} at hospital {}, anchored at height {}.",
            written.document_id,
            written.version,
            hospital.id(),
            written.height
        );
        Ok(Output::new(text, serde_json::to_value(written)?))
    }
}

async fn anchor_directly(
    session: &Session,
    key: &SigningKey,
    hospital: HospitalId,
    operation: &Operation,
) -> Result<()> {
    let digests = operation.digests().context("that is no write")?;
    let doctor = key.address().to_string();
    let (content_hash, hash_mode, metadata_hash) =
        (digests.content.to_string(), digests.mode.to_wire(), digests.metadata.to_string());
    let sent = match operation {
        Operation::UpdateDocument { document_id, version, .. } => {
            let (document_id, version) = (document_id.to_string(), version.0);
            session
                .chain
                .send(key, MsgUpdateDocument { doctor, document_id, version, content_hash, hash_mode, metadata_hash })
                .await
        }
        Operation::CreateDocument { patient, .. } => {
            let (patient, hospital_id) = (patient.to_string(), hospital.0);
            session
                .chain
                .send(key, MsgAnchorDocument { doctor, patient, hospital_id, content_hash, hash_mode, metadata_hash })
                .await
        }
        _ => return Ok(()),
    };
    match sent {
        // An earlier run may have got this far. The hospital sees whether the anchor is this write's.
        Err(error) if error.is(codes::ALREADY_ANCHORED) || error.is(codes::VERSION_CONFLICT) => Ok(()),
        other => Ok(other.map(drop)?),
    }
}

pub async fn upload(
    hospital: &Hospital,
    key: &SigningKey,
    operation: &Operation,
    source: &Source,
    salt: Salt,
    metadata: &[u8],
) -> Result<WriteAnswer, HospitalError> {
    let mut tries = 1;
    loop {
        let file = source.file.try_clone().and_then(|mut file| file.rewind().map(|()| file));
        let file = tokio::fs::File::from_std(file.map_err(|error| HospitalError::Unreachable(error.to_string()))?);
        let bar = progress("Sending", source.size);
        let parts = tokio_util::io::ReaderStream::with_capacity(file, 1 << 20)
            .inspect_ok(move |part| bar.inc(part.len() as u64));
        let upload =
            Upload { salt, metadata: metadata.to_vec(), size: source.size, content: reqwest::Body::wrap_stream(parts) };
        match hospital.write(key, operation.clone(), upload).await {
            Err(HospitalError::Unreachable(_)) if tries < TRIES => {
                tokio::time::sleep(Duration::from_millis(500) * tries).await
            }
            outcome => return outcome,
        }
        tries += 1;
    }
}
