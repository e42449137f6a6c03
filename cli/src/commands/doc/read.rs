//! `doc get` and `doc verify`. The anchor is proved, and the content is hashed here.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use medchain_container::{file_name, safe_name};
use medchain_proto::document::Version;
use medchain_sdk::client::HospitalError;
use medchain_sdk::digest::Digests;
use medchain_sdk::files::folder_of;
use medchain_sdk::{DocumentId, metadata};
use serde_json::json;

use super::reader::Reader;
use crate::names::Book;
use crate::output::{Output, note};
use crate::receipts::drain;
use crate::records::Whose;
use crate::session::Session;
use crate::source::Source;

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

impl Gather {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let (listings, mut failures) = super::list::gather(session, &self.whose, None, &Default::default()).await?;
        std::fs::create_dir_all(&self.out).with_context(|| format!("cannot make {}", self.out.display()))?;
        let mut saved = Vec::new();
        for listing in &listings {
            for item in listing.readable() {
                let save = async {
                    let anchor = listing.latest(session, item).await?;
                    let mut draft = tempfile::NamedTempFile::new_in(&self.out)?;
                    let download = drain(session, listing.read(&anchor).await?, &mut draft).await?;
                    let path = self.out.join(file_name(&anchor, &download.metadata, download.retracted));
                    anyhow::Ok(draft.persist(&path).map(|_| path.display().to_string())?)
                };
                match save.await {
                    Ok(path) => saved.push([item.document_id.clone(), path]),
                    Err(error) => failures.push(format!("{}: {error:#}", item.document_id)),
                }
            }
        }
        let items = saved.iter().map(|[document_id, path]| json!({"document_id": document_id, "path": path})).collect();
        let output = Output::list(["document", "saved to"], saved, "No documents.", items).failing_with(failures);
        Ok(super::list::banner(session, &listings).await?.above(output))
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
        if download.retracted {
            text += "\nRETRACTED: a later version says that this one is wrong, and it may be another person's.";
        } else if download.metadata.retraction() {
            text += "\nRETRACTED: the document was withdrawn, and this is only the reason.";
        }
        if let marks @ [_, ..] = metadata::marks(&download.metadata).as_slice() {
            text += &format!("\nIt is {}.", marks.join(" and "));
        }
        let banner = reader.banner().await?;
        text = [banner.lines(), vec![text]].concat().join("\n");
        if is_stream {
            note(std::mem::take(&mut text));
        }
        let about = json!({
            "document_id": document_id, "version": version, "content_hash": content_hash, "height": height, "author": author,
            "verified": reader.told.is_none(), "offline": download.offline, "size": size, "path": path.to_string_lossy(), "metadata": download.metadata, "receipt": download.receipt,
            "retracted": download.retracted, "identities": banner.json(),
        });
        Ok(Output::new(text, about))
    }
}

/// Whether the hospital keeps a retracted version from a grantee.
fn is_withheld(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(HospitalError::Refused(problem)) if problem.detail.contains(" was retracted;"))
}

impl Verify {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let mut source = self.file.as_deref().map(Source::open).transpose()?;
        let reader = Reader::find(session, self.document).await?;
        ensure!(reader.told.is_none(), "nothing can be verified with --offline");
        let (mut rows, mut items, mut same_as) = (Vec::new(), Vec::new(), Vec::new());
        let mut withheld = Vec::new();
        for number in self.version.map_or(1..=reader.document.latest_version, |number| number..=number) {
            let anchor = reader.anchor(number).await?;
            let mut copy = tempfile::tempfile()?;
            let download = match reader.fetch(&anchor, &mut copy).await {
                Err(error) if self.version.is_none() && is_withheld(&error) => {
                    withheld.push(number);
                    continue;
                }
                other => other?,
            };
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
                if download.retracted { "verified, RETRACTED" } else { "verified" }.into(),
                Book::of(session, [&author]).await.at(&author, anchor.anchored_at),
                anchor.height.to_string(),
                anchor.content_hash.clone(),
            ]);
            items.push(json!({"version": number, "author": author, "height": anchor.height, "content_hash": anchor.content_hash, "retracted": download.retracted}));
        }
        let output = Output::list(["version", "state", "author", "height", "content hash"], rows, "", items.into());
        let mut output = output.with("document_id", self.document.to_string()).with("verified", true);
        if let Some(last) = withheld.last() {
            ensure!(
                *last < reader.document.latest_version,
                "the hospital calls the latest version retracted, and none can be"
            );
            let text = format!("Not checked: the versions up to {last} are retracted, and only the patient gets them.");
            output = output.followed_by(&text).with("retracted_versions", withheld);
        }
        let Some(file) = self.file else { return Ok(output) };
        let version = same_as
            .last()
            .with_context(|| format!("{} matches no checked version of {}", file.display(), self.document))?;
        Ok(output.followed_by(&format!("{} is version {version}.", file.display())).with("file_version", *version))
    }
}
