//! A write that may have landed without an answer. Running the command again takes up the same salt and version,
//! so the document is not doubled.

use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use anyhow::{Context, Result};
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::files::{Existing, read_text, write_private};
use serde::Deserialize;
use serde_json::json;

use crate::session::Session;
use crate::source::Source;

const FORMAT: u64 = 1;

pub struct Retry {
    path: PathBuf,
    pub salt: Salt,
    pub version: u64,
}

#[derive(Deserialize)]
struct Saved {
    salt: String,
    version: u64,
}

impl Retry {
    pub fn resume(session: &Session, source: &Source, target: &str, metadata: &[u8], version: u64) -> Result<Self> {
        let changed = source.file.metadata()?.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        let (signer, changed, size) =
            (session.me()?.to_string(), changed.as_nanos().to_string(), source.size.to_string());
        let name = Hash::of_fields(&[&signer, target, &changed, &size, &String::from_utf8_lossy(metadata)]);
        let path = session.home.join(format!("retries/{name}.json"));
        if let Ok(text) = read_text(&path) {
            let saved: Saved = medchain_sdk::format::parse_json(path.display(), &text, FORMAT)
                .context("this write was tried before; if `medchain doc list` does not show it, delete the file")?;
            // It is taken, so that two commands that run at once never share a salt.
            if std::fs::remove_file(&path).is_ok() {
                return Ok(Self { path, salt: saved.salt.parse()?, version: saved.version });
            }
        }
        Ok(Self { path, salt: Salt::random(), version })
    }

    pub fn save(&self) -> Result<()> {
        let saved = json!({"format": FORMAT, "salt": self.salt.to_hex(), "version": self.version});
        Ok(write_private(&self.path, saved.to_string().as_bytes(), Existing::Replace)?)
    }
}
