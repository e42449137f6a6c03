//! Writes a container as a stream. It gets its name only once it is whole.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use age::stream::StreamWriter;
use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use medchain_proto::document::Version;
use medchain_sdk::client::{Download, ProvedState, Prover};
use medchain_sdk::files::folder_of;
use medchain_sdk::metadata::Metadata;
use medchain_sdk::{SigningKey, time};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::archive::MAX_ENTRIES;
use crate::names::*;
use crate::{FORMAT, Kind, Manifest, ProofSet, Sidecar, Signature, signed_text};

pub struct Writer<'a> {
    prover: &'a Prover,
    path: PathBuf,
    tar: tar::Builder<StreamWriter<BufWriter<NamedTempFile>>>,
    files: BTreeMap<String, String>,
    pub proved: ProvedState,
    /// The first header that the proofs rest on, as `HEIGHT:HASH`.
    pub first_header: Option<String>,
}

/// One file on its way into the archive.
struct Entry<'a, W> {
    out: &'a mut W,
    hasher: Sha256,
    written: u64,
    copy: Option<Vec<u8>>,
}

impl<W: Write> Write for Entry<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write_all(bytes)?;
        self.hasher.update(bytes);
        self.written += bytes.len() as u64;
        self.copy.iter_mut().for_each(|copy| copy.extend_from_slice(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<'a> Writer<'a> {
    pub fn create(
        prover: &'a Prover,
        chain_id: &str,
        path: &Path,
        recipient: &dyn age::Recipient,
        kind: Kind,
        patients: Vec<String>,
    ) -> Result<Self> {
        ensure!(!path.exists() || path.is_file(), "{} is not a plain file", path.display());
        let draft =
            NamedTempFile::new_in(folder_of(path)).with_context(|| format!("cannot write {}", path.display()))?;
        let encrypted = age::Encryptor::with_recipients([recipient].into_iter())?
            .wrap_output(BufWriter::with_capacity(1 << 20, draft))?;
        let (tar, files, proved) = (tar::Builder::new(encrypted), BTreeMap::new(), ProvedState::default());
        let mut writer = Self { prover, path: path.into(), tar, files, proved, first_header: None };
        let manifest = Manifest { format: FORMAT, kind, chain_id: chain_id.into(), made_at: time::now(), patients };
        writer.put_json(MANIFEST, &manifest).map(|()| writer)
    }

    /// Writes the header alone. The content follows as it arrives.
    fn begin(&mut self, name: &str, size: u64) -> Result<()> {
        ensure!(self.files.len() < MAX_ENTRIES, "a container holds {MAX_ENTRIES} files at most");
        let mut header = tar::Header::new_gnu();
        header.set_size(size);
        header.set_mode(0o600);
        header.set_mtime(time::now());
        Ok(self.tar.append_data(&mut header, name, io::empty())?)
    }

    fn end(&mut self, name: &str, size: u64, hash: &[u8]) -> Result<()> {
        self.files.insert(name.into(), hex::encode(hash));
        Ok(self.tar.get_mut().write_all(&[0; 512][..(size.next_multiple_of(512) - size) as usize])?)
    }

    fn put(&mut self, name: &str, content: &[u8]) -> Result<()> {
        self.begin(name, content.len() as u64)?;
        self.tar.get_mut().write_all(content)?;
        self.end(name, content.len() as u64, &Sha256::digest(content))
    }

    fn put_json(&mut self, name: &str, value: &impl serde::Serialize) -> Result<()> {
        self.put(name, &serde_json::to_vec_pretty(value)?)
    }

    pub fn add(&mut self, part: Part, content: &[u8]) -> Result<()> {
        self.put(&part.name(), content)
    }

    pub fn add_json(&mut self, part: Part, value: &impl serde::Serialize) -> Result<()> {
        self.put_json(&part.name(), value)
    }

    /// Adds proofs for these keys, whose records are then in `proved`. No key may be proved twice.
    pub async fn prove(&mut self, keys: Vec<Vec<u8>>) -> Result<()> {
        for keys in keys.chunks(Prover::KEYS_PER_QUERY) {
            let (header, answer) = self.prover.fetch(keys.to_vec()).await?;
            let mut set = ProofSet { trace: Vec::new(), height: header.height(), proofs: Vec::new() };
            for (key, proof) in keys.iter().zip(&answer.proofs) {
                self.proved.add(&header, key.clone(), proof)?;
                set.proofs.push([key, proof].map(|bytes| BASE64.encode(bytes)));
            }
            set.trace.extend(answer.trace.iter().map(|block| {
                [&block.signed_header, &block.validators, &block.next_validators].map(|bytes| BASE64.encode(bytes))
            }));
            self.first_header.get_or_insert_with(|| format!("{}:{}", header.height(), hex::encode(header.hash())));
            self.put_json(&format!("{PROOFS}{}.json", self.files.len()), &set)?;
        }
        Ok(())
    }

    /// Gives the version's path and metadata, and its content if `is_kept`. `progress` hears each part's size.
    pub async fn add_version(
        &mut self,
        anchor: &Version,
        mut download: Download,
        is_kept: bool,
        progress: impl Fn(u64),
    ) -> Result<(String, Metadata, Vec<u8>)> {
        let (path, size) = (
            format!("{DOCUMENTS}{}", file_name(anchor, &download.metadata, download.retracted)),
            download.size.context("the hospital did not give the size")?,
        );
        let (document_id, version, salt) = (anchor.document_id.clone(), anchor.version, download.salt.to_hex());
        let sidecar = Sidecar {
            document_id,
            version,
            path: path.clone(),
            salt,
            metadata: BASE64.encode(&download.metadata_bytes),
        };
        self.put_json(&format!("{SIDECARS}{}-v{version}.json", anchor.document_id), &sidecar)?;
        if let Some(resource) = &download.resource {
            self.put(&resource_name(anchor), resource)?;
        }
        self.begin(&path, size)?;
        let mut entry =
            Entry { copy: is_kept.then(Vec::new), out: self.tar.get_mut(), hasher: Sha256::new(), written: 0 };
        while let Some(part) = download.next().await? {
            entry.write_all(&part)?;
            progress(part.len() as u64);
        }

        let Entry { hasher, written, copy, .. } = entry;
        ensure!(written == size, "the hospital sent another size than it announced");
        self.end(&path, size, &hasher.finalize()).map(|()| (path, download.metadata, copy.unwrap_or_default()))
    }

    pub fn finish(mut self, key: &SigningKey) -> Result<()> {
        let signed = key.sign_arbitrary(signed_text(&self.files));
        let signature = Signature {
            files: self.files.clone(),
            public_key: BASE64.encode(signed.public_key),
            signature: BASE64.encode(signed.signature),
        };
        self.put_json(SIGNATURE, &signature)?;
        let draft = self.tar.into_inner()?.finish()?.into_inner().map_err(io::IntoInnerError::into_error)?;
        draft.as_file().sync_all()?;
        Ok(draft.persist(&self.path).map(drop)?)
    }
}
