//! Decrypts a version, and compares it with its anchor before any of it leaves.

use std::sync::Arc;

use bytes::Bytes;
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use medchain_proto::document::Version;
use medchain_sdk::canonical::DEPTH_CEILING;
use medchain_sdk::digest::{Digests, Hash, HashMode};
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::problem::Problem;
use medchain_sdk::{Address, format};

use super::Vault;
use super::search::{index_entry, is_same_entry};
use super::version::{CHUNK_BYTES, FORMAT, Header, TAG_BYTES, VersionKey, Witness};
use crate::Result;
use crate::base::{Reserved, compute, held, storage_failed};
use crate::components::keys::PatientKey;
use crate::store::blobs;
use crate::store::versions::{self, Stored};

const READ_AHEAD: usize = 3;

pub type Content = BoxStream<'static, Result<Bytes>>;

/// A version whose header has been decrypted and matches its anchor.
pub struct Opened {
    pub header: Header,
    pub metadata: Metadata,
    vault: Arc<Vault>,
    reader: Address,
    stored: Stored,
    patient_key: PatientKey,
    key: VersionKey,
    digests: Digests,
    name: String,
}

impl Opened {
    /// Decrypts the header. `reader` is whose share of the memory budget the content takes.
    pub(super) async fn new(
        vault: &Arc<Vault>,
        reader: Address,
        stored: Stored,
        anchor: &Version,
        key: PatientKey,
    ) -> Result<Self> {
        let (digests, name) = (Digests::of(anchor)?, format!("{} version {}", anchor.document_id, anchor.version));
        let derived = vault.document_keys.of_row(&key, stored.daily_key, &stored.id).await?;
        let derived = derived.ok_or_else(|| vault.altered_header(anchor))?;
        let (patient_key, key) = (key.clone(), VersionKey::new(&derived, key.patient(), &anchor.content_hash));

        // It stays a violation, or one changed byte would silence the alert.
        let sealed = stored.header.as_deref().unwrap_or_default();
        format::require(&name, (*sealed.first().unwrap_or(&FORMAT)).into(), FORMAT.into())
            .map_err(|newer| vault.metrics.violation(format!("{newer}. If there is none, it was altered")))?;
        let header =
            key.open_header(sealed).ok().filter(|header| header.salt.hash(&header.metadata) == digests.metadata);
        let header = header.ok_or_else(|| vault.altered_header(anchor))?;

        let metadata = metadata::parse(&header.metadata)?;
        if header.resource.as_ref().is_some_and(|resource| !metadata::has_resource(&metadata, resource)) {
            return Err(vault.altered_header(anchor));
        }
        Ok(Self { header, metadata, vault: vault.clone(), reader, stored, patient_key, key, digests, name })
    }

    pub(super) fn require_indexed(&self) -> Result<()> {
        let entry = index_entry(&self.patient_key, &self.metadata, self.header.resource.as_deref());
        let differs =
            || self.vault.metrics.violation(format!("the search index of {} differs from its metadata", self.name));
        is_same_entry(self.stored.search.as_ref(), &entry).then_some(()).ok_or_else(differs)
    }

    fn altered(&self) -> Problem {
        self.vault
            .metrics
            .violation(format!("the stored content of {} differs from its anchor on the chain", self.name))
    }

    fn is_whole(&self, hash: Hash, size: u64) -> bool {
        hash == self.digests.content && size == self.header.size
    }

    /// Verifies all of the content before it returns.
    pub async fn content(self) -> Result<Content> {
        match self.digests.mode {
            HashMode::Json => self.json().await,
            HashMode::Bytes => Arc::new(self).blobs().await,
        }
    }

