//! The blob store. A version's content is a run of objects of at most one chunk each, so that no back end needs
//! multipart uploads, and a crash leaves nothing that a plain delete cannot remove.

mod folder;
mod s3;
mod s3_client;

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use futures::future::BoxFuture;

use crate::settings;

/// For all tries of one call.
pub const CALL_TIME: Duration = Duration::from_secs(40);

pub trait Blobs: Send + Sync {
    /// Durable once it returns.
    fn put(&self, name: String, bytes: Vec<u8>) -> BoxFuture<'_, Result<()>>;

    /// `None` if there is no such object, or it has more than `max_bytes`.
    fn get(&self, name: String, max_bytes: u64) -> BoxFuture<'_, Result<Option<Vec<u8>>>>;

    /// An object that is not there is no error.
    fn delete(&self, name: String) -> BoxFuture<'_, Result<()>>;
}

pub fn open(settings: &settings::Blobs) -> Result<Arc<dyn Blobs>> {
    Ok(match (&settings.folder, &settings.s3) {
        (Some(folder), _) => Arc::new(folder::Folder::open(folder).context("blobs.folder")?),
        (None, s3) => Arc::new(s3::Bucket::open(s3.as_ref().context("blobs.s3 is missing")?).context("blobs.s3")?),
    })
}

/// The name says nothing of the patient or the document.
pub fn name(id: &[u8], chunk: u64) -> String {
    format!("{}/{}.{chunk}", hex::encode(&id[..id.len().min(1)]), hex::encode(id))
}
