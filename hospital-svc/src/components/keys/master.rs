//! The master key. It is never in the database.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use medchain_sdk::files::{Existing, read_secret, write_private};
use medchain_sdk::format::Label;
use medchain_sdk::sealed::Key;
use zeroize::Zeroizing;

use crate::settings;

const LABEL: Label = Label { kind: "master-key", version: 1 };
const MIN_PASSPHRASE_CHARS: usize = 12;

pub(super) enum Source {
    KeyFile(PathBuf),
    PassphraseFile(PathBuf),
}

pub(super) fn read_passphrase(path: &std::path::Path) -> Result<Zeroizing<String>> {
    let passphrase = read_secret(path)?;
    let long_enough = passphrase.chars().count() >= MIN_PASSPHRASE_CHARS;
    ensure!(long_enough, "the passphrase in {} has fewer than {MIN_PASSPHRASE_CHARS} characters", path.display());
    Ok(passphrase)
}

pub(super) fn write_key_file(path: &std::path::Path, key: &Key) -> Result<()> {
    let text = Zeroizing::new(format!("{LABEL}{}\n", hex::encode(key.expose())));
    Ok(write_private(path, text.as_bytes(), Existing::Keep)?)
}

impl Source {
    pub fn new(key_file: Option<PathBuf>, passphrase_file: Option<PathBuf>) -> Result<Self> {
        key_file
            .map(Self::KeyFile)
            .or(passphrase_file.map(Self::PassphraseFile))
            .context("the master key has no source")
    }

    pub fn of(settings: &settings::Vault) -> Result<Self> {
        Self::new(settings.master_key_file.clone(), settings.master_passphrase_file.clone())
    }

    /// `salt` is the database's, for a passphrase.
    pub fn load(&self, salt: &[u8]) -> Result<Key> {
        match self {
            Self::PassphraseFile(path) => Ok(Key::from_passphrase(
                &read_passphrase(path)?,
                salt.try_into().context("vault.passphrase_salt was altered")?,
            )),
            Self::KeyFile(path) => {
                let text = read_secret(path).context("cannot read the master key")?;
                let bytes = hex::decode(LABEL.strip(path.display(), text.trim().as_bytes())?).ok().map(Zeroizing::new);
                bytes
                    .and_then(|bytes| Key::from_slice(&bytes).ok())
                    .with_context(|| format!("{} is damaged: a master key is 64 hex digits", path.display()))
            }
        }
    }

    /// Makes a key file that is missing. It is on disk before anything is wrapped with it.
    pub fn load_or_create(&self, salt: &[u8]) -> Result<Key> {
        if let Self::KeyFile(path) = self
            && !path.exists()
        {
            write_key_file(path, &Key::random())?;
        }
        self.load(salt)
    }
}
