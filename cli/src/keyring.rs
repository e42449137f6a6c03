//! Keys on disk: one file each, holding the recovery phrase under the keyring's passphrase.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_sdk::files::{Existing, read_text, write_private};
use medchain_sdk::sealed::{open_with_passphrase, seal_with_passphrase};
use medchain_sdk::{Address, Seed, SigningKey};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::output::note;
use crate::prompt;

const FORMAT: u64 = 1;
const PASSPHRASE_FLAG: &str = "--keyring-passphrase-file";

pub struct Keyring {
    pub folder: PathBuf,
    pub passphrase_file: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    format: u64,
    pub address: String,
    pub public_key: String,
    pub index: u32,
    sealed_phrase: String,
}

/// A key that has been unlocked.
pub struct Wallet {
    pub key: SigningKey,
    pub seed: Seed,
    pub index: u32,
}

impl Entry {
    /// Binds the phrase to the address that the file shows without a passphrase.
    fn context(&self) -> String {
        format!("medchain/keyring/v1 {} {}", self.address, self.index)
    }
}

impl Keyring {
    fn path(&self, name: &str) -> Result<PathBuf> {
        let plain = name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)) && !name.starts_with('.');
        ensure!(
            plain && (1..=64).contains(&name.len()),
            "a key's name is up to 64 bytes of letters, digits, dots, dashes and underscores"
        );
        Ok(self.folder.join(format!("{name}.json")))
    }

    pub fn add(&self, name: &str, phrase: &str, index: u32) -> Result<Entry> {
        let path = self.path(name)?;
        ensure!(!name.to_lowercase().starts_with("medchain1"), "a key's name must not look like an address");
        ensure!(!path.exists(), "there is already a key named {name}; pick another name");
        let key = SigningKey::from_mnemonic(phrase, index)?;
        let passphrase =
            prompt::new_passphrase(self.passphrase_file.as_deref(), "Passphrase to protect the key", PASSPHRASE_FLAG)?;
        let (address, public_key) = (key.address().to_string(), BASE64_STANDARD.encode(key.public_key().to_bytes()));
        let mut entry = Entry { format: FORMAT, address, public_key, index, sealed_phrase: String::new() };
        entry.sealed_phrase =
            BASE64_STANDARD.encode(seal_with_passphrase(&passphrase, &entry.context(), phrase.as_bytes()));
        write_private(&path, &serde_json::to_vec_pretty(&entry)?, Existing::Keep)?;
        Ok(entry)
    }

    /// By its name or its address.
    pub fn get(&self, name: &str) -> Result<Entry> {
        if let Ok(address) = name.parse::<Address>() {
            let found = self.list().into_iter().find(|(_, entry)| entry.address == address.to_string());
            return found.map(|(_, entry)| entry).with_context(|| format!("the keyring has no key for {address}"));
        }
        let path = self.path(name)?;
        ensure!(
            path.exists(),
            "there is no key named {name}; `medchain keys list` shows them, and `medchain keys add {name}` makes it"
        );
        Ok(medchain_sdk::format::parse_json(path.display(), &read_text(&path)?, FORMAT)?)
    }

    pub fn names(&self) -> Vec<String> {
        let files = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".json")?.to_owned())).collect();
        names.retain(|name| name.parse::<Address>().is_err() && self.path(name).is_ok());
        names.sort();
        names
    }

    /// A file that cannot be read is reported, and keeps no other key from being used.
    pub fn list(&self) -> Vec<(String, Entry)> {
        let read = |name: &str| self.get(name).inspect_err(|error| note(format!("warning: {error:#}"))).ok();
        self.names().into_iter().filter_map(|name| read(&name).map(|entry| (name, entry))).collect()
    }

    pub fn unlock(&self, name: &str) -> Result<Wallet> {
        let entry = self.get(name)?;
        let passphrase =
            prompt::secret(self.passphrase_file.as_deref(), &format!("Passphrase for {name}"), PASSPHRASE_FLAG)?;
        let sealed = BASE64_STANDARD.decode(&entry.sealed_phrase).unwrap_or_default();
        let phrase = open_with_passphrase(&passphrase, &entry.context(), &sealed)
            .map_err(|_| anyhow!("the passphrase for {name} is wrong"))?;
        let phrase = Zeroizing::new(String::from_utf8_lossy(&phrase).into_owned());
        let seed = Seed::from_mnemonic(&phrase)?;
        Ok(Wallet { key: seed.account(entry.index)?, seed, index: entry.index })
    }
}
