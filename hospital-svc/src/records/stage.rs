//! Streams an upload into durable, encrypted staging while hashing it.

use std::sync::Arc;

use bytes::Bytes;
use futures::stream::BoxStream;
use medchain_sdk::canonical::canonicalize;
use medchain_sdk::digest::{Digests, Hash, HashMode, Hasher, Salt};
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::problem::Code;
use medchain_sdk::time;
use medchain_sdk::{Address, PatientId};
use tokio::task::JoinSet;

use super::chunker::Chunker;
use super::stage_rows::NewRow;
use crate::access::Access;
use crate::database::OrUnavailable;
use crate::service::{Service, compute};
use crate::vault::{CHUNK_BYTES, Header, Sealer};
use crate::{Result, blobs};

const PUTS_IN_FLIGHT: usize = 3;
/// How many objects the row counts ahead, which saves it a commit for each.
const COUNTED_AHEAD: u64 = 64;
/// Longer than the blob store's client takes to give up.
const PUT_SECONDS: u64 = 45;

pub type Body = BoxStream<'static, Result<Bytes>>;

/// A version on its way in.
pub struct Incoming {
    pub salt: Salt,
    pub metadata: Vec<u8>,
    pub resource: Option<Vec<u8>>,
    /// The sender would have sent the resource if they had it.
    pub knows_of_resources: bool,
    /// What the client announced, if it did.
    pub size: Option<u64>,
    pub body: Body,
}

/// What an upload must turn out to be.
pub struct Expected {
    pub writer: Address,
    pub patient: PatientId,
    pub key_generation: u64,
    pub digests: Digests,
    /// The writer's encoded signed request, for the log entry if a crash leaves publishing to the follower.
    pub request: Option<Vec<u8>>,
    /// For a refiling: the salt and the hash that the same content had in its first anchor.
    pub original: Option<(Salt, Hash)>,
}

impl Expected {
    pub fn of(access: &Access, digests: Digests) -> Self {
        let (writer, patient, key_generation) = (access.caller.actor, access.patient, access.key_generation());
        Self { writer, patient, key_generation, digests, request: None, original: None }
    }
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
        let metadata = metadata::parse(&self.metadata)?;
        if self.resource.as_ref().is_some_and(|resource| !metadata::has_resource(&metadata, resource)) {
            return Err(Code::HashMismatch.because("the resource does not give the metadata's resource_hash"));
        }
        Ok(metadata)
    }
}

/// Each hash under way, with what it must come to.
struct Hashes(Vec<(Hasher, Hash)>);

