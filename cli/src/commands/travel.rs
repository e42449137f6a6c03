//! `medchain export`, `verify` and `import`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use futures::SinkExt;
use medchain_container::{Container, Held, Kind};
use medchain_proto::document::Document;
use medchain_sdk::client::{Hospital, Upload};
use medchain_sdk::custody::list_documents;
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::words::count;
use medchain_sdk::{DocumentId, HospitalId};
use serde_json::json;

use crate::export::export;
use crate::identity;
use crate::instructions::carry_preferences;
use crate::output::{Output, note, watch_reading, when};
use crate::prompt;
use crate::record::Record;
use crate::records::Whose;
use crate::session::Session;

/// scrypt with 128 MiB. age's own choice would take more memory than all the rest of an export.
const WORK_FACTOR: u8 = 17;
/// 1 GiB, for a container that another program encrypted.
const MAX_WORK_FACTOR: u8 = 20;

#[derive(clap::Args)]
pub struct Export {
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// [default: ask]
    #[arg(long, value_name = "FILE")]
    passphrase_file: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Verify {
    file: PathBuf,
    /// [default: ask]
    #[arg(long, value_name = "FILE")]
    passphrase_file: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Import {
    #[command(flatten)]
    source: Verify,
    /// The hospital that is to keep the documents from now on
    #[arg(long, value_name = "ID")]
    hospital: HospitalId,
}

impl Export {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let records = session.records_with_retired(&Whose::default()).await?;
        let passphrase =
            prompt::new_passphrase(self.passphrase_file.as_deref(), "Passphrase for the file", "--passphrase-file")?;
        let mut recipient = age::scrypt::Recipient::new(passphrase.as_str().into());
        recipient.set_work_factor(WORK_FACTOR);
        let (versions, header) = export(session, &records, &self.out, &recipient).await?;
        let text = format!(
            "Wrote {1} to {0}.\nTo read it without medchain: age -d {0} | tar x, then open index.html.",
            self.out.display(),
            count(versions, "version")
        );
        Ok(Output::new(text, json!({"path": self.out, "versions": versions, "header": header})))
    }
}

fn open(session: &Session, file: &Path, passphrase_file: Option<&Path>) -> Result<Container> {
    let root = session.trust_root()?;
    let mut identity = age::scrypt::Identity::new(
        prompt::secret(passphrase_file, "Passphrase of the file", "--passphrase-file")?.as_str().into(),
    );
    identity.set_max_work_factor(MAX_WORK_FACTOR);
    Container::verify(file, Box::new(identity), &root, watch_reading)
        .with_context(|| format!("{} failed verification", file.display()))
}

impl Verify {
    pub fn run(self, session: &Session) -> Result<Output> {
        let Container { manifest, versions, identities, notes, log_faults, proved_at, .. } =
            open(session, &self.file, self.passphrase_file.as_deref())?;
        let mut lines = vec![format!(
            "The chain confirms {}, and {}, as of {}.",
            count(versions.len(), "version"),
            if notes.is_empty() { "none is missing" } else { "the others are named below" },
            when(proved_at)
        )];
        lines.extend(
            manifest
                .patients
                .iter()
                .map(|patient| format!("Record of {}", session.name_of(patient)))
                .chain(identities.iter().map(|(id, identity)| identity::line(id.0, identity)))
                .chain(notes.clone()),
        );
        let about = json!({"verified": log_faults.is_empty(), "versions": versions.len(), "proved_at": proved_at, "patients": manifest.patients, "notes": notes, "identities": identities.len()});
        Ok(Output::new(lines.join("\n"), about).failing_with(log_faults))
    }
}

impl Import {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let container = open(session, &self.source.file, self.source.passphrase_file.as_deref())?;
        ensure!(
            container.manifest.kind == Kind::Record && container.manifest.chain_id == session.chain_id().await?,
            "that is no record of this chain"
        );
        container.log_faults.iter().chain(&container.notes).for_each(|fault| note(format!("warning: {fault}")));
        let (hospital, own) = (session.hospital(self.hospital).await?, session.records_in_use().await?);
        let mut held = BTreeMap::<DocumentId, Vec<u64>>::new();
        for version in container.versions.values() {
            held.entry(version.anchor.document_id.parse()?).or_default().push(version.anchor.version);
        }
        // Every document is judged before anything is sent.
        let (mut moving, mut sources) = (BTreeMap::new(), BTreeMap::new());
        let documents = session.prover()?.get_many::<Document>(&held.keys().copied().collect::<Vec<_>>()).await?;
        for ((id, versions), document) in held.iter().zip(documents) {
            let document = document.with_context(|| format!("the chain has no {id}"))?;
            let record = own
                .iter()
                .find(|record| record.patient.to_string() == document.patient)
                .context("the record is not this key's")?;
            if document.hospital_id == self.hospital.0 {
                continue;
            }
            if versions.len() as u64 == document.latest_version {
                moving.insert(*id, (record, document.latest_version));
                sources.insert((record.patient, HospitalId(document.hospital_id)), record);
            } else {
                let is_partial = container.notes.iter().any(|lack| lack.starts_with(&format!("{id} ")));
                ensure!(is_partial, "{id} has a newer version than the file; nothing was moved. Export again");
                note(format!("note: {id} stays where it is, since one of its versions has no content"));
            }
        }

