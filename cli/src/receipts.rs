//! Hospitals' receipts, kept so that `medchain log --verify` can hold each log to them.

use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use medchain_sdk::files::read_text;
use medchain_sdk::proto::service::Receipt;

use crate::output::note;

pub const FILE: &str = "receipts.jsonl";

/// A receipt that cannot be saved is no reason to fail what it confirms.
pub fn keep(home: &Path, receipt: Option<&Receipt>) {
    let Some(receipt) = receipt else { return };
    let append = || -> Result<()> {
        let mut file = std::fs::OpenOptions::new().create(true).append(true).mode(0o600).open(home.join(FILE))?;
        Ok(file.write_all(format!("{}\n", serde_json::to_string(receipt)?).as_bytes())?)
    };
    append().unwrap_or_else(|error| note(format!("warning: the hospital's receipt was not saved: {error}")));
}

pub fn read(path: &Path) -> Result<Vec<Receipt>> {
    let text = read_text(path)?;
    let receipts = serde_json::Deserializer::from_str(&text).into_iter().collect::<Result<_, _>>();
    receipts.with_context(|| format!("{} does not hold receipts", path.display()))
}
