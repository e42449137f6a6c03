//! Large content, in a file of sealed chunks, so that it is never in memory whole or on disk in the clear.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use medchain_sdk::files::folder_of;
use medchain_sdk::sealed::Key;

use super::secret::Secret;

const CHUNK_BYTES: usize = 256 << 10;
/// The nonce and the tag.
const SEAL_BYTES: usize = 12 + 16;

/// Its file is deleted unless it is finished.
pub struct BlobWriter {
    file: File,
    path: Option<PathBuf>,
    name: String,
    key: Key,
    pending: Vec<u8>,
    chunks: u64,
    size: u64,
}

/// A finished file, which is on disk.
pub struct Blob {
    pub name: String,
    pub size: u64,
}

impl BlobWriter {
    pub(super) fn create(folder: &Path, secret: &Secret) -> io::Result<Self> {
        let name = hex::encode(medchain_sdk::random::<16>());
        let (path, key) = (folder.join(&name), secret.key_of_file(&name));
        let file = File::options().write(true).create_new(true).mode(0o600).open(&path)?;
        Ok(Self { file, path: Some(path), name, key, pending: Vec::new(), chunks: 0, size: 0 })
    }

    fn seal_pending(&mut self) -> io::Result<()> {
        self.file.write_all(&self.key.seal(&self.chunks.to_string(), &self.pending))?;
        self.pending.clear();
        self.chunks += 1;
        Ok(())
    }

    pub fn append(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.size += bytes.len() as u64;
        while !bytes.is_empty() {
            let (fitting, rest) = bytes.split_at(bytes.len().min(CHUNK_BYTES - self.pending.len()));
            self.pending.extend_from_slice(fitting);
            if self.pending.len() == CHUNK_BYTES {
                self.seal_pending()?;
            }
            bytes = rest;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<Blob> {
        if !self.pending.is_empty() {
            self.seal_pending()?;
        }
        self.file.sync_all()?;
        self.path.iter().try_for_each(|path| File::open(folder_of(path))?.sync_all())?;

        self.path = None;
        Ok(Blob { name: std::mem::take(&mut self.name), size: self.size })
    }
}

impl Drop for BlobWriter {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            let _ = fs::remove_file(path);
        }
    }
}

impl Blob {
    /// Fails if any of it was altered, moved or cut off.
    pub(super) fn copy_to(&self, folder: &Path, secret: &Secret, out: &mut impl Write) -> io::Result<()> {
        let (mut file, key) = (File::open(folder.join(&self.name))?, secret.key_of_file(&self.name));
        let (mut sealed, mut left) = (Vec::new(), self.size);
        for chunk in 0..self.size.div_ceil(CHUNK_BYTES as u64) {
            let length = left.min(CHUNK_BYTES as u64);
            sealed.resize(length as usize + SEAL_BYTES, 0);
            file.read_exact(&mut sealed)?;

            let altered = |_| io::Error::new(io::ErrorKind::InvalidData, "its file in the spool was altered");
            out.write_all(&key.open(&chunk.to_string(), &sealed).map_err(altered)?)?;
            left -= length;
        }
        Ok(())
    }
}
