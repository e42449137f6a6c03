//! Hospitals' receipts, kept so that `medchain log --verify` can hold each log to them.

use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use medchain_sdk::access_log::receipt_signer;
use medchain_sdk::client::Download;
use medchain_sdk::files::read_text;
use medchain_sdk::proto::service::Receipt;

use crate::output::{note, progress};
use crate::session::Session;

const FILE: &str = "receipts.jsonl";

/// A receipt that cannot be saved is no reason to fail what it confirms.
pub fn keep(home: &Path, receipt: Option<&Receipt>) {
    let Some(receipt) = receipt else { return };
    let append = || -> Result<()> {
        let mut file = std::fs::OpenOptions::new().create(true).append(true).mode(0o600).open(home.join(FILE))?;
        // The line break comes first, so that a line that a full disk cut short spoils no other.
        Ok(file.write_all(format!("\n{}", serde_json::to_string(receipt)?).as_bytes())?)
    };
    append().unwrap_or_else(|error| note(format!("warning: the hospital's receipt was not saved: {error}")));
}

/// Keeps a download's receipt. Gives what to tell of each part that arrives, for the progress bar.
pub fn receive(session: &Session, download: &Download) -> impl Fn(u64) + use<> {
    keep(&session.home, download.receipt.as_ref());
    let bar = progress("Fetching", download.size.unwrap_or_default());
    move |bytes| bar.inc(bytes)
}

/// Keeps the receipt, and copies the content. What reaches `out` is verified only if this returns well.
pub async fn drain(session: &Session, mut download: Download, mut out: impl Write) -> Result<Download> {
    let arrived = receive(session, &download);
    while let Some(part) = download.next().await? {
        out.write_all(&part)?;
        arrived(part.len() as u64);
    }
    Ok(download)
}

/// Those that this wallet was given.
pub fn own(home: &Path) -> Result<Vec<Receipt>> {
    let path = home.join(FILE);
    let text = if path.exists() { read_text(&path)? } else { String::new() };
    let parse = |(number, line): (usize, &str)| {
        let receipt = serde_json::from_str::<Receipt>(line).map_err(anyhow::Error::from);
        let checked = receipt.and_then(|receipt| Ok(receipt_signer(&receipt).map(|_| receipt)?));
        checked
            .inspect_err(|error| note(format!("warning: line {number} of {} is left out: {error}", path.display())))
            .ok()
    };
    Ok((1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).filter_map(parse).collect())
}

pub fn read(path: &Path) -> Result<Vec<Receipt>> {
    let text = read_text(path)?;
    let receipts = serde_json::Deserializer::from_str(&text).into_iter().collect::<Result<_, _>>();
    receipts.with_context(|| format!("{} does not hold receipts", path.display()))
}
