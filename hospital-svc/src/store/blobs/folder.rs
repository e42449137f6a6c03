use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use futures::future::BoxFuture;
use medchain_sdk::files::folder_of;
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use super::{Blobs, CALL_TIME};

pub struct Folder(PathBuf);

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        for prefix in 0..=u8::MAX {
            fs::create_dir_all(path.join(hex::encode([prefix])))?;
        }
        File::open(path)?.sync_all()?;
        Ok(Self(path.to_owned()))
    }

    fn with<T: Send + 'static>(
        &self,
        name: String,
        work: impl FnOnce(&Path) -> std::io::Result<T> + Send + 'static,
    ) -> BoxFuture<'_, Result<T>> {
        let path = self.0.join(name);
        // A network mount can hang. Its thread cannot be stopped, but the caller need not wait for it.
        let done = async { timeout(CALL_TIME, spawn_blocking(move || work(&path))).await };
        Box::pin(async { Ok(done.await.context("blobs.folder does not answer")???) })
    }
}

fn unless_missing<T>(outcome: std::io::Result<T>) -> std::io::Result<Option<T>> {
    outcome.map(Some).or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(None) } else { Err(error) })
}

impl Blobs for Folder {
    fn put(&self, name: String, bytes: Vec<u8>) -> BoxFuture<'_, Result<()>> {
        self.with(name, move |path| {
            let mut file = File::create(path)?;
            file.write_all(&bytes)?;
            file.sync_all()?;
            File::open(folder_of(path))?.sync_all()
        })
    }

    fn get(&self, name: String, max_bytes: u64) -> BoxFuture<'_, Result<Option<Vec<u8>>>> {
        self.with(name, move |path| {
            let Some(file) = unless_missing(File::open(path))? else { return Ok(None) };
            let mut bytes = Vec::with_capacity(file.metadata()?.len().min(max_bytes) as usize + 1);
            file.take(max_bytes + 1).read_to_end(&mut bytes)?;
            Ok((bytes.len() as u64 <= max_bytes).then_some(bytes))
        })
    }

    fn delete(&self, name: String) -> BoxFuture<'_, Result<()>> {
        self.with(name, |path| unless_missing(fs::remove_file(path)).map(drop))
    }
}
