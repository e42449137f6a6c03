//! The spool's key: it seals what must be read again, and hashes what must only be recognised.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::files::{Existing, read_secret, write_private};
use medchain_sdk::format::Label;
use medchain_sdk::sealed::Key;
use ring::hmac;
use serde::Serialize;
use serde::de::DeserializeOwned;

const KEY_FILE: Label = Label { kind: "spool-key", version: 1 };

/// A keyed hash. It says nothing without the key.
pub type Token = [u8; 32];

#[derive(Clone)]
pub struct Secret {
    root: Key,
    sealing: Key,
    hashing: hmac::Key,
}

impl Secret {
    pub fn create(file: &Path) -> Result<()> {
        let text = format!("{KEY_FILE}{}\n", hex::encode(Key::random().expose()));
        Ok(write_private(file, text.as_bytes(), Existing::Keep)?)
    }

    pub fn read(file: &Path) -> Result<Self> {
        let text = read_secret(file).context("spool.key_file cannot be read; `medchain-gateway init` makes it")?;
        let bytes = hex::decode(KEY_FILE.strip(file.display(), text.as_bytes())?).unwrap_or_default();
        let root = Key::from_slice(&bytes).map_err(|_| anyhow!("{} is damaged", file.display()))?;

        let hashing = hmac::Key::new(hmac::HMAC_SHA256, root.derive(&[], "medchain/spool-hashing/v1").expose());
        Ok(Self { sealing: root.derive(&[], "medchain/spool-sealing/v1"), hashing, root })
    }

    pub fn token(&self, fields: &[&str]) -> Token {
        let tag = hmac::sign(&self.hashing, &Hash::of_fields(fields).0);
        tag.as_ref().try_into().expect("HMAC-SHA-256 has 32 bytes")
    }

    /// The same content gets the same hash each time that it is sent, so the chain itself refuses a second copy.
    pub fn salt(&self, fingerprints: &[Token]) -> Salt {
        Salt(*self.root.derive(&Hash::of(&fingerprints.concat()).0, "medchain/spool-salt/v1").expose())
    }

    pub fn key_of_file(&self, name: &str) -> Key {
        self.root.derive(name.as_bytes(), "medchain/spool-file/v1")
    }

    /// It opens only as that `kind` of that `owner`, so no row can be put in another's place.
    pub fn seal(&self, kind: &str, owner: &Token, plain: &[u8]) -> Vec<u8> {
        self.sealing.derive(owner, kind).seal(kind, plain)
    }

    pub fn open(&self, kind: &str, owner: &Token, sealed: &[u8]) -> Result<Vec<u8>> {
        let opened = self.sealing.derive(owner, kind).open(kind, sealed);
        Ok(opened.map_err(|_| anyhow!("the spool is damaged: a message's {kind} was altered"))?.to_vec())
    }

    pub fn seal_json(&self, kind: &str, owner: &Token, value: &impl Serialize) -> Vec<u8> {
        self.seal(kind, owner, &serde_json::to_vec(value).expect("its keys are strings"))
    }

    pub fn open_json<T: DeserializeOwned>(&self, kind: &str, owner: &Token, sealed: &[u8]) -> Result<T> {
        // The parser's message could quote a name.
        serde_json::from_slice(&self.open(kind, owner, sealed)?)
            .map_err(|_| anyhow!("the spool has a {kind} of an unknown form"))
    }
}
