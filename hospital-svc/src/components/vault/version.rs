//! One version's encryption: AES-256-GCM in chunks, under a key that exists only in memory.

use medchain_sdk::PatientId;
use medchain_sdk::digest::Salt;
use medchain_sdk::sealed::{Key, Unreadable};
use ring::aead::{Aad, LessSafeKey, Nonce};

use crate::store::versions::RowId;

pub const CHUNK_BYTES: usize = 2 << 20;
pub(super) const TAG_BYTES: usize = 16;
/// The newest format of a header. It adds the resource, and a header with none keeps the first.
pub(super) const FORMAT: u8 = 2;
const FIRST_FORMAT: u8 = 1;

/// What is kept beside the content, and as secret as it.
pub struct Header {
    pub size: u64,
    pub salt: Salt,
    pub metadata: Vec<u8>,
    /// The sender's DocumentReference, whose hash is in the metadata.
    pub resource: Option<Vec<u8>>,
}

impl Header {
    /// Empty content has one empty chunk.
    pub(super) fn chunks(&self) -> u64 {
        self.size.div_ceil(CHUNK_BYTES as u64).max(1)
    }
}

pub(super) struct VersionKey {
    header: Key,
    chunks: LessSafeKey,
    /// The salted content hash names the version, since its document has no number until it is anchored.
    binding: String,
}

impl VersionKey {
    /// `key` is new for each upload, so a chunk's position can serve as its nonce.
    pub fn new(key: &Key, patient: PatientId, content_hash: &str) -> Self {
        let binding = format!("{patient} {content_hash}");
        Self { header: key.derive(&[], "header"), chunks: key.derive(&[], "chunks").cipher(), binding }
    }

    fn nonce(position: u64) -> Nonce {
        let mut nonce = [0; 12];
        nonce[4..].copy_from_slice(&position.to_be_bytes());
        Nonce::assume_unique_for_key(nonce)
    }

    pub fn open_header(&self, sealed: &[u8]) -> Result<Header, Unreadable> {
        let (format, sealed) = sealed.split_first().ok_or(Unreadable)?;
        let plain = self.header.open(&self.binding, sealed)?;
        let (size, rest) = plain.split_first_chunk().ok_or(Unreadable)?;
        let (salt, rest) = rest.split_first_chunk().ok_or(Unreadable)?;
        let (metadata, resource) = match *format {
            FIRST_FORMAT => (rest, None),
            FORMAT => {
                let (length, rest) = rest.split_first_chunk().ok_or(Unreadable)?;
                let (metadata, resource) =
                    rest.split_at_checked(u32::from_be_bytes(*length) as usize).ok_or(Unreadable)?;
                (metadata, Some(resource.to_vec()))
            }
            _ => return Err(Unreadable),
        };
        Ok(Header { size: u64::from_be_bytes(*size), salt: Salt(*salt), metadata: metadata.to_vec(), resource })
    }

    pub fn open_chunk(&self, position: u64, mut chunk: Vec<u8>) -> Result<Vec<u8>, Unreadable> {
        let opened = self.chunks.open_in_place(Self::nonce(position), Aad::from(&self.binding), &mut chunk);
        let length = opened.map_err(|_| Unreadable)?.len();
        chunk.truncate(length);
        Ok(chunk)
    }
}

/// Recognises a chunk within one read, several times faster than a second SHA-256 would.
///
/// It is AES-GCM's tag under a fresh key. Neither leaves the process, so the vault's keys are no help in forging one.
pub(super) struct Witness(LessSafeKey);

impl Witness {
    pub fn new() -> Self {
        Self(Key::random().cipher())
    }

    pub fn tag(&self, position: u64, chunk: &[u8]) -> Vec<u8> {
        let tag = self.0.seal_in_place_separate_tag(VersionKey::nonce(position), Aad::empty(), &mut chunk.to_vec());
        tag.expect("a chunk is within GCM's limit").as_ref().to_vec()
    }
}

/// Encrypts one upload. It cannot decrypt.
pub struct Sealer {
    id: RowId,
    /// The daily key's link, and its hash.
    daily_key: (i64, String),
    key: VersionKey,
    position: u64,
}

impl Sealer {
    pub(super) fn new(id: RowId, daily_key: (i64, String), key: VersionKey) -> Self {
        Self { id, daily_key, key, position: 0 }
    }

    pub fn id(&self) -> &RowId {
        &self.id
    }

    pub fn daily_key(&self) -> (i64, String) {
        self.daily_key.clone()
    }

    /// How many chunks have been sealed.
    pub fn chunks(&self) -> u64 {
        self.position
    }

    /// Every chunk but the last has `CHUNK_BYTES`.
    pub fn seal_next(&mut self, mut chunk: Vec<u8>) -> Vec<u8> {
        let (nonce, binding) = (VersionKey::nonce(self.position), Aad::from(&self.key.binding));
        self.position += 1;
        chunk.reserve_exact(TAG_BYTES);
        self.key.chunks.seal_in_place_append_tag(nonce, binding, &mut chunk).expect("a chunk is within GCM's limit");
        chunk
    }

    pub fn seal_header(&self, header: &Header) -> Vec<u8> {
        let (size, length) = (header.size.to_be_bytes(), (header.metadata.len() as u32).to_be_bytes());
        let (format, plain) = match &header.resource {
            None => (FIRST_FORMAT, [&size[..], &header.salt.0, &header.metadata].concat()),
            Some(resource) => (FORMAT, [&size[..], &header.salt.0, &length, &header.metadata, resource].concat()),
        };
        [vec![format], self.key.header.seal(&self.key.binding, &zeroize::Zeroizing::new(plain))].concat()
    }
}

#[test]
fn a_chunk_opens_only_in_its_own_place_and_version() {
    let (key, patient) = (Key::random(), PatientId(medchain_sdk::SigningKey::from_bytes([1; 32]).unwrap().address()));
    let version = |content_hash| VersionKey::new(&key, patient, content_hash);
    let sealed = Sealer::new(RowId(Vec::new()), Default::default(), version("a")).seal_next(b"text".to_vec());

    assert_eq!(version("a").open_chunk(0, sealed.clone()).unwrap(), b"text");
    assert!(version("a").open_chunk(1, sealed.clone()).is_err() && version("b").open_chunk(0, sealed).is_err());
}
