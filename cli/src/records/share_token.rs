//! The file that tells one doctor which pseudonyms are one patient's.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use medchain_sdk::envelope::{self, Recipient};
use medchain_sdk::files::{Existing, read_text, write_private};
use medchain_sdk::format::Label;
use medchain_sdk::time;

use super::Record;
use crate::output::when;
use crate::session::Session;

const LABEL: Label = Label { kind: "share-token", version: 1 };

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Token {
    pub expires_at: u64,
    pub patients: Vec<String>,
}

async fn context(session: &Session) -> Result<String> {
    Ok(format!("{LABEL}{}", session.chain_id().await?))
}

pub async fn write(session: &Session, token: &Token, doctor_key: &[u8], path: &Path) -> Result<()> {
    let sealed = envelope::seal(doctor_key, &context(session).await?, &serde_json::to_vec(token)?)?;
    let text = format!("{LABEL}{}\n", BASE64_URL_SAFE_NO_PAD.encode(sealed));
    Ok(write_private(path, text.as_bytes(), Existing::Replace)?)
}

pub(super) async fn open(session: &Session, path: &Path) -> Result<Vec<Record>> {
    let (key, text) = (session.key()?, read_text(path)?.replace(char::is_whitespace, ""));
    let sealed = BASE64_URL_SAFE_NO_PAD.decode(LABEL.strip(path.display(), text.as_bytes())?).unwrap_or_default();
    let plain = Recipient::of(key)
        .open(&context(session).await?, &sealed)
        .ok()
        .context("the token is for another doctor, or damaged")?;
    let token: Token = serde_json::from_slice(&plain)?;
    ensure!(
        token.expires_at > time::now(),
        "the token expired at {}; ask the patient for a new one",
        when(token.expires_at)
    );
    token.patients.iter().map(|patient| Ok(Record::new(patient.parse()?, key))).collect()
}
