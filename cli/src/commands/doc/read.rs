//! `doc get` and `doc verify`. The anchor is proved, and the content is hashed here.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use medchain_proto::authorize::{Action, Decision, QueryAuthorizeRequest};
use medchain_proto::document::{Document, Version};
use medchain_proto::service::VersionItem;
use medchain_sdk::client::{Download, Hospital};
use medchain_sdk::digest::{Digests, HashMode};
use medchain_sdk::files::folder_of;
use medchain_sdk::{DocumentId, HospitalId, SigningKey, time};
use serde_json::json;

use super::advise;
use super::file::{Source, safe_name};
use super::list::Listing;
use crate::output::{Output, note, progress};
use crate::receipts;
use crate::records::Whose;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Get {
    document: DocumentId,
    /// Where to save it, or - for standard output [default: its own name, here]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// [default: the latest]
    #[arg(long = "version", id = "number", value_name = "N")]
    version: Option<u64>,
}

#[derive(clap::Args)]
pub struct Verify {
    document: DocumentId,
    /// Also see that this file is the document
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// Only this version
    #[arg(long = "version", id = "number", value_name = "N")]
    version: Option<u64>,
}

#[derive(clap::Args)]
pub struct Gather {
    #[command(flatten)]
    whose: Whose,
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

/// A document, its hospital, and the key to ask with.
pub(super) struct Reader<'a> {
    session: &'a Session,
    pub document: Document,
    pub hospital: Hospital,
    pub key: SigningKey,
    /// With `--offline`: the anchors as the hospital tells them, which nothing proves.
    told: Option<Vec<Version>>,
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

    /// Asks the chain, which logs nothing.
    pub async fn may_read(&self) -> Result<bool> {
        let (requester, document_id) = (self.key.address().to_string(), self.document.id.clone());
        let question = QueryAuthorizeRequest {
            requester,
            hospital_id: self.hospital.id().0,
            action: Action::Read.into(),
            document_id,
            clock: time::now(),
            ..Default::default()
        };
        Ok(self.told.is_some()
            || self.session.chain.query(question).await.map_or(true, |answer| answer.decision() == Decision::Allowed))
    }

    pub async fn next_version(&self) -> Result<u64> {
        let mut latest = self.document.latest_version;
        if self.told.is_some() {
            let review = super::pending::review(&self.hospital, &self.key, self.document.patient.parse()?).await?;
            let waiting =
                review.writes.iter().filter(|write| write.state == "pending" && write.document_id == self.document.id);
            latest = waiting.map(|write| write.version).fold(latest, u64::max);
        }
        Ok(latest + 1)
    }

    pub async fn anchor(&self, version: u64) -> Result<Version> {
        match &self.told {
            Some(told) => {
                told.iter().find(|anchor| anchor.version == version).cloned().context("there is no such version")
            }
            None => Ok(self.session.prover()?.version(self.document.id.parse()?, version).await?),
        }
    }

    async fn fetch(&self, anchor: &Version, out: impl Write) -> Result<Download> {
        let download = self.hospital.read(&self.key, anchor).await;
        drain(
            self.session,
            download.map_err(|error| advise(error, self.key.address(), self.hospital.id(), "read"))?,
            out,
        )
        .await
    }

    /// Who wrote it. For a document that its patient filed afresh, that is checked against the first anchor.
    async fn author(&self, anchor: &Version, download: &Download, content: std::fs::File) -> Result<String> {
        let Some(provenance) = &download.metadata.provenance else { return Ok(anchor.author.clone()) };
        let first = self.session.prover()?.version(provenance.document_id.parse()?, provenance.version).await?;
        let digests = Digests::of(&first)?;
        let same = Source::of(content, anchor.document_id.clone())?.hash(&provenance.salt.parse()?, digests.mode)?
            == digests.content;
        ensure!(same, "integrity_violation: {} is not what {} anchored", anchor.document_id, first.author);
        Ok(first.author)
    }
}

fn told_anchor(item: VersionItem) -> Result<Version> {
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

/// What reaches `out` is verified only if this returns well.
pub async fn drain(session: &Session, mut download: Download, mut out: impl Write) -> Result<Download> {
    receipts::keep(&session.home, download.receipt.as_ref());
    let bar = progress("Fetching", download.size.unwrap_or_default());
    while let Some(part) = download.next().await? {
        out.write_all(&part)?;
        bar.inc(part.len() as u64);
    }
    Ok(download)
}

impl Gather {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let (listings, mut failures) = super::gather(session, &self.whose, None, &Default::default()).await?;
        std::fs::create_dir_all(&self.out).with_context(|| format!("cannot make {}", self.out.display()))?;
        let mut saved = Vec::new();
        for Listing { record, hospital, items } in &listings {
            for item in items.iter().filter(|item| item.metadata.is_some() || item.status == "integrity_violation") {
                let save = async {
                    let anchor = session.prover()?.version(item.document_id.parse()?, item.version).await?;
                    ensure!(anchor.patient == record.patient.to_string(), "it is another patient's");
                    let mut draft = tempfile::NamedTempFile::new_in(&self.out)?;
                    let download = drain(session, hospital.read(&record.key, &anchor).await?, &mut draft).await?;
                    let path = self.out.join(crate::container::file_name(&anchor, &download.metadata));
                    anyhow::Ok(draft.persist(&path).map(|_| path.display().to_string())?)
                };
                match save.await {
                    Ok(path) => saved.push([item.document_id.clone(), path]),
                    Err(error) => failures.push(format!("{}: {error:#}", item.document_id)),
                }
            }
        }
        let items = saved.iter().map(|[document_id, path]| json!({"document_id": document_id, "path": path})).collect();
        Ok(Output::list(["document", "saved to"], saved, "No documents.", items).failing_with(failures))
    }
}