    async fn json(mut self) -> Result<Content> {
        // The stored copy, the plaintext and the canonical form.
        let reserved = self.vault.memory.reserve(self.reader, self.header.size.saturating_mul(3)).await?;
        let sealed = match self.stored.content.take() {
            Some(sealed) => sealed,
            None => {
                let length = self.header.size + self.header.chunks() * TAG_BYTES as u64;
                versions::content(&self.vault.database, &self.stored.id, length).await?.ok_or_else(|| self.altered())?
            }
        };
        let content = compute(sealed.len(), move || {
            let mut content = Vec::with_capacity(sealed.len());
            for (position, chunk) in (0..).zip(sealed.chunks(CHUNK_BYTES + TAG_BYTES)) {
                content.extend(self.key.open_chunk(position, chunk.to_vec()).map_err(|_| self.altered())?);
            }
            let hash = self.header.salt.content_hash(HashMode::Json, &content, DEPTH_CEILING);
            let whole = hash.is_ok_and(|hash| self.is_whole(hash, content.len() as u64));
            if whole { Ok(content) } else { Err(self.altered()) }
        });
        Ok(in_one_part(content.await?, reserved))
    }

    /// Fetches and decrypts a chunk in the background, and runs `then` on it there.
    fn chunk<T: Send + 'static, F: FnOnce(Vec<u8>) -> Option<T> + Send + 'static>(
        self: &Arc<Self>,
        position: u64,
        then: F,
    ) -> impl Future<Output = Result<T>> + use<T, F> {
        let this = self.clone();
        let task = tokio::spawn(async move {
            let name = blobs::name(&this.stored.id.0, position);
            let sealed = this.vault.blobs.get(name, (CHUNK_BYTES + TAG_BYTES) as u64).await.map_err(storage_failed)?;
            let sealed = sealed.ok_or_else(|| this.altered())?;
            let length = sealed.len();
            let open = move || this.key.open_chunk(position, sealed).ok().and_then(then).ok_or_else(|| this.altered());
            compute(length, open).await
        });
        async { task.await.map_err(storage_failed)? }
    }

    /// Reads content of several chunks twice. The second time, a chunk leaves only if it is the one that was hashed the first time.
    async fn blobs(self: Arc<Self>) -> Result<Content> {
        let in_flight = self.header.size.min(((READ_AHEAD + 2) * CHUNK_BYTES) as u64);
        let reserved = self.vault.memory.reserve(self.reader, in_flight).await?;
        if self.header.chunks() == 1 {
            let (this, hasher) = (self.clone(), self.header.salt.hasher());
            let check = move |chunk: Vec<u8>| {
                this.is_whole(hasher.followed_by(&chunk).finish(), chunk.len() as u64).then_some(chunk)
            };
            return Ok(in_one_part(self.chunk(0, check).await?, reserved));
        }
        let (this, witness) = (self.clone(), Arc::new(Witness::new()));
        let first_witness = witness.clone();
        let read = move |position| {
            let witness = first_witness.clone();
            this.chunk(position, move |chunk| Some((witness.tag(position, &chunk), chunk)))
        };
        let mut first_pass = stream::iter(0..self.header.chunks()).map(read).buffered(READ_AHEAD);
        let (mut hasher, mut tags, mut size) = (self.header.salt.hasher(), Vec::new(), 0);
        while let Some((tag, chunk)) = first_pass.try_next().await? {
            tags.push(tag);
            size += chunk.len() as u64;
            hasher = compute(chunk.len(), move || hasher.followed_by(&chunk)).await;
        }
        if !self.is_whole(hasher.finish(), size) {
            return Err(self.altered());
        }
        let reread = move |(position, hashed): (u64, Vec<u8>)| {
            let (_held_while_streaming, witness) = (&reserved, witness.clone());
            self.chunk(position, move |chunk| (witness.tag(position, &chunk) == hashed).then(|| chunk.into()))
        };
        Ok(stream::iter((0..).zip(tags)).map(reread).buffered(READ_AHEAD).boxed())
    }
}

fn in_one_part(content: Vec<u8>, reserved: Reserved) -> Content {
    stream::iter([Ok(held(content, reserved))]).boxed()
}
