//! A backup of the master key, the daily keys and the service account's key, under a passphrase.
//!
//! Patients' keys are left out on purpose: a copy of them here would outlive an erasure.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use medchain_sdk::files::{Existing, read_secret, write_private};
use medchain_sdk::format::Label;
use medchain_sdk::sealed::{Key, open_with_passphrase, seal_with_passphrase};
use prost::Message;
use zeroize::{Zeroize, Zeroizing};

use super::daily::{self, DailyKey};
use super::master::{Source, write_key_file};
use crate::store::Transaction;
use crate::store::daily_keys::{self, Link, VaultRow};

const LABEL: Label = Label { kind: "key-backup", version: 1 };

#[derive(Message)]
struct Keys {
    #[prost(bytes, tag = "1")]
    master: Vec<u8>,
    /// Each is a day in 8 bytes, then its key.
    #[prost(bytes, repeated, tag = "2")]
    daily: Vec<Vec<u8>>,
    #[prost(string, tag = "3")]
    service_phrase: String,
}

impl Drop for Keys {
    fn drop(&mut self) {
        self.master.zeroize();
        self.daily.zeroize();
        self.service_phrase.zeroize();
    }
}

pub(super) fn save(path: &Path, passphrase: &str, master: &Key, chain: &[DailyKey], service_file: &Path) -> Result<()> {
    let keys = Keys {
        master: master.expose().to_vec(),
        daily: chain.iter().map(|daily| [daily.day.to_be_bytes().as_slice(), daily.key.expose()].concat()).collect(),
        service_phrase: read_secret(service_file).context("chain.service_key_file")?.to_string(),
    };
    let label = LABEL.to_string();
    let sealed = seal_with_passphrase(passphrase, &label, &Zeroizing::new(keys.encode_to_vec()));
    Ok(write_private(path, &[label.as_bytes(), &sealed].concat(), Existing::Keep)?)
}

fn load(path: &Path, passphrase: &str) -> Result<(Keys, Vec<DailyKey>)> {
    let bytes = std::fs::read(path).with_context(|| path.display().to_string())?;
    let sealed = LABEL.strip(path.display(), &bytes)?;
    let plain = open_with_passphrase(passphrase, str::from_utf8(&bytes[..bytes.len() - sealed.len()])?, sealed)
        .map_err(|_| anyhow!("the passphrase is wrong, or the backup is damaged"))?;
    let (keys, mut chain) = (Keys::decode(plain.as_slice())?, Vec::new());
    for entry in &keys.daily {
        let (day, key) = entry.split_first_chunk().context("the backup is cut short")?;
        chain.push(DailyKey::after(&chain, i64::from_be_bytes(*day), Key::from_slice(key)?));
    }
    Ok((keys, chain))
}

/// Puts back lost key files, and mends the daily keys that the backup has. Newer ones are kept.
pub(super) async fn restore(
    transaction: &mut Transaction,
    source: &Source,
    path: &Path,
    passphrase: &str,
    service_file: &Path,
) -> Result<usize> {
    let (keys, mut chain) = load(path, passphrase)?;
    let saved_master = Key::from_slice(&keys.master)?;
    let VaultRow { passphrase_salt: salt, sealed_head } = daily::lock(transaction).await?;
    if let Source::KeyFile(file) = source
        && !file.exists()
    {
        daily::open_head(&saved_master, &sealed_head)
            .context("this backup is another hospital's, or from before a rotation")?;
        write_key_file(file, &saved_master)?;
    }
    let master = source.load(&salt)?;
    let head = daily::open_head(&master, &sealed_head)?;
    let saved = chain.len() as i64;
    for Link { link, day, wrapped, .. } in
        daily_keys::all(transaction).await?.into_iter().filter(|row| row.link > saved)
    {
        let key = master.unwrap(&daily::wrap_context(link, day), &wrapped);
        chain.push(DailyKey::after(
            &chain,
            day,
            key.with_context(|| format!("link {link} is damaged, and newer than the backup"))?,
        ));
    }
    // The database may be older than the backup, so its head may be that of any part of the chain.
    let belongs = (0..=chain.len()).any(|length| daily::head_of(&chain[..length]) == head);
    ensure!(belongs, "the backup's daily keys do not lead to this database's");
    daily::store(transaction, &master, &chain, 0).await?;
    if !service_file.exists() {
        write_private(service_file, keys.service_phrase.as_bytes(), Existing::Keep)?;
    }
    Ok(chain.len())
}