        let left: BTreeSet<_> = sources.keys().map(|(_, source)| *source).collect();
        for ((_, source), record) in sources {
            carry_preferences(session, (record, &session.hospital(source).await?), (record, &hospital)).await?;
        }
        if !moving.is_empty() {
            let send = async |name: &str, size, content: &mut dyn Read| {
                let Some(version) = container.versions.get(name) else { return Ok(()) };
                let document_id = version.anchor.document_id.parse()?;
                let Some((record, _)) = moving.get(&document_id) else { return Ok(()) };
                let operation = Operation::ImportVersion { document_id, version: Ordinal(version.anchor.version) };
                upload(&hospital, record, operation, (version, size), content).await
            };
            container.open()?.each_async(send).await.context("nothing was moved; it is safe to try again")?;
        }
        for record in &own {
            let list = list_documents(
                moving
                    .iter()
                    .filter(|(_, (owner, _))| owner.patient == record.patient)
                    .map(|(id, (_, latest))| (*id, *latest)),
            );
            if !list.is_empty() {
                let history_length = session.prover()?.patient(record.patient).await?.history_length;
                let answer = hospital.take_custody(&record.key, record.patient, history_length, list).await?;
                session.catch_up(answer["height"].as_u64().unwrap_or_default()).await;
            }
        }
        let text = format!(
            "Moved {} to hospital {}. Earlier grants for that hospital do not reach what was moved.",
            count(moving.len(), "document"),
            self.hospital
        );
        let is_enrolled_elsewhere = container.identities.iter().all(|(id, _)| *id != self.hospital);
        if is_enrolled_elsewhere && !container.identities.is_empty() {
            note(format!("note: your name and numbers do not move; ask hospital {} to enrol you", self.hospital));
        }
        let output = Output::new(text, json!({"moved": moving.len(), "hospital_id": self.hospital.0}));
        Ok(left.into_iter().fold(output, |output, id| {
            output.followed_by(&format!(
                "Hospital {id} keeps its copy until you run: medchain patient erase --hospital {id}"
            ))
        }))
    }
}

async fn upload(
    hospital: &Hospital,
    record: &Record,
    operation: Operation,
    (version, size): (&Held, u64),
    content: &mut dyn Read,
) -> Result<()> {
    let (mut parts, body) = futures::channel::mpsc::channel::<std::io::Result<Vec<u8>>>(2);
    let pump = async move {
        loop {
            let mut part = Vec::with_capacity(size.min(1 << 20) as usize);
            // The hospital may refuse, and stop reading, before the end.
            if content.take(1 << 20).read_to_end(&mut part)? == 0 || parts.send(Ok(part)).await.is_err() {
                return anyhow::Ok(());
            }
        }
    };
    let upload = Upload::new(version.salt, version.metadata.clone(), size, reqwest::Body::wrap_stream(body));
    let upload = upload.with_resource(version.resource.clone());
    let write = async { anyhow::Ok(hospital.write(&record.key, operation, upload).await?) };
    tokio::try_join!(pump, write).map(drop)
}
