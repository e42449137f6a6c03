//! Streams an upload into durable, encrypted staging while hashing it.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures::StreamExt;
use futures::stream::BoxStream;
use medchain_sdk::PatientId;
use medchain_sdk::canonical::canonicalize;
use medchain_sdk::digest::{Digests, Hash, HashMode, Hasher, Salt};
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::time;
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout_at};

use super::stage_rows::NewRow;
use crate::database::OrUnavailable;
use crate::service::{Service, compute};
use crate::vault::{CHUNK_BYTES, Header, Sealer};
use crate::{Result, blobs};

/// A chunk may take this many idle time-outs to arrive, which stops a client that trickles.
const IDLE_SPELLS_PER_CHUNK: u32 = 4;
const PUTS_IN_FLIGHT: usize = 3;
/// Longer than the blob store's client takes to give up.
const PUT_SECONDS: u64 = 45;

pub type Body = BoxStream<'static, Result<Bytes>>;

/// A version on its way in.
pub struct Incoming {
    pub salt: Salt,
    pub metadata: Vec<u8>,
    /// What the client announced, if it did.
    pub size: Option<u64>,
    pub body: Body,
}

/// What an upload must turn out to be.
pub struct Expected {
    pub patient: PatientId,
    pub key_generation: u64,
    pub digests: Digests,
    /// The writer's encoded signed request, for the log entry if a crash leaves publishing to the follower.
    pub request: Option<Vec<u8>>,
    /// For a refiling: the salt and the hash that the same content had in its first anchor.
    pub original: Option<(Salt, Hash)>,
}

pub struct Staged {
    pub id: Vec<u8>,
    /// The block time from which no transaction for it can land.
    pub deadline: u64,
}

impl Incoming {
    pub fn checked_metadata(&self, digests: &Digests) -> Result<Metadata> {
        if self.salt.hash(&self.metadata) != digests.metadata {
            return Err(Code::HashMismatch.because("the metadata and the salt do not give the signed metadata_hash"));
        }
        Ok(metadata::parse(&self.metadata)?)
    }
}

struct Chunker {
    body: futures::stream::Fuse<Body>,
    rest: Bytes,
    received: u64,
    limit: u64,
    kind: &'static str,
    idle: Duration,
}

impl Chunker {
    fn too_large(&self) -> Problem {
        Code::TooLarge.because(format!("{} is over this hospital's limit of {} bytes", self.kind, self.limit))
    }

    /// Shorter than `CHUNK_BYTES` only at the end.
    async fn next(&mut self) -> Result<Vec<u8>> {
        let chunk_deadline = Instant::now() + self.idle * IDLE_SPELLS_PER_CHUNK;
        let mut chunk = Vec::new();
        loop {
            if chunk.len() + self.rest.len() > 64 << 10 {
                // Once, and with room for the tag.
                chunk.reserve_exact(CHUNK_BYTES + 16 - chunk.len());
            }
            chunk.extend_from_slice(&self.rest.split_to(self.rest.len().min(CHUNK_BYTES - chunk.len())));
            if chunk.len() == CHUNK_BYTES {
                return Ok(chunk);
            }
            let part = timeout_at(chunk_deadline.min(Instant::now() + self.idle), self.body.next()).await;
            let seconds = self.idle.as_secs();
            let stalled = |_| {
                Code::InvalidRequest.because(format!(
                    "the upload stalled: the limit is {seconds} idle seconds, and four times that for 2 MiB"
                ))
            };
            let Some(part) = part.map_err(stalled)?.transpose()? else { return Ok(chunk) };
            self.received += part.len() as u64;
            if self.received > self.limit {
                return Err(self.too_large());
            }
            self.rest = part;
        }
    }
}

/// Each hash under way, with what it must come to.
struct Hashes(Vec<(Hasher, Hash)>);

impl Hashes {
    fn update(&mut self, bytes: &[u8]) {
        self.0.iter_mut().for_each(|(hasher, _)| hasher.update(bytes));
    }

    fn check(self) -> Result<()> {
        let all_match = self.0.into_iter().all(|(hasher, expected)| hasher.finish() == expected);
        all_match
            .then_some(())
            .ok_or_else(|| Code::HashMismatch.because("the body and the salt do not give the signed content_hash"))
    }
}

struct Upload {
    service: Arc<Service>,
    expected: Expected,
    sealer: Sealer,
    search: serde_json::Value,
}

