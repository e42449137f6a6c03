//! `doc put` and `doc update`.

use std::io::Seek;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use futures::TryStreamExt;
use medchain_proto::doctor::Doctor;
use medchain_proto::document::{MsgAnchorDocument, MsgUpdateDocument};
use medchain_sdk::client::{Hospital, HospitalError, Upload, WriteAnswer};
use medchain_sdk::digest::{Digests, HashMode, Salt};
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::{DoctorId, DocumentId, HospitalId, SigningKey, codes};

use super::advise;
use super::reader::Reader;
use super::retry::Retry;
use crate::output::{Output, progress};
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
    /// Such as laboratory or billing [default: for an update the earlier one, else the code's, or general]
    #[arg(long)]
    category: Option<String>,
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
}

/// Only the one form that cannot be misread.
fn date(text: &str) -> Result<String, &'static str> {
    let day = text.get(..10).unwrap_or_default();
    // The parser starts at 1970, and the calendar repeats every 400 years.
    let year = day.get(..4).filter(|year| !year.starts_with('+')).and_then(|year| year.parse::<u32>().ok());
    let is_day = |year| humantime::parse_rfc3339(&format!("{}{}T00:00:00Z", 2000 + year % 400, &day[4..])).is_ok();
    let is_clock = |clock: &str| humantime::parse_rfc3339(&format!("2000-01-01T{clock}Z")).is_ok();
    let is_time = |time: &str| match time.strip_suffix('Z') {
        Some(clock) => is_clock(clock),
        None => {
            time.rsplit_once(['+', '-']).is_some_and(|(clock, zone)| is_clock(clock) && is_clock(&format!("{zone}:00")))
        }
    };
    (year.is_some_and(is_day) && (text.len() == 10 || text[10..].strip_prefix('T').is_some_and(is_time)))
        .then(|| text.to_owned())
        .ok_or("write a date as YYYY-MM-DD, or with a time as YYYY-MM-DDThh:mm:ss+01:00")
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

impl Write {
    /// Left uncategorized, a sensitive result would fall under general grants. The hospital refuses an unknown code.
    async fn categorize_by_code(&mut self, session: &Session) -> Result<()> {
        if let (None, Some(code)) = (&self.category, &self.code) {
            ensure!(
                session.offline_hospital().await?.is_none(),
                "the catalogue is on the chain; with --offline, give --category too"
            );
            self.category = session.chain.catalogue(code).await?.pop().map(|entry| entry.category);
        }
        Ok(())
    }

    pub async fn create(mut self, session: &Session, patient: &str) -> Result<Output> {
        let (source, patient, me) = (Source::open(&self.file)?, session.patient(patient).await?, session.me()?);
        self.categorize_by_code(session).await?;
        let hospital = match session.offline_hospital().await? {
            Some(hospital) => hospital,
            None => session.hospital(own_hospital(session, me).await?).await?,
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
        let unknown = "cannot learn the document's category; give --category";
        if reader.may_read().await? {
            let history = reader.hospital.history(&reader.key, document_id).await.context(unknown);
            let earlier = match history
                .and_then(|items| items.into_iter().rev().find_map(|item| item.metadata).context(unknown))
            {
                Err(_) if self.category.is_some() => Metadata::default(),
                earlier => earlier?,
            };
            (self.category, self.code) = (self.category.or(earlier.category), self.code.or(earlier.code));
            (self.title, self.date) = (self.title.or(earlier.title), self.date.or(earlier.date));
        } else {
            ensure!(self.category.is_some(), "you cannot read {document_id}, so give its --category");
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
        let (key, retry) = (session.key()?, Retry::resume(session, &source, &target, &metadata, version)?);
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
            upload(hospital, key, &operation, &source, salt, &metadata)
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
        let upload = Upload::new(salt, metadata.to_vec(), source.size, reqwest::Body::wrap_stream(parts));
        match hospital.write(key, operation.clone(), upload).await {
            Err(HospitalError::Unreachable(_)) if tries < TRIES => {
                tokio::time::sleep(Duration::from_millis(500) * tries).await
            }
            outcome => return outcome,
        }
        tries += 1;
    }
}
