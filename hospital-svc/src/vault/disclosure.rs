//! The only way to plaintext. A `Disclosure` exists only for an allowed request whose notice, if the patient
//! asked for one, was accepted. What it gives out has been compared with the chain's anchor.

use std::sync::Arc;

use bytes::Bytes;
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use medchain_proto::document::Version;
use medchain_sdk::access_log::admin_op;
use medchain_sdk::canonical::DEPTH_CEILING;
use medchain_sdk::digest::{Digests, Hash, HashMode, Salt};
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::problem::Problem;
use medchain_sdk::{Address, PatientId, format};

use super::search::is_same_entry;
use super::version::{CHUNK_BYTES, FORMAT, Header, TAG_BYTES, VersionKey, Witness};
use super::{PatientKey, Stored};
use crate::access::Access;
use crate::database::OrUnavailable;
use crate::memory::Reserved;
use crate::service::{Service, compute};
use crate::{Result, blobs};

const READ_AHEAD: usize = 3;

pub type Content = BoxStream<'static, Result<Bytes>>;

pub struct Disclosure {
    service: Arc<Service>,
    patient: PatientId,
    /// Whose share of the memory budget it takes.
    reader: Address,
}

/// A version whose header has been decrypted and matches its anchor.
pub struct Opened {
    pub header: Header,
    pub metadata: Metadata,
    service: Arc<Service>,
    reader: Address,
    stored: Stored,
    patient_key: PatientKey,
    key: VersionKey,
    digests: Digests,
    name: String,
}

impl Disclosure {
    pub async fn begin(service: &Arc<Service>, access: &Access) -> Result<Self> {
        service.notify_of(access).await?;
        Ok(Self { service: service.clone(), patient: access.patient, reader: access.caller.actor })
    }

    /// For handing a record on to the patient's archive. That too is notified and logged first.
    pub async fn for_offload(service: &Arc<Service>, patient: PatientId) -> Result<Self> {
        service.announce(patient, admin_op::OFFLOAD).await?;
        Ok(Self::own(service, patient))
    }

    fn own(service: &Arc<Service>, patient: PatientId) -> Self {
        Self { service: service.clone(), patient, reader: service.nodes.service_account() }
    }

    fn altered(&self, anchor: &Version) -> Problem {
        let Version { document_id, version, .. } = anchor;
        self.service
            .metrics
            .violation(format!("the stored key or metadata of {document_id} version {version} differs from its anchor"))
    }

    async fn patient_key(&self, stored: &Stored, anchor: &Version) -> Result<PatientKey> {
        let (Some(generation), Some(link), Some(wrapped)) =
            (stored.generation, stored.wrapping_key, &stored.wrapped_key)
        else {
            return Err(self.altered(anchor));
        };
        self.service
            .vault
            .unwrap_patient_key(self.patient, generation, link, wrapped)
            .await?
            .ok_or_else(|| self.altered(anchor))
    }

    /// Decrypts nothing unless the search index has this code for the row.
    pub async fn open_if_indexed(
        &self,
        stored: Stored,
        anchor: &Version,
        code: Option<&str>,
    ) -> Result<Option<Opened>> {
        if let Some(code) = code
            && !self.patient_key(&stored, anchor).await?.is_indexed_under(stored.search.as_ref(), code)
        {
            return Ok(None);
        }
        self.open(stored, anchor).await.map(Some)
    }

    pub async fn open(&self, stored: Stored, anchor: &Version) -> Result<Opened> {
        let (digests, patient_key) = (Digests::of(anchor)?, self.patient_key(&stored, anchor).await?);
        let daily = self
            .service
            .vault
            .key_of_link(stored.daily_key)
            .await
            .or_unavailable()?
            .ok_or_else(|| self.altered(anchor))?;
        let key = VersionKey::derive(&patient_key, &daily, &stored.id, &anchor.content_hash);
        // It stays a violation, or one changed byte would silence the alert.
        let found = stored.header.as_ref().and_then(|header| header.first()).unwrap_or(&FORMAT);
        let name = format!("{} version {}", anchor.document_id, anchor.version);
        format::require(&name, (*found).into(), FORMAT.into())
            .map_err(|newer| self.service.metrics.violation(format!("{newer}. If there is none, it was altered")))?;
        let header = key.open_header(stored.header.as_deref().unwrap_or_default()).ok();
        let header = header
            .filter(|header| header.salt.hash(&header.metadata) == digests.metadata)
            .ok_or_else(|| self.altered(anchor))?;
        let metadata = metadata::parse(&header.metadata)?;
        if header.resource.as_ref().is_some_and(|resource| !metadata::has_resource(&metadata, resource)) {
            return Err(self.altered(anchor));
        }
        Ok(Opened {
            header,
            metadata,
            service: self.service.clone(),
            reader: self.reader,
            stored,
            patient_key,
            key,
            digests,
            name,
        })
    }
}

