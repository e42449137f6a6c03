//! `doc put`, `doc update` and `doc retract`.

use std::io::{Seek, Write as _};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use futures::TryStreamExt;
use medchain_proto::document::{MsgAnchorDocument, MsgUpdateDocument};
use medchain_sdk::client::{Hospital, HospitalError, Upload, WriteAnswer};
use medchain_sdk::date::{Period, Precision};
use medchain_sdk::digest::{Digests, HashMode, Salt};
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::{DocumentId, HospitalId, SigningKey, codes, own};

use super::destination::Destination;
use super::protection::Protection;
use super::reader::Reader;
use super::retry::Retry;
use super::{advise, person};
use crate::output::{Output, note, progress};
use crate::receipts;
use crate::session::Session;
use crate::source::Source;

const TRIES: u32 = 3;

#[derive(clap::Args)]
pub struct Write {
    /// The file, or - for standard input
    file: PathBuf,
    #[arg(long)]
    title: Option<String>,
    #[command(flatten)]
    protection: Protection,
    /// A test or diagnosis from the catalogue, as CODE or SYSTEM|CODE
    #[arg(long)]
    code: Option<String>,
    /// The day that it is about, as YYYY-MM-DD, or a moment as YYYY-MM-DDThh:mm:ss+01:00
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
    /// File it even though it names another person than the enrolled patient
    #[arg(long)]
    anyway: bool,
}

#[derive(clap::Args)]
pub struct Retract {
    document: DocumentId,
    /// Everyone who may read the document sees this, so name no other patient in it
    #[arg(long, value_name = "TEXT")]
    reason: String,
    #[command(flatten)]
    protection: Protection,
}

/// Only the one form that cannot be misread.
fn date(text: &str) -> Result<String, &'static str> {
    let period = Period::parse_strictly(text).filter(|period| period.precision >= Precision::Day);
    period.map(|_| text.to_owned()).ok_or("write a date as YYYY-MM-DD, or with a time as YYYY-MM-DDThh:mm:ss+01:00")
}

fn may_have_landed(error: &HospitalError) -> bool {
    matches!(error, HospitalError::Unreachable(_))
        || error.is(Code::ChainUnavailable)
        || error.is(Code::StorageUnavailable)
}

/// A version that is ready to be signed and sent.
struct Draft {
    source: Source,
    metadata: Metadata,
    mode: HashMode,
    direct: bool,
}

impl Write {
    fn draft(&self) -> Result<Draft> {
        let mut source = Source::open(&self.file)?;
        let content_type = self.content_type.clone().map_or_else(|| source.content_type(), Ok)?;
        let mode = if metadata::is_json(&content_type) && !self.bytes { HashMode::Json } else { HashMode::Bytes };
        let (title, code, date) = (self.title.clone(), self.code.clone(), self.date.clone());
        let metadata =
            Metadata { content_type, title, filename: source.name.clone(), code, date, ..Metadata::default() };
        Ok(Draft { source, metadata, mode, direct: self.direct })
    }

    pub async fn create(self, session: &Session, destination: Destination) -> Result<Output> {
        let (mut draft, Destination { patient, hospital, key, is_own }) = (self.draft()?, destination);
        if is_own {
            draft.make_own()?;
        }
        draft.metadata = self.protection.of_new(session, draft.metadata).await?;
        let warnings = person::check(session, (&hospital, &key), patient, &mut draft.source, self.anyway).await?;

        let operation = |digests, _| Operation::CreateDocument { patient, digests };
        let output = draft.send(session, (&hospital, &key), (patient.to_string(), 1), operation).await?;
        let output = output.with("warnings", warnings);
        let meaning = "It is marked as yours, and the chart shows what it says as unconfirmed.";
        Ok(if is_own { output.followed_by(meaning).with("by_patient", true) } else { output })
    }

    pub async fn update(self, session: &Session, id: DocumentId) -> Result<Output> {
        let (mut draft, reader) = (self.draft()?, Reader::find(session, id).await?);
        ensure!(
            !reader.document.by_patient,
            "the patient added {id}, so it takes no new version; use `doc put`. They can retract it"
        );
        let (patient, writer) = (reader.document.patient.parse()?, (&reader.hospital, session.key()?));
        let warnings = person::check(session, writer, patient, &mut draft.source, self.anyway).await?;
        Ok(draft.send_as_next(session, &reader, &self.protection).await?.with("warnings", warnings))
    }
}

impl Retract {
    pub async fn run(self, session: &Session) -> Result<Output> {
        ensure!(!self.reason.trim().is_empty(), "--reason is empty; say why the document is wrong");
        let mut file = tempfile::tempfile()?;
        file.write_all(self.reason.as_bytes())?;
        let (source, metadata) = (Source::of(file, "the reason".into())?, metadata::of_retraction());
        let draft = Draft { source, metadata, mode: HashMode::Bytes, direct: false };
        let output =
            draft.send_as_next(session, &Reader::find(session, self.document).await?, &self.protection).await?;
        let meaning = "That version retracts all before it: no grantee gets them, and no chart draws on them. The patient still can read and export them.";
        Ok(output.followed_by(meaning).with("retraction", true))
    }
}

