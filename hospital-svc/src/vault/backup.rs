//! A backup of the master key and the daily keys, under a passphrase.
//!
//! Patients' keys are left out on purpose: a copy of them here would outlive an erasure.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use medchain_sdk::files::{Existing, write_private};
use medchain_sdk::sealed::{Key, open_with_passphrase, seal_with_passphrase};
use sqlx::PgConnection;
use zeroize::Zeroizing;

use super::daily::{self, DailyKey};
use super::master::{Source, write_key_file};

const MAGIC: &str = "medchain-key-backup-v1\n";
/// A day, then its key.
const ENTRY_BYTES: usize = 8 + 32;

pub(super) fn save(path: &Path, passphrase: &str, master: &Key, chain: &[DailyKey]) -> Result<()> {
    let mut plain = Zeroizing::new(master.expose().to_vec());
    for daily in chain {
        plain.extend(daily.day.to_be_bytes().iter().chain(daily.key.expose()));
    }
    let sealed = [MAGIC.as_bytes(), &seal_with_passphrase(passphrase, MAGIC, &plain)].concat();
    Ok(write_private(path, &sealed, Existing::Keep)?)
}

fn load(path: &Path, passphrase: &str) -> Result<(Key, Vec<DailyKey>)> {
    let bytes = std::fs::read(path).with_context(|| path.display().to_string())?;
    let sealed =
        bytes.strip_prefix(MAGIC.as_bytes()).with_context(|| format!("{} is not a key backup", path.display()))?;
    let plain = open_with_passphrase(passphrase, MAGIC, sealed)
        .map_err(|_| anyhow!("the passphrase is wrong, or the backup is damaged"))?;
    let (master, entries) = plain.split_at_checked(32).context("the backup is cut short")?;
    let mut chain = Vec::new();
    for entry in entries.chunks_exact(ENTRY_BYTES) {
        let (day, key) = entry.split_first_chunk().context("the backup is cut short")?;
        chain.push(DailyKey::after(&chain, i64::from_be_bytes(*day), Key::from_slice(key)?));
    }
    Ok((Key::from_slice(master)?, chain))
}

/// Puts back a lost master key file, and mends the daily keys that the backup has. Newer ones are kept.
pub(super) async fn restore(
    database: &mut PgConnection,
    source: &Source,
    path: &Path,
    passphrase: &str,
) -> Result<usize> {
    let (saved_master, mut chain) = load(path, passphrase)?;
    let (salt, sealed_head) = daily::lock(database).await?;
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
    for (link, day, wrapped, _) in daily::rows(database).await?.into_iter().filter(|row| row.0 > saved) {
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
    daily::store(database, &master, &chain, 0).await?;
    Ok(chain.len())
}
