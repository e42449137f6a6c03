//! Salted SHA-256 digests of a version's content and metadata.

use std::fmt;
use std::str::FromStr;

use medchain_proto::document as wire;
use sha2::{Digest, Sha256};

use crate::{Invalid, canonical};

fn from_hex(text: &str, what: &str) -> Result<[u8; 32], Invalid> {
    let mut bytes = [0; 32];
    hex::decode_to_slice(text, &mut bytes).map_err(|_| Invalid(format!("{what} is 64 hex digits")))?;
    Ok(bytes)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hash(pub [u8; 32]);

impl Hash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).into())
    }

    /// Hashes each field behind its length (4 bytes, big-endian), so that no two lists hash alike.
    pub fn of_fields(fields: &[&str]) -> Self {
        let mut hasher = Sha256::new();
        for field in fields {
            hasher.update((field.len() as u32).to_be_bytes());
            hasher.update(field);
        }
        Self(hasher.finalize().into())
    }
}

impl FromStr for Hash {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        from_hex(text, "a hash").map(Self)
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

/// It has no `Debug` or `Display`, so that it cannot slip into a log.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Salt(pub [u8; 32]);

impl Salt {
    pub fn random() -> Self {
        Self(crate::random())
    }

    pub fn to_hex(&self) -> String {
        hex::encode(self.0)
    }

    /// `SHA-256(salt ‖ bytes)`.
    pub fn hash(&self, bytes: &[u8]) -> Hash {
        let mut hasher = self.hasher();
        hasher.update(bytes);
        hasher.finish()
    }

    pub fn hasher(&self) -> Hasher {
        Hasher(Sha256::new_with_prefix(self.0))
    }

    pub fn content_hash(&self, mode: HashMode, content: &[u8], max_depth: usize) -> Result<Hash, Invalid> {
        Ok(match mode {
            HashMode::Bytes => self.hash(content),
            HashMode::Json => self.hash(&canonical::canonicalize(content, max_depth)?),
        })
    }
}

impl FromStr for Salt {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        from_hex(text, "a salt").map(Self)
    }
}

#[derive(Clone, Default)]
pub struct Hasher(Sha256);

impl Hasher {
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn followed_by(mut self, bytes: &[u8]) -> Self {
        self.update(bytes);
        self
    }

    pub fn finish(self) -> Hash {
        Hash(self.0.finalize().into())
    }
}

/// Hashes content that arrives in parts. JSON is held until the end, since its keys must be sorted.
pub struct ContentHasher {
    hasher: Hasher,
    json: Option<Vec<u8>>,
}

impl ContentHasher {
    pub fn new(salt: &Salt, mode: HashMode) -> Self {
        Self { hasher: salt.hasher(), json: (mode == HashMode::Json).then(Vec::new) }
    }

    pub fn update(&mut self, bytes: &[u8]) {
        match &mut self.json {
            Some(held) => held.extend_from_slice(bytes),
            None => self.hasher.update(bytes),
        }
    }

    pub fn finish(mut self, max_depth: usize) -> Result<Hash, Invalid> {
        if let Some(json) = self.json {
            self.hasher.update(&canonical::canonicalize(&json, max_depth)?);
        }
        Ok(self.hasher.finish())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HashMode {
    Bytes,
    Json,
}

impl HashMode {
    pub fn from_wire(value: i32) -> Result<Self, Invalid> {
        match wire::HashMode::try_from(value) {
            Ok(wire::HashMode::Bytes) => Ok(Self::Bytes),
            Ok(wire::HashMode::Json) => Ok(Self::Json),
            _ => Err(Invalid::new("the hash mode is HASH_MODE_BYTES or HASH_MODE_JSON")),
        }
    }

    pub fn to_wire(self) -> i32 {
        match self {
            Self::Bytes => wire::HashMode::Bytes.into(),
            Self::Json => wire::HashMode::Json.into(),
        }
    }
}

impl FromStr for HashMode {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        match text {
            "bytes" => Ok(Self::Bytes),
            "json" => Ok(Self::Json),
            _ => Err(Invalid::new("the hash mode is bytes or json")),
        }
    }
}

impl fmt::Display for HashMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bytes => "bytes",
            Self::Json => "json",
        })
    }
}

/// What an author signs, and the chain anchors, of one version.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Digests {
    pub content: Hash,
    pub mode: HashMode,
    pub metadata: Hash,
}

impl Digests {
    pub fn from_wire(content: &str, mode: i32, metadata: &str) -> Result<Self, Invalid> {
        Ok(Self { content: content.parse()?, mode: HashMode::from_wire(mode)?, metadata: metadata.parse()? })
    }

    pub fn of(anchor: &wire::Version) -> Result<Self, Invalid> {
        Self::from_wire(&anchor.content_hash, anchor.hash_mode, &anchor.metadata_hash)
    }
}

impl std::io::Write for ContentHasher {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
