//! The user's file: what it is, and its hash.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use medchain_sdk::canonical::{DEPTH_CEILING, canonicalize};
use medchain_sdk::digest::{ContentHasher, Hash, HashMode, Salt};

use crate::output::progress;

/// No hospital's limit can be higher, and JSON is hashed in memory.
const MAX_JSON_BYTES: u64 = 256 << 20;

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
        let mut file = File::open(if label == "-" { Path::new("/dev/stdin") } else { path })
            .with_context(|| format!("cannot read {label}"))?;
        let about = file.metadata()?;
        ensure!(!about.is_dir(), "{label} is a folder; give one file");
        let name = path
            .file_name()
            .filter(|_| about.is_file() && label != "-")
            .map(|name| name.to_string_lossy().into_owned());
        if !about.is_file() {
            let mut copy = tempfile::tempfile()?;
            std::io::copy(&mut file, &mut copy)?;
            file = copy;
        }
        Ok(Self { size: file.metadata()?.len(), file, name, label })
    }

    /// A file that this program has just written.
    pub fn of(file: File, label: String) -> Result<Self> {
        Ok(Self { size: file.metadata()?.len(), file, name: None, label })
    }

    fn start(&mut self, bytes: u64) -> Result<Vec<u8>> {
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
        let (mut hasher, mut buffer, bar) =
            (ContentHasher::new(salt, mode), vec![0; 1 << 20], progress("Hashing", self.size));
        loop {
            match self.file.read(&mut buffer)? {
                0 => break,
                count => {
                    hasher.update(&buffer[..count]);
                    bar.inc(count as u64);
                }
            }
        }
        match hasher.finish(DEPTH_CEILING) {
            Ok(hash) => Ok(hash),
            Err(error) => bail!("{label} is not valid JSON: {error}. To store it as bytes, just as it is, add --bytes"),
        }
    }
}

fn is_fhir(json: &[u8]) -> bool {
    let canonical = canonicalize(json, DEPTH_CEILING).unwrap_or_default();
    crate::chart::Json::parse(&canonical).is_some_and(|root| root.text("resourceType").is_some())
}

/// A name that is safe to make in the current folder, from one that a stranger chose.
pub fn safe_name(name: &str) -> String {
    let base = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let plain: String = base.chars().map(|c| if c.is_control() || "<>:\"|?*".contains(c) { '_' } else { c }).collect();
    let plain = plain.trim_start_matches(['.', '-', ' ']);
    plain[plain.ceil_char_boundary(plain.len().saturating_sub(150))..].to_owned()
}
