//! An open spool.

use std::fs::{self, File};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use medchain_sdk::digest::Salt;
use rusqlite::Connection;
use tokio::sync::Notify;

use super::blob::BlobWriter;
use super::database::Database;
use super::secret::{Secret, Token};
use crate::settings;

const DATABASE_FILE: &str = "spool.db";

#[derive(Clone)]
pub struct Spool {
    database: Database,
    folder: PathBuf,
    pub(super) secret: Arc<Secret>,
    pub max_bytes: u64,
    pub keep_held: Duration,
    /// Rings when this process has given filing something to do.
    pub bell: Arc<Notify>,
}

/// Unix milliseconds.
pub fn now() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_millis() as i64)
}

impl Spool {
    /// Makes what is missing, but no new key for a spool that exists.
    pub fn create(settings: &settings::Spool) -> Result<Self> {
        let settings::Spool { folder, key_file, .. } = settings;
        if !key_file.exists() {
            let (folder, key_file) = (folder.display(), key_file.display());
            ensure!(
                !settings.folder.join(DATABASE_FILE).exists(),
                "{folder} has a spool, and its key {key_file} is missing"
            );
            Secret::create(&settings.key_file)?;
        }
        let made = fs::DirBuilder::new().recursive(true).mode(0o700).create(folder.join("blobs"));
        made.with_context(|| format!("spool.folder: {}", folder.display()))?;
        Self::connect(settings)
    }

    /// An empty folder may be a disk that is not mounted, so only `create` starts a spool.
    pub fn open(settings: &settings::Spool) -> Result<Self> {
        let folder = &settings.folder;
        let found =
            folder.join(DATABASE_FILE).try_exists().with_context(|| format!("spool.folder: {}", folder.display()))?;
        ensure!(found, "{} has no spool; `medchain-gateway init` makes one", folder.display());

        // Or root would leave files in it that the running gateway cannot read.
        let owner = fs::metadata(folder.join(DATABASE_FILE))?.uid();
        ensure!(
            owner == nix::unistd::geteuid().as_raw(),
            "the spool belongs to the user {owner}; run this as that user"
        );
        Self::connect(settings)
    }

    fn connect(settings: &settings::Spool) -> Result<Self> {
        let (folder, secret) = (settings.folder.clone(), Secret::read(&settings.key_file)?);
        let key_check = secret.token(&["key check"]);
        let (database, stored) = Database::open(&folder.join(DATABASE_FILE), &key_check)?;
        ensure!(
            stored == key_check,
            "{} is not the key of the spool in {}",
            settings.key_file.display(),
            folder.display()
        );

        let (max_bytes, keep_held) = (settings.max_bytes, Duration::from_secs(settings.keep_held_days * 86_400));
        Ok(Self { database, folder, secret: secret.into(), max_bytes, keep_held, bell: Arc::default() })
    }

    pub(super) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection, &Secret) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let secret = self.secret.clone();
        self.database.run(move |connection| work(connection, &secret)).await
    }

    pub(super) fn blobs(&self) -> PathBuf {
        self.folder.join("blobs")
    }

    /// A file that stays behind is swept later.
    pub(super) fn delete_files(&self, names: Vec<String>) {
        if !names.is_empty() {
            let folder = self.blobs();
            tokio::task::spawn_blocking(move || names.iter().for_each(|name| drop(fs::remove_file(folder.join(name)))));
        }
    }

    pub fn new_blob(&self) -> std::io::Result<BlobWriter> {
        BlobWriter::create(&self.blobs(), &self.secret)
    }

    pub fn token(&self, fields: &[&str]) -> Token {
        self.secret.token(fields)
    }

    pub fn salt(&self, fingerprints: &[Token]) -> Salt {
        self.secret.salt(fingerprints)
    }

    /// Only one process files at a time: the one that holds this. `None` while another does.
    pub fn lock_filing(&self) -> Result<Option<File>> {
        let file = File::options().create(true).append(true).open(self.folder.join("filing.lock"))?;
        match file.try_lock() {
            Err(fs::TryLockError::WouldBlock) => Ok(None),
            locked => Ok(locked.map(|()| Some(file))?),
        }
    }
}