impl Draft {
    fn make_own(&mut self) -> Result<()> {
        ensure!(self.metadata.code.is_none() && !self.direct, "--code and --direct are for a doctor's document");
        ensure!(
            self.source.size <= own::MAX_BYTES,
            "too_large: a document of your own has {} MiB at most",
            own::MAX_BYTES >> 20
        );
        self.metadata.by_patient = Some(true);
        Ok(())
    }

    async fn send_as_next(mut self, session: &Session, reader: &Reader<'_>, protection: &Protection) -> Result<Output> {
        let document_id: DocumentId = reader.document.id.parse()?;
        let pending = reader.pending().await?;
        let version = pending.as_ref().map_or(reader.document.latest_version, |write| write.version) + 1;
        let (Metadata { category, restricted, .. }, earlier) =
            protection.of_next(session, reader, pending.as_ref(), self.metadata.retraction()).await?;
        let next = &mut self.metadata;
        (next.category, next.restricted) = (category, restricted);
        next.by_patient = reader.document.by_patient.then_some(true);
        if let Some(code) = next.code.clone().filter(|code| Some(code) != earlier.code.as_ref()) {
            protection.add_category_of(session, &code, next).await?;
        }
        if !next.retraction() && !earlier.retraction() {
            next.title = next.title.take().or(earlier.title);
            (next.code, next.date) = (next.code.take().or(earlier.code), next.date.take().or(earlier.date));
            if earlier.resource_hash.is_some() {
                note("note: the FHIR identifiers, status, authors and context stay with the earlier version");
            }
        }
        let operation =
            |digests, version| Operation::UpdateDocument { document_id, version: Ordinal(version), digests };
        let key = if reader.document.by_patient { &reader.key } else { session.key()? };
        self.send(session, (&reader.hospital, key), (document_id.to_string(), version), operation).await
    }

    async fn send(
        self,
        session: &Session,
        (hospital, key): (&Hospital, &SigningKey),
        (target, version): (String, u64),
        operation: impl Fn(Digests, u64) -> Operation,
    ) -> Result<Output> {
        let Self { mut source, metadata, mode, direct } = self;
        let metadata = serde_json::to_vec(&metadata)?;
        metadata::parse(&metadata)?;
        let retry = Retry::resume(session, &source, &target, &metadata, version)?;
        let salt = retry.salt;
        let operation = operation(
            Digests { content: source.hash(&salt, mode)?, mode, metadata: salt.hash(&metadata) },
            retry.version,
        );

        let attempt = async {
            if direct {
                anchor_directly(session, key, hospital.id(), &operation).await?;
            }
            let rights = if version == 1 { "create,read" } else { "read,update" };
            upload(hospital, key, &operation, &source, (salt, &metadata, None))
                .await
                .map_err(|error| advise(error, key.address(), hospital.id(), rights))
        };
        let answer = tokio::select! {
            answer = attempt => answer,
            _ = tokio::signal::ctrl_c() => Err(HospitalError::Unreachable("interrupted".into()).into()),
        };
        let WriteAnswer { written, receipt, pending, .. } = match answer {
            Err(error) if source.name.is_some() && (direct || error.downcast_ref().is_some_and(may_have_landed)) => {
                return retry
                    .save()
                    .and(Err(error.context("the write is unfinished; the same command can safely be run again")));
            }
            other => other?,
        };
        receipts::keep(&session.home, receipt.as_ref());
        if pending {
            let text = "The hospital is offline. It keeps the write, and anchors it later; `medchain doc pending` shows how that went.";
            return Ok(Output::new(text, serde_json::to_value(written)?).with("status", "pending"));
        }
        session.catch_up(written.height).await;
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
        _ => anyhow::bail!("only a doctor's own write is anchored directly"),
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
    (salt, metadata, resource): (Salt, &[u8], Option<&[u8]>),
) -> Result<WriteAnswer, HospitalError> {
    let mut tries = 1;
    loop {
        let file = source.file.try_clone().and_then(|mut file| file.rewind().map(|()| file));
        let file = tokio::fs::File::from_std(file.map_err(|error| HospitalError::Unreachable(error.to_string()))?);
        let bar = progress("Sending", source.size);
        let parts = tokio_util::io::ReaderStream::with_capacity(file, 1 << 20)
            .inspect_ok(move |part| bar.inc(part.len() as u64));
        let upload = Upload::new(salt, metadata.to_vec(), source.size, reqwest::Body::wrap_stream(parts));
        match hospital.write(key, operation.clone(), upload.with_resource(resource.map(Vec::from))).await {
            Err(HospitalError::Unreachable(_)) if tries < TRIES => {
                tokio::time::sleep(Duration::from_millis(500) * tries).await
            }
            outcome => return outcome,
        }
        tries += 1;
    }
}