impl Hashes {
    fn followed_by(mut self, bytes: &[u8]) -> Self {
        self.0.iter_mut().for_each(|(hasher, _)| hasher.update(bytes));
        self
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
    has_row: bool,
}

impl Service {
    /// If it fails, nothing is left behind.
    pub(crate) async fn stage(self: &Arc<Self>, expected: Expected, incoming: Incoming) -> Result<Staged> {
        let (limits, metadata) = (&self.settings.limits, incoming.checked_metadata(&expected.digests)?);
        let Incoming { salt, metadata: metadata_bytes, resource, size, body, .. } = incoming;
        let mode = expected.digests.mode;
        let mut chunker = Chunker::new(body, mode, limits);
        let size = chunker.greatest_size(size).await?;
        let held = match mode {
            HashMode::Json => size * 3,
            HashMode::Bytes => size.min(((PUTS_IN_FLIGHT + 2) * CHUNK_BYTES) as u64),
        };
        let _reserved = self.memory.reserve(expected.writer, held).await?;

        let patient_key = self.vault.patient_key(expected.patient, expected.key_generation).await?;
        let search = patient_key.index_entry(&metadata, resource.as_deref());
        let sealer = self.vault.sealer(patient_key, expected.digests.content).await?;
        let mut upload = Upload { service: self.clone(), expected, sealer, search, has_row: false };
        let id = upload.sealer.id.to_vec();
        let staged = async {
            let content = match mode {
                HashMode::Json => Some(upload.json(&mut chunker, salt).await?),
                HashMode::Bytes => upload.blobs(&mut chunker, salt).await.map(|()| None)?,
            };
            let header =
                upload.sealer.seal_header(&Header { size: chunker.received, salt, metadata: metadata_bytes, resource });
            let (deadline, blobs) = (self.nodes.deadline(), if content.is_some() { 0 } else { upload.sealer.chunks() });
            upload.save("staged", deadline, blobs, Some(header), content).await.map(|()| deadline)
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
        self.hashes(salt).followed_by(&form.map_err(not_json)?).check()?;
        let mut sealed = Vec::with_capacity(content.len() + 1024);
        content.chunks(CHUNK_BYTES).for_each(|chunk| sealed.extend(self.sealer.seal_next(chunk.to_vec())));
        Ok(sealed)
    }

    async fn blobs(&mut self, chunker: &mut Chunker, salt: Salt) -> Result<()> {
        let mut puts = JoinSet::new();
        let mut outcome = self.put_chunks(chunker, self.hashes(salt), &mut puts).await;
        // Also after a failure: an object that landed after the clean-up would stay for ever.
        while let Some(put) = puts.join_next().await {
            outcome = outcome.and(put.or_unavailable().and_then(|put| put));
        }
        outcome
    }

    async fn put_chunks(
        &mut self,
        chunker: &mut Chunker,
        mut hashes: Hashes,
        puts: &mut JoinSet<Result<()>>,
    ) -> Result<()> {
        let lease = chunker.chunk_timeout.as_secs() + 2 * PUT_SECONDS;
        let (mut chunk, mut counted, mut renewed) = (chunker.next().await?, 0, 0);
        loop {
            let hashing = compute(chunk.len(), move || (hashes.followed_by(&chunk), chunk));
            let (hashed, next) = tokio::join!(hashing, chunker.next());
            let (next, position) = (next?, self.sealer.chunks());
            // The row counts an object before it exists, so that a crash cannot orphan one.
            if position == counted || renewed != time::now() {
                (counted, renewed) = (position + if next.is_empty() { 1 } else { COUNTED_AHEAD }, time::now());
                self.save("uploading", renewed + lease, counted, None, None).await?;
            }
            while puts.len() >= PUTS_IN_FLIGHT {
                puts.join_next().await.transpose().or_unavailable()?.transpose()?;
            }
            let (store, name) = (self.service.blobs.clone(), blobs::name(&self.sealer.id, position));
            let sealed = self.sealer.seal_next(hashed.1);
            puts.spawn(async move { store.put(name, sealed).await.or_unavailable() });
            if next.is_empty() {
                return hashed.0.check();
            }
            (hashes, chunk) = (hashed.0, next);
        }
    }

    async fn save(
        &mut self,
        state: &'static str,
        deadline: u64,
        blobs: u64,
        header: Option<Vec<u8>>,
        content: Option<Vec<u8>>,
    ) -> Result<()> {
        let Self { service, expected, sealer, search, has_row } = self;
        let (blobs, deadline) = (blobs as i64, deadline as i64);
        if !std::mem::replace(has_row, true) {
            let row = NewRow {
                id: sealer.id.to_vec(),
                patient: expected.patient.to_string(),
                content_hash: expected.digests.content.to_string(),
                key_generation: sealer.patient_key.generation,
                wrapped_key: sealer.patient_key.wrapped.clone(),
                daily_key: sealer.daily_key.clone(),
                search: search.clone(),
                request: expected.request.clone(),
                state,
                deadline,
                header,
                blobs,
                content,
            };
            return if service.stager.insert(row).await? { Ok(()) } else { Err(service.vault.key_is_gone().await) };
        }
        let update = sqlx::query(
            "UPDATE versions SET state = $2, deadline = $3, header = $4, blobs = $5 WHERE id = $1 AND state = 'uploading'",
        );
        let update = update.bind(sealer.id).bind(state).bind(deadline).bind(header).bind(blobs);
        let saved = update.execute(&service.pool).await.or_unavailable()?.rows_affected() == 1;
        saved.then_some(()).ok_or("an upload was discarded while it ran").or_unavailable()
    }
}
