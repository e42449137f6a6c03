//! A hospital's reading of a record. Facts have no anchor, so it signs them, with the versions that they came from.
//!
//! It is JSON Lines: a `Heading`, a `Document` for each version, and a signature over all the bytes before it.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_sdk::digest::{Hash, Hasher};
use medchain_sdk::many::line;
use medchain_sdk::{Address, Invalid, PublicKey, SigningKey, format};
use serde::{Deserialize, Serialize};

use crate::findings::Findings;

pub const FORMAT: u64 = 1;
pub const MEDIA_TYPE: &str = "application/x-ndjson";

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Heading {
    pub format: u64,
    /// That of the rules by which it was read. Two programs with other rules may differ, and both be honest.
    pub rules: u64,
    pub chain_id: String,
    pub hospital_id: u64,
    pub patient: String,
    pub reader: String,
    pub time: u64,
    /// That of the chain when the request was allowed.
    pub height: u64,
    /// The hospital was cut off from the chain.
    pub offline: bool,
    /// Where it began, unless that was at the start of the record.
    pub after: Option<String>,
    /// Where to go on, if the record has more documents than one request reads.
    pub next: Option<String>,
}

/// Raise it with any change to what a document gives.
pub const RULES: u64 = 1;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Document {
    /// The two hashes of its anchor.
    pub content_hash: String,
    pub metadata_hash: String,
    /// Its title, or else its file's name.
    pub title: String,
    /// False if the hospital could not get at it. It then has only a gap.
    pub is_read: bool,
    #[serde(flatten)]
    pub findings: Findings,
}

#[derive(Serialize, Deserialize)]
struct Signature {
    public_key: String,
    signature: String,
}

fn signed_text(lines: Hash) -> Vec<u8> {
    format!("medchain facts v{FORMAT}: {lines}").into()
}

/// Gives each line as it comes, so that the whole is never held.
pub struct Writer(Hasher);

impl Writer {
    pub fn start(heading: &Heading) -> (Self, Vec<u8>) {
        let mut writer = Self(Hasher::default());
        let first = writer.hashed(line(heading));
        (writer, first)
    }

    fn hashed(&mut self, line: Vec<u8>) -> Vec<u8> {
        self.0.update(&line);
        line
    }

    pub fn add(&mut self, document: &Document) -> Vec<u8> {
        self.hashed(line(document))
    }

    pub fn finish(self, key: &SigningKey) -> Vec<u8> {
        let signed = key.sign_arbitrary(signed_text(self.0.finish()));
        let [public_key, signature] = [signed.public_key, signed.signature].map(|part| BASE64_STANDARD.encode(part));
        line(&Signature { public_key, signature })
    }
}

/// One whose signature holds.
#[derive(Debug)]
pub struct Statement {
    pub heading: Heading,
    pub documents: Vec<Document>,
    /// It should be the hospital's service account.
    pub signer: Address,
}

impl Statement {
    /// Reads one, or several that follow each other. Line ends do not count, since an editor may have changed them.
    pub fn read_all(text: &str) -> Result<Vec<Self>, Invalid> {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let mut all = Vec::new();
        while let Some(first) = lines.next() {
            all.push(Self::read(first, &mut lines)?);
        }
        if all.is_empty() { Err(Invalid("the signed facts are empty".into())) } else { Ok(all) }
    }

    fn read<'a>(first: &str, rest: &mut impl Iterator<Item = &'a str>) -> Result<Self, Invalid> {
        let heading = format::parse_json("the list of signed facts", first, FORMAT)?;
        let damaged = |cause: &dyn std::fmt::Display| Invalid(format!("the list of signed facts is damaged: {cause}"));
        let (mut hasher, mut documents) =
            (Hasher::default().followed_by(first.as_bytes()).followed_by(b"\n"), Vec::new());

        for line in rest {
            if let Ok(Signature { public_key, signature }) = serde_json::from_str(line) {
                let decode = |part| BASE64_STANDARD.decode(part).map_err(|error| damaged(&error));
                let key = PublicKey::from_bytes(&decode(public_key)?)?;
                key.verify_arbitrary(&signed_text(hasher.finish()), &decode(signature)?)
                    .map_err(|error| damaged(&error))?;
                return Ok(Self { heading, documents, signer: key.address() });
            }
            documents.push(serde_json::from_str(line).map_err(|error| damaged(&error))?);
            hasher = hasher.followed_by(line.as_bytes()).followed_by(b"\n");
        }
        Err(damaged(&"it ends before its signature"))
    }
}