/// For the scrub: checks a version as a read would, and gives out nothing.
pub async fn verify_stored(service: &Arc<Service>, stored: Stored, anchor: &Version) -> Result<()> {
    let opened = Disclosure::own(service, anchor.patient.parse()?).open(stored, anchor).await?;
    let entry = opened.patient_key.index_entry(&opened.metadata, opened.header.resource.as_deref());
    if !is_same_entry(opened.stored.search.as_ref(), &entry) {
        return Err(service
            .metrics
            .violation(format!("the search index of {} differs from its metadata", opened.name)));
    }
    opened.content().await.map(drop)
}

/// For deciding on access to another version: the members of this one's metadata that protect it, and no others.
pub async fn protection(service: &Arc<Service>, stored: Stored, anchor: &Version) -> Result<Metadata> {
    let opened = Disclosure::own(service, anchor.patient.parse()?).open(stored, anchor).await?;
    let Metadata { category, code, restricted, .. } = opened.metadata;
    Ok(Metadata { category, code, restricted, ..Metadata::default() })
}

/// For storing a version again: the resource that it has here. It goes into the new row, and to nobody.
pub async fn resource_to_carry(service: &Arc<Service>, stored: Stored, anchor: &Version) -> Result<Option<Vec<u8>>> {
    Ok(Disclosure::own(service, anchor.patient.parse()?).open(stored, anchor).await?.header.resource)
}

/// `SHA-256(nonce ‖ content)` from storage, for a hospital that hands its copy on.
pub async fn prove_holding(service: &Arc<Service>, stored: Stored, anchor: &Version, nonce: Hash) -> Result<Hash> {
    let opened = Disclosure::own(service, anchor.patient.parse()?).open(stored, anchor).await?;
    let (mut content, mut hasher) = (opened.content().await?, Salt(nonce.0).hasher());
    while let Some(part) = content.try_next().await? {
        hasher.update(&part);
    }
    Ok(hasher.finish())
}

impl Opened {
    fn altered(&self) -> Problem {
        self.service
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
        let reserved = self.service.memory.reserve(self.reader, self.header.size.saturating_mul(3)).await?;
        let sealed = match self.stored.content.take() {
            Some(sealed) => sealed,
            None => {
                let select =
                    sqlx::query_scalar("SELECT content FROM versions WHERE id = $1 AND octet_length(content) = $2");
                let length = self.header.size + self.header.chunks() * TAG_BYTES as u64;
                let found = select.bind(&self.stored.id).bind(length as i64).fetch_optional(&self.service.pool).await;
                found.or_unavailable()?.ok_or_else(|| self.altered())?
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
        Ok(Held::stream(content.await?, reserved))
    }

    /// Fetches and decrypts a chunk in the background, and runs `then` on it there.
    fn chunk<T: Send + 'static, F: FnOnce(Vec<u8>) -> Option<T> + Send + 'static>(
        self: &Arc<Self>,
        position: u64,
        then: F,
    ) -> impl Future<Output = Result<T>> + use<T, F> {
        let this = self.clone();
        let task = tokio::spawn(async move {
            let name = blobs::name(&this.stored.id, position);
            let sealed = this.service.blobs.get(name, (CHUNK_BYTES + TAG_BYTES) as u64).await.or_unavailable()?;
            let sealed = sealed.ok_or_else(|| this.altered())?;
            let length = sealed.len();
            let open = move || this.key.open_chunk(position, sealed).ok().and_then(then).ok_or_else(|| this.altered());
            compute(length, open).await
        });
        async { task.await.or_unavailable()? }
    }

    /// Reads content of several chunks twice. The second time, a chunk leaves only if it is the one that was hashed the first time.
    async fn blobs(self: Arc<Self>) -> Result<Content> {
        let in_flight = self.header.size.min(((READ_AHEAD + 2) * CHUNK_BYTES) as u64);
        let reserved = self.service.memory.reserve(self.reader, in_flight).await?;
        if self.header.chunks() == 1 {
            let (this, hasher) = (self.clone(), self.header.salt.hasher());
            let check = move |chunk: Vec<u8>| {
                this.is_whole(hasher.followed_by(&chunk).finish(), chunk.len() as u64).then_some(chunk)
            };
            return Ok(Held::stream(self.chunk(0, check).await?, reserved));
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

/// Content that keeps its share of the memory budget until the last byte is sent.
struct Held(Vec<u8>, #[expect(dead_code, reason = "it is kept only to be dropped")] Reserved);

impl Held {
    fn stream(content: Vec<u8>, reserved: Reserved) -> Content {
        stream::iter([Ok(Bytes::from_owner(Self(content, reserved)))]).boxed()
    }
}

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
