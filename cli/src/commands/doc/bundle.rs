//! `doc send` and `doc receive`: a container that one doctor signs and encrypts to another.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use medchain_container::{Container, Kind, Writer};
use medchain_proto::doctor::Doctor;
use medchain_proto::document::{Document, Version};
use medchain_sdk::envelope::age_identity;
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::state::Record as _;
use medchain_sdk::{DoctorId, DocumentId};
use serde_json::json;

use super::reader::Reader;
use crate::output::{Output, watch_reading};
use crate::receipts::receive;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Send {
    #[arg(required = true)]
    documents: Vec<DocumentId>,
    /// The patient must have granted them these documents too
    #[arg(long, value_name = "DOCTOR")]
    to: String,
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub struct Receive {
    file: PathBuf,
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

#[allow(
    deprecated,
    reason = "the age tool that distributions ship reads X25519, and not yet its post-quantum successor"
)]
impl Send {
    pub async fn run(mut self, session: &Session) -> Result<Output> {
        let (key, recipient) = (session.key()?, crate::names::doctor(session, &self.to).await?);
        let public: age::x25519::Recipient = session
            .encryption_keys(recipient.0)
            .await?
            .age_recipient
            .parse()
            .map_err(|error| anyhow!("their key: {error}"))?;
        let mut writer =
            Writer::create(session.prover()?, session.chain_id().await?, &self.out, &public, Kind::Bundle, Vec::new())?;
        writer.prove(vec![Doctor::key(&DoctorId(key.address()))]).await?;
        self.documents.sort();
        self.documents.dedup();
        for document_id in &self.documents {
            let reader = Reader::find(session, *document_id).await?;
            let anchor = reader.anchor(reader.document.latest_version).await?;
            writer.prove(vec![Document::key(document_id), Version::key(&(*document_id, anchor.version))]).await?;
            let operation =
                Operation::ShareDocument { document_id: *document_id, version: Ordinal(anchor.version), recipient };
            let download =
                reader.hospital.download(key, operation, &anchor).await.with_context(|| document_id.to_string())?;
            let arrived = receive(session, &download);
            writer.add_version(&anchor, download, false, arrived).await?;
        }
        writer.finish(key)?;
        let text = format!("Wrote {}. Only {} can open it, with: medchain doc receive", self.out.display(), self.to);
        Ok(Output::new(text, json!({"documents": self.documents.len(), "path": self.out})))
    }
}

impl Receive {
    pub fn run(self, session: &Session) -> Result<Output> {
        let identity: age::x25519::Identity =
            age_identity(session.key()?).parse().map_err(|error| anyhow!("your key: {error}"))?;
        let container = Container::verify(&self.file, Box::new(identity), &session.trust_root()?, watch_reading)?;
        std::fs::create_dir_all(&self.out)?;
        let (mut entries, mut saved) = (container.open()?, Vec::new());
        entries.each(|name, _, content| {
            let Some(held) = container.versions.get(name) else { return Ok(()) };
            let (mut draft, path) = (tempfile::NamedTempFile::new_in(&self.out)?, self.out.join(held.file_name()?));
            held.check(name, content, &mut draft)?;
            draft.persist(&path)?;
            saved.push([held.anchor.document_id.clone(), path.display().to_string()]);
            Ok(())
        })?;
        let (items, sender) = (
            saved.iter().map(|[id, path]| json!({"document_id": id, "path": path})).collect(),
            container.signer.to_string(),
        );
        let output = Output::list(["document", "saved to"], saved, "", items);
        Ok(output
            .followed_by(&format!("Sent by {}. Each matches its anchor.", session.name_of(&sender)))
            .with("sender", sender))
    }
}
