//! Streams an upload into durable, encrypted staging while hashing it.

use std::sync::Arc;

use medchain_proto::document::Version;
use medchain_sdk::canonical::canonicalize;
use medchain_sdk::digest::{Hash, HashMode, Hasher, Salt};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::Code;
use medchain_sdk::time;
use tokio::task::JoinSet;

use super::chunker::Chunker;
use super::disposal::Disposal;
use super::incoming::{Expected, Incoming, Staged, require_signed_body};
use crate::base::{compute, storage_failed};
use crate::components::keys::{Keys, PatientKey};
use crate::components::vault::{CHUNK_BYTES, Header, Sealer, Storage, Vault, index_entry};
use crate::node::Node;
use crate::store::versions::{self, NewRow, Progress};
use crate::store::{SharedCommit, blobs};
use crate::{Result, settings};

const PUTS_IN_FLIGHT: usize = 3;
/// How many objects the row counts ahead, which saves it a commit for each.
const COUNTED_AHEAD: u64 = 64;
/// Longer than the blob store's client takes to give up.
const PUT_SECONDS: u64 = blobs::CALL_TIME.as_secs() + 5;
/// Rows with no more content than this share their commits.
const SMALL_BYTES: usize = 32 << 10;

/// Each hash under way, with what it must come to.
struct Hashes(Vec<(Hasher, Hash)>);

impl Hashes {
    fn followed_by(mut self, bytes: &[u8]) -> Self {
        self.0.iter_mut().for_each(|(hasher, _)| hasher.update(bytes));
        self
    }

    fn check(self) -> Result<()> {
        self.0.into_iter().try_for_each(|(hasher, expected)| require_signed_body(hasher.finish(), expected))
    }
}

pub struct Staging {
    storage: Storage,
    node: Arc<Node>,
    keys: Arc<Keys>,
    vault: Arc<Vault>,
    disposal: Arc<Disposal>,
    limits: settings::Limits,
    small_rows: SharedCommit<NewRow, bool>,
}

struct Upload<'a> {
    staging: &'a Staging,
    expected: Expected,
    patient_key: PatientKey,
    sealer: Sealer,
    search: serde_json::Value,
    has_row: bool,
}

impl Staging {
    pub fn new(
        storage: Storage,
        node: Arc<Node>,
        keys: Arc<Keys>,
        vault: Arc<Vault>,
        disposal: Arc<Disposal>,
        limits: settings::Limits,
    ) -> Self {
        let database = storage.database.clone();
        let small_rows = SharedCommit::new(move |rows| {
            let database = database.clone();
            async move { Ok(versions::insert(&database, &rows).await?.into_iter().map(Ok).collect()) }
        });
        Self { storage, node, keys, vault, disposal, limits, small_rows }
    }

    /// The first release's CLI sends no resource along. If this hospital has it under `anchor`, it is taken from there.
    pub async fn carry_resource(&self, incoming: &mut Incoming, metadata: &Metadata, anchor: &Version) -> Result<()> {
        let database = &self.storage.database;
        if metadata.resource_hash.is_some()
            && incoming.resource.is_none()
            && let Some(id) = versions::holding(database, anchor).await?
            && let Some(stored) = versions::by_id(database, &id).await?
        {
            incoming.resource = match self.vault.resource_to_carry(stored, anchor).await {
                // An import may be what mends that row.
                Err(problem) if problem.code == Code::IntegrityViolation => None,
                other => other?,
            };
        }
        Ok(())
    }

    /// If it fails, nothing is left behind.
    pub async fn stage(&self, expected: Expected, incoming: Incoming) -> Result<Staged> {
        let metadata = incoming.checked_metadata(&expected.digests)?;
        let Incoming { salt, metadata: metadata_bytes, resource, size, body, .. } = incoming;
        let mut chunker = Chunker::new(body, expected.digests.mode, &self.limits);

        let size = chunker.greatest_size(size).await?;
        let held = match expected.digests.mode {
            HashMode::Json => size * 3,
            HashMode::Bytes => size.min(((PUTS_IN_FLIGHT + 2) * CHUNK_BYTES) as u64),
        };
        let _reserved = self.storage.memory.reserve(expected.writer, held).await?;

        let patient_key = self.keys.find_or_make(expected.patient, expected.key_generation).await?;
        let search = index_entry(&patient_key, &metadata, resource.as_deref());
        let sealer = self.vault.sealer(&patient_key, expected.digests.content).await?;
        let id = sealer.id().clone();

        let upload = Upload { staging: self, expected, patient_key, sealer, search, has_row: false };
        match upload.run(chunker, Header { size: 0, salt, metadata: metadata_bytes, resource }).await {
            Ok(deadline) => Ok(Staged { id, deadline }),
            Err(problem) => {
                self.disposal.discard(&id).await;
                Err(problem)
            }
        }
    }

    /// Returns once the row is durable.
    async fn insert(&self, row: NewRow) -> Result<()> {
        let is_kept = match &row.content {
            Some(content) if content.len() > SMALL_BYTES => {
                versions::insert(&self.storage.database, &[Arc::new(row)]).await? == [true]
            }
            _ => self.small_rows.submit(row).await?,
        };
        if is_kept { Ok(()) } else { Err(self.keys.key_is_gone().await) }
    }
}

impl Upload<'_> {
    /// Fills in the header's size. Gives the staged row's deadline.
    async fn run(mut self, mut chunker: Chunker, header: Header) -> Result<u64> {
        let (content, blobs) = match self.expected.digests.mode {
            HashMode::Json => (Some(self.json(&mut chunker, header.salt).await?), 0),
            HashMode::Bytes => (None, self.blobs(&mut chunker, header.salt).await.map(|()| self.sealer.chunks())?),
        };

        let header = Some(self.sealer.seal_header(&Header { size: chunker.received, ..header }));
        let deadline = self.staging.node.deadline();
        self.save(Progress { header, deadline, blobs }, content).await.map(|()| deadline)
    }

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
        let depth = self.staging.limits.json_depth;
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
            outcome = outcome.and(put.map_err(storage_failed).and_then(|put| put));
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
                self.save(Progress { header: None, deadline: renewed + lease, blobs: counted }, None).await?;
            }
            while puts.len() >= PUTS_IN_FLIGHT {
                puts.join_next().await.transpose().map_err(storage_failed)?.transpose()?;
            }
            let (store, name) = (self.staging.storage.blobs.clone(), blobs::name(&self.sealer.id().0, position));
            let sealed = self.sealer.seal_next(hashed.1);
            puts.spawn(async move { store.put(name, sealed).await.map_err(storage_failed) });
            if next.is_empty() {
                return hashed.0.check();
            }
            (hashes, chunk) = (hashed.0, next);
        }
    }

    async fn save(&mut self, progress: Progress, content: Option<Vec<u8>>) -> Result<()> {
        if std::mem::replace(&mut self.has_row, true) {
            let is_saved = versions::advance(&self.staging.storage.database, self.sealer.id(), progress).await?;
            return is_saved.then_some(()).ok_or_else(|| storage_failed("an upload was discarded while it ran"));
        }

        let row = NewRow {
            id: self.sealer.id().clone(),
            progress,
            content,
            patient: self.expected.patient,
            content_hash: self.expected.digests.content,
            patient_key: self.patient_key.stored().clone(),
            daily_key: self.sealer.daily_key(),
            search: self.search.clone(),
            request: self.expected.request.clone(),
        };
        self.staging.insert(row).await
    }
}
