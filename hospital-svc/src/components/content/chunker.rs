//! Reads an upload in whole chunks, within the limits on size and time.

use std::time::Duration;

use bytes::{Bytes, BytesMut};
use futures::StreamExt;
use futures::stream::Fuse;
use medchain_sdk::digest::HashMode;
use medchain_sdk::problem::Code;
use tokio::time::{Instant, timeout_at};

use super::incoming::Body;
use crate::components::vault::CHUNK_BYTES;
use crate::{Result, settings};

const SMALL_BYTES: usize = 64 << 10;

pub(super) struct Chunker {
    body: Fuse<Body>,
    rest: Bytes,
    pub received: u64,
    limit: u64,
    kind: &'static str,
    idle: Duration,
    pub chunk_timeout: Duration,
}

impl Chunker {
    pub fn new(body: Body, mode: HashMode, limits: &settings::Limits) -> Self {
        let (kind, limit) = match mode {
            HashMode::Json => ("the JSON", limits.json_bytes),
            HashMode::Bytes => ("the content", limits.blob_bytes),
        };
        let (idle, chunk_timeout) = (limits.idle(), limits.chunk_timeout());
        Self { body: body.fuse(), rest: Bytes::new(), received: 0, limit, kind, idle, chunk_timeout }
    }

    fn within_limit(&self, size: u64) -> Result<u64> {
        let refuse =
            || Code::TooLarge.because(format!("{} is over this hospital's limit of {} bytes", self.kind, self.limit));
        (size <= self.limit).then_some(size).ok_or_else(refuse)
    }

    /// The most that can come. With no size announced, it reads far enough to tell a small upload.
    pub async fn greatest_size(&mut self, announced: Option<u64>) -> Result<u64> {
        if let Some(size) = announced {
            (self.limit, self.kind) = (self.within_limit(size)?, "the content, by its announced size,");
            return Ok(size);
        }
        let (deadline, mut start) = (Instant::now() + self.chunk_timeout, BytesMut::new());
        while start.len() <= SMALL_BYTES
            && let Some(part) = self.part(deadline).await?
        {
            start.extend_from_slice(&part);
        }
        self.rest = start.freeze();
        Ok(if self.rest.len() <= SMALL_BYTES { self.received } else { self.limit })
    }

    async fn part(&mut self, deadline: Instant) -> Result<Option<Bytes>> {
        let part = timeout_at(deadline.min(Instant::now() + self.idle), self.body.next()).await;
        let stalled = |_| {
            let seconds = self.idle.as_secs();
            Code::InvalidRequest.because(format!(
                "the upload stalled: the limit is {seconds} idle seconds, and four times that for 2 MiB"
            ))
        };
        let part = part.map_err(stalled)?.transpose()?;
        self.received = self.within_limit(self.received + part.as_ref().map_or(0, Bytes::len) as u64)?;
        Ok(part)
    }

    /// Shorter than `CHUNK_BYTES` only at the end.
    pub async fn next(&mut self) -> Result<Vec<u8>> {
        let (deadline, mut chunk) = (Instant::now() + self.chunk_timeout, Vec::new());
        loop {
            if chunk.len() + self.rest.len() > SMALL_BYTES {
                // Once, and with room for the tag.
                chunk.reserve_exact(CHUNK_BYTES + 16 - chunk.len());
            }
            chunk.extend_from_slice(&self.rest.split_to(self.rest.len().min(CHUNK_BYTES - chunk.len())));
            if chunk.len() == CHUNK_BYTES {
                return Ok(chunk);
            }
            let Some(part) = self.part(deadline).await? else { return Ok(chunk) };
            self.rest = part;
        }
    }
}
