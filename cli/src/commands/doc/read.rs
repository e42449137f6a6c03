//! `doc get` and `doc verify`. The anchor is proved, and the content is hashed here.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use medchain_proto::document::{Document, Version};
use medchain_sdk::client::{Download, Hospital};
use medchain_sdk::digest::Digests;
use medchain_sdk::files::folder_of;
use medchain_sdk::{DocumentId, HospitalId, SigningKey};
use serde_json::json;

use super::advise;
use super::file::{Source, safe_name};
use crate::output::{Output, note, progress};
use crate::receipts;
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

/// A document, its hospital, and the key to ask with.
pub(super) struct Reader<'a> {
    session: &'a Session,
    pub document: Document,
    pub hospital: Hospital,
    pub key: SigningKey,
}

impl<'a> Reader<'a> {
    pub async fn find(session: &'a Session, id: DocumentId) -> Result<Self> {
        let document = session.prover()?.document(id).await?;
        Ok(Self {
            hospital: session.hospital(HospitalId(document.hospital_id)).await?,
            key: session.key()?.clone(),
            session,
            document,
        })
    }

    async fn anchor(&self, version: u64) -> Result<Version> {
        Ok(self.session.prover()?.version(self.document.id.parse()?, version).await?)
    }

    /// What reaches `out` is verified only if this returns well.
    async fn fetch(&self, anchor: &Version, mut out: impl Write) -> Result<Download> {
        let advise = |error| advise(error, self.key.address(), self.hospital.id(), "read");
        let mut download = self.hospital.read(&self.key, anchor).await.map_err(advise)?;
        receipts::keep(&self.session.home, download.receipt.as_ref());
        let bar = progress("Fetching", download.size.unwrap_or_default());
        while let Some(part) = download.next().await? {
            out.write_all(&part)?;
            bar.inc(part.len() as u64);
        }
        Ok(download)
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
        let mut text = format!(
            "Saved {document_id} version {version} to {}. It matches its anchor at height {height}.",
            path.display()
        );
        if is_stream {
            note(std::mem::take(&mut text));
        }
        let about = json!({
            "document_id": document_id, "version": version, "content_hash": content_hash, "height": height, "author": author,
            "verified": true, "size": size, "path": path.to_string_lossy(), "metadata": download.metadata, "receipt": download.receipt,
        });
        Ok(Output::new(text, about))
    }
}

impl Verify {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let mut source = self.file.as_deref().map(Source::open).transpose()?;
        let reader = Reader::find(session, self.document).await?;
        let (mut rows, mut items, mut same_as) = (Vec::new(), Vec::new(), Vec::new());
        for number in self.version.map_or(1..=reader.document.latest_version, |number| number..=number) {
            let anchor = reader.anchor(number).await?;
            let salt = reader.fetch(&anchor, std::io::sink()).await?.salt;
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
                session.name_of(&anchor.author),
                anchor.height.to_string(),
                anchor.content_hash.clone(),
            ]);
            items.push(json!({"version": number, "author": anchor.author, "height": anchor.height, "content_hash": anchor.content_hash}));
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