impl Get {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let to_stdout = self.out.as_deref() == Some(Path::new("-"));
        ensure!(!(to_stdout && session.json), "--json and --out - both need standard output");
        let reader = Reader::find(session, self.document).await?;
        let anchor = reader.anchor(self.version.unwrap_or(reader.document.latest_version)).await?;
        let is_stream =
            to_stdout || self.out.as_ref().is_some_and(|out| out.exists() && !out.is_file() && !out.is_dir());
        let folder = match self.out.as_deref() {
            _ if is_stream => std::env::temp_dir(),
            Some(out) if out.is_dir() => out.to_owned(),
            out => out.map_or(Path::new("."), folder_of).to_owned(),
        };
        // Nothing appears under its name until all of it is verified.
        let mut draft = tempfile::NamedTempFile::new_in(&folder)
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        let download = reader.fetch(&anchor, &mut draft).await?;
        let size = draft.stream_position()?;
        let path = match self.out.filter(|out| !out.is_dir()) {
            Some(out) if is_stream => {
                let mut stream: Box<dyn Write> =
                    if to_stdout { Box::new(std::io::stdout()) } else { Box::new(std::fs::File::create(&out)?) };
                std::io::copy(&mut draft.reopen()?, &mut stream)?;
                stream.flush().map(|()| out)?
            }
            Some(out) => draft.persist(&out).map(|_| out)?,
            None => {
                let name = safe_name(download.metadata.filename.as_deref().unwrap_or_default());
                let path = folder.join(if name.is_empty() { &anchor.document_id } else { &name });
                draft
                    .persist_noclobber(&path)
                    .with_context(|| format!("cannot make {}; name another file with --out", path.display()))?;
                path
            }
        };
        let Version { document_id, version, content_hash, height, author, .. } = anchor;
        let checked = match reader.told {
            None => format!("It matches its anchor at height {height}."),
            Some(_) => "OFFLINE: only the hospital has checked it against its anchor.".into(),
        };
        let place = if path.as_os_str() == "-" { "standard output".into() } else { path.display().to_string() };
        let mut text = format!("Saved {document_id} version {version} to {place}. {checked}");
        if is_stream {
            note(std::mem::take(&mut text));
        }
        let about = json!({
            "document_id": document_id, "version": version, "content_hash": content_hash, "height": height, "author": author,
            "verified": reader.told.is_none(), "offline": download.offline, "size": size, "path": path.to_string_lossy(), "metadata": download.metadata, "receipt": download.receipt,
        });
        Ok(Output::new(text, about))
    }
}

impl Verify {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let mut source = self.file.as_deref().map(Source::open).transpose()?;
        let reader = Reader::find(session, self.document).await?;
        ensure!(reader.told.is_none(), "nothing can be verified with --offline");
        let (mut rows, mut items, mut same_as) = (Vec::new(), Vec::new(), Vec::new());
        for number in self.version.map_or(1..=reader.document.latest_version, |number| number..=number) {
            let anchor = reader.anchor(number).await?;
            let mut copy = tempfile::tempfile()?;
            let download = reader.fetch(&anchor, &mut copy).await?;
            let (salt, author) = (download.salt, reader.author(&anchor, &download, copy).await?);
            let digests = Digests::of(&anchor)?;
            if source
                .as_mut()
                .is_some_and(|source| source.hash(&salt, digests.mode).is_ok_and(|hash| hash == digests.content))
            {
                same_as.push(number);
            }
            rows.push([
                number.to_string(),
                "verified".into(),
                session.name_of(&author),
                anchor.height.to_string(),
                anchor.content_hash.clone(),
            ]);
            items.push(json!({"version": number, "author": author, "height": anchor.height, "content_hash": anchor.content_hash}));
        }
        let output = Output::list(["version", "state", "author", "height", "content hash"], rows, "", items.into());
        let output = output.with("document_id", self.document.to_string()).with("verified", true);
        let Some(file) = self.file else { return Ok(output) };
        let version = same_as
            .last()
            .with_context(|| format!("{} matches no checked version of {}", file.display(), self.document))?;
        Ok(output.followed_by(&format!("{} is version {version}.", file.display())).with("file_version", *version))
    }
}
