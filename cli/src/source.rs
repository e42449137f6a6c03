//! The user's file: what it is, and its hash.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::os::fd::AsFd;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use medchain_sdk::canonical::{self, DEPTH_CEILING, canonicalize};
use medchain_sdk::digest::{ContentHasher, Hash, HashMode, Salt};
use serde_json::value::RawValue;

use crate::output::progress;

const MAX_JSON_BYTES: u64 = canonical::MAX_JSON_BYTES as u64;

pub struct Source {
    pub file: File,
    pub size: u64,
    pub name: Option<String>,
    label: String,
}

impl Source {
    /// `-` is standard input. A pipe is copied aside, since the content is read twice.
    pub fn open(path: &Path) -> Result<Self> {
        let label = path.display().to_string();
        let opened =
            if label == "-" { io::stdin().as_fd().try_clone_to_owned().map(File::from) } else { File::open(path) };
        let mut file = opened.with_context(|| format!("cannot read {label}"))?;
        let about = file.metadata()?;
        ensure!(!about.is_dir(), "{label} is a folder; give one file");
        let name = path
            .file_name()
            .filter(|_| about.is_file() && label != "-")
            .map(|name| name.to_string_lossy().into_owned());
        if name.is_none() {
            let mut copy = tempfile::tempfile()?;
            io::copy(&mut file, &mut copy)?;
            file = copy;
        }
        Ok(Self { size: file.metadata()?.len(), file, name, label })
    }

    /// A file that this program has just written.
    pub fn of(file: File, label: String) -> Result<Self> {
        Ok(Self { size: file.metadata()?.len(), file, name: None, label })
    }

    /// Its first so many bytes.
    pub fn start(&mut self, bytes: u64) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.file.rewind()?;
        (&self.file).take(bytes).read_to_end(&mut start)?;
        Ok(start)
    }

    pub fn content_type(&mut self) -> Result<String> {
        let name = self.name.clone().unwrap_or_default().to_lowercase();
        Ok(match name.rsplit_once('.').map_or("", |(_, ending)| ending) {
            "json" if self.size <= MAX_JSON_BYTES && is_fhir(&self.start(self.size)?) => "application/fhir+json",
            "dcm" | "dicom" => "application/dicom",
            "ccda" | "cda" => "application/cda+xml",
            "hl7" => "x-application/hl7-v2+er7",
            // DICOM files often have no ending, or a numeric one.
            _ if self.start(132)?.get(128..) == Some(b"DICM") => "application/dicom",
            ending => mime_guess::from_ext(ending).first_raw().unwrap_or("application/octet-stream"),
        }
        .to_owned())
    }

    pub fn hash(&mut self, salt: &Salt, mode: HashMode) -> Result<Hash> {
        let label = &self.label;
        ensure!(
            mode == HashMode::Bytes || self.size <= MAX_JSON_BYTES,
            "{label} is too large for JSON; to store it as it is, add --bytes"
        );
        self.file.rewind()?;
        let (mut hasher, bar) = (ContentHasher::new(salt, mode), progress("Hashing", self.size));
        io::copy(&mut BufReader::with_capacity(1 << 20, bar.wrap_read(&self.file)), &mut hasher)?;
        match hasher.finish(DEPTH_CEILING) {
            Ok(hash) => Ok(hash),
            Err(error) => bail!("{label} is not valid JSON: {error}. To store it as bytes, just as it is, add --bytes"),
        }
    }
}

fn is_fhir(json: &[u8]) -> bool {
    let canonical = canonicalize(json, DEPTH_CEILING).unwrap_or_default();
    let root = serde_json::from_slice::<BTreeMap<String, &RawValue>>(&canonical).unwrap_or_default();
    root.get("resourceType").is_some_and(|kind| kind.get().starts_with('"'))
}