impl Service {
    /// If it fails, nothing is left behind.
    pub(crate) async fn stage(self: &Arc<Self>, expected: Expected, incoming: Incoming) -> Result<Staged> {
        let (limits, metadata) = (&self.settings.limits, incoming.checked_metadata(&expected.digests)?);
        let Incoming { salt, metadata: metadata_bytes, size, body } = incoming;
        let mode = expected.digests.mode;
        let (kind, limit) =
            if mode == HashMode::Json { ("the JSON", limits.json_bytes) } else { ("the content", limits.blob_bytes) };
        let idle = Duration::from_secs(limits.idle_seconds);
        let mut chunker = Chunker { body: body.fuse(), rest: Bytes::new(), received: 0, limit, kind, idle };
        if size.is_some_and(|size| size > limit) {
            return Err(chunker.too_large());
        }
        let held = match mode {
            HashMode::Json => size.unwrap_or(limit) * 3,
            HashMode::Bytes => size.unwrap_or(limit).min(((PUTS_IN_FLIGHT + 2) * CHUNK_BYTES) as u64),
        };
        let _reserved = self.limiter.reserve(held).await?;

        let patient_key = self.vault.patient_key(expected.patient, expected.key_generation).await?;
        let search = patient_key.index_entry(&metadata);
        let sealer = self.vault.sealer(patient_key, expected.digests.content).await?;
        let mut upload = Upload { service: self.clone(), expected, sealer, search };
        let id = upload.sealer.id.to_vec();
        let staged = async {
            let content = match mode {
                HashMode::Json => Some(upload.json(&mut chunker, salt).await?),
                HashMode::Bytes => upload.blobs(&mut chunker, salt).await.map(|()| None)?,
            };
            let header = upload.sealer.seal_header(&Header { size: chunker.received, salt, metadata: metadata_bytes });
            let deadline = self.nodes.deadline();
            upload.save("staged", deadline, Some(header), content).await.map(|()| deadline)
        };
        match staged.await {
            Ok(deadline) => Ok(Staged { id, deadline }),
            Err(problem) => {
                self.discard(&id).await;
                Err(problem)
            }
        }
    }
}

impl Upload {
    fn hashes(&self, salt: Salt) -> Hashes {
        Hashes(
            [(salt, self.expected.digests.content)]
                .into_iter()
                .chain(self.expected.original)
                .map(|(salt, hash)| (salt.hasher(), hash))
                .collect(),
        )
    }

    async fn json(&mut self, chunker: &mut Chunker, salt: Salt) -> Result<Vec<u8>> {
        let mut content = chunker.next().await?;
        while content.len().is_multiple_of(CHUNK_BYTES) {
            let chunk = chunker.next().await?;
            if chunk.is_empty() {
                break;
            }
            content.extend(chunk);
        }
        let depth = self.service.settings.limits.json_depth;
        let (form, content) = compute(content.len(), move || (canonicalize(&content, depth), content)).await;
        let not_json = |error| {
            Code::InvalidRequest
                .because(format!("the body is not valid JSON: {error}. It can be stored with hash_mode bytes"))
        };
        let mut hashes = self.hashes(salt);
        hashes.update(&form.map_err(not_json)?);
        hashes.check()?;
        let mut sealed = Vec::with_capacity(content.len() + 1024);
        content.chunks(CHUNK_BYTES).for_each(|chunk| sealed.extend(self.sealer.seal_next(chunk.to_vec())));
        Ok(sealed)
    }

    async fn blobs(&mut self, chunker: &mut Chunker, salt: Salt) -> Result<()> {
        let (mut hasher, mut puts) = (self.hashes(salt), JoinSet::new());
        let lease = chunker.idle.as_secs() * u64::from(IDLE_SPELLS_PER_CHUNK) + 2 * PUT_SECONDS;
        let mut outcome = async {
            loop {
                let chunk = chunker.next().await?;
                let (position, is_last) = (self.sealer.chunks(), chunk.len() < CHUNK_BYTES);
                if chunk.is_empty() && position > 0 {
                    return Ok(());
                }
                hasher.update(&chunk);
                let sealed = self.sealer.seal_next(chunk);
                // The row counts an object before it exists, so that a crash cannot orphan one.
                self.save("uploading", time::now() + lease, None, None).await?;
                while puts.len() >= PUTS_IN_FLIGHT {
                    puts.join_next().await.transpose().or_unavailable()?.transpose()?;
                }
                let (store, name) = (self.service.blobs.clone(), blobs::name(&self.sealer.id, position));
                puts.spawn(async move { store.put(name, sealed).await.or_unavailable() });
                if is_last {
                    return Ok(());
                }
            }
        }
        .await;
        // Also after a failure: an object that landed after the clean-up would stay for ever.
        while let Some(put) = puts.join_next().await {
            outcome = outcome.and(put.or_unavailable().and_then(|put| put));
        }
        outcome?;
        hasher.check()
    }

    async fn save(
        &self,
        state: &'static str,
        deadline: u64,
        header: Option<Vec<u8>>,
        content: Option<Vec<u8>>,
    ) -> Result<()> {
        let Self { service, expected, sealer, search } = self;
        let (blobs, deadline) = (if content.is_some() { 0 } else { sealer.chunks() as i64 }, deadline as i64);
        let is_new = blobs == 0 || blobs == 1 && header.is_none();
        if is_new {
            let row = NewRow {
                id: sealer.id.to_vec(),
                patient: expected.patient.to_string(),
                content_hash: expected.digests.content.to_string(),
                key_generation: sealer.patient_key.generation,
                daily_key: sealer.daily_key,
                search: search.clone(),
                request: expected.request.clone(),
                state,
                deadline,
                header,
                blobs,
                content,
            };
            return service.stager.insert(row).await;
        }
        let update = sqlx::query(
            "UPDATE versions SET state = $2, deadline = $3, header = $4, blobs = $5 WHERE id = $1 AND state = 'uploading'",
        );
        let update = update.bind(sealer.id).bind(state).bind(deadline).bind(header).bind(blobs);
        let saved = update.execute(&service.pool).await.or_unavailable()?.rows_affected() == 1;
        saved.then_some(()).ok_or("an upload was discarded while it ran").or_unavailable()
    }
}
