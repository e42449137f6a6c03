//! The daily keys, and the hash chain that they form.

use anyhow::{Context, Result, anyhow, ensure};
use medchain_sdk::digest::Hash;
use medchain_sdk::sealed::Key;

use super::master::Source;
use crate::store::Transaction;
use crate::store::daily_keys::{self, Link, VaultRow};

const HEAD_CONTEXT: &str = "medchain/daily-keys/head/v1";

#[derive(Clone)]
pub(super) struct DailyKey {
    /// Its place in the chain, from 1.
    pub link: i64,
    /// Days since 1970, counted from the hour of rotation.
    pub day: i64,
    pub key: Key,
    pub hash: String,
}

pub(super) fn day_of(time: u64, rotation_hour: u64) -> i64 {
    (time.saturating_sub(rotation_hour * 3600) / 86_400) as i64
}

pub(super) fn wrap_context(link: i64, day: i64) -> String {
    format!("medchain/daily-key/v1 {link} {day}")
}

impl DailyKey {
    /// The link that follows `chain`. Its hash covers the key itself, so it survives a change of master key.
    pub fn after(chain: &[Self], day: i64, key: Key) -> Self {
        let (link, previous) = (chain.len() as i64 + 1, chain.last().map_or("", |last| &last.hash));
        let fingerprint = hex::encode(key.derive(&[], "medchain/daily-key/fingerprint/v1").expose());
        let hash = Hash::of_fields(&[&wrap_context(link, day), previous, &fingerprint]).to_string();
        Self { link, day, key, hash }
    }
}

/// Locks the vault until the transaction ends.
pub(super) async fn lock(transaction: &mut Transaction) -> Result<VaultRow> {
    daily_keys::lock_vault(transaction).await?.context("this database has no keys yet; run `hospital-svc keys create`")
}

/// The head's text, if this is the master key in force.
pub(super) fn open_head(master: &Key, sealed: &[u8]) -> Result<String> {
    let head =
        master.open(HEAD_CONTEXT, sealed).map_err(|_| anyhow!("the master key does not open this database's vault"))?;
    Ok(String::from_utf8_lossy(&head).into_owned())
}

pub(super) fn head_of(chain: &[DailyKey]) -> String {
    format!("{} {}", chain.len(), chain.last().map_or("", |last| &last.hash))
}

pub(super) fn verify(master: &Key, head: &str, rows: Vec<Link>) -> Result<Vec<DailyKey>> {
    let mut chain = Vec::new();
    for (expected, Link { link, day, wrapped, hash }) in (1..).zip(rows) {
        ensure!(link == expected, "link {expected} of the daily keys is missing");
        let key = master.unwrap(&wrap_context(link, day), &wrapped).map(|key| DailyKey::after(&chain, day, key));
        chain.push(
            key.ok()
                .filter(|key| key.hash == hash)
                .with_context(|| format!("link {link} of the daily keys was altered"))?,
        );
    }
    ensure!(head == head_of(&chain), "link {} of the daily keys is missing", chain.len() + 1);
    Ok(chain)
}

/// Locks the vault, and gives the master key with the verified chain.
pub(super) async fn unlock(transaction: &mut Transaction, source: &Source) -> Result<(Key, Vec<DailyKey>)> {
    let vault = lock(transaction).await?;
    let master = source.load(&vault.passphrase_salt)?;
    let chain = verify(&master, &open_head(&master, &vault.sealed_head)?, daily_keys::all(transaction).await?)?;
    Ok((master, chain))
}

fn wrap(master: &Key, DailyKey { link, day, key, hash }: &DailyKey) -> Link {
    Link { link: *link, day: *day, wrapped: master.seal(&wrap_context(*link, *day), key.expose()), hash: hash.clone() }
}

/// Writes the links from index `from` on, and the head, under `master`.
pub(super) async fn store(transaction: &mut Transaction, master: &Key, chain: &[DailyKey], from: usize) -> Result<()> {
    let links = Vec::from_iter(chain[from..].iter().map(|key| wrap(master, key)));
    let head = master.seal(HEAD_CONTEXT, head_of(chain).as_bytes());
    Ok(daily_keys::replace(transaction, from, &links, &head).await?)
}

#[test]
fn a_day_starts_at_the_hour_of_rotation() {
    assert_eq!([86_399, 86_400, 86_400 + 7199, 86_400 + 7200].map(|time| day_of(time, 2)), [0, 0, 0, 1]);
}

#[test]
fn a_chain_that_lacks_a_link_or_has_another_key_is_refused() {
    let (master, mut chain) = (Key::random(), Vec::new());
    for day in 0..3 {
        chain.push(DailyKey::after(&chain, day, Key::random()));
    }
    let check = |keys: &[&DailyKey]| {
        let rows = keys.iter().map(|key| wrap(&master, key)).collect();
        verify(&master, &head_of(&chain), rows).err().map(|error| error.to_string())
    };
    let swapped = DailyKey { key: Key::random(), ..chain[1].clone() };

    assert_eq!(check(&[&chain[0], &chain[1], &chain[2]]), None);
    assert_eq!(check(&[&chain[0], &chain[2]]).unwrap(), "link 2 of the daily keys is missing");
    assert_eq!(check(&[&chain[0], &chain[1]]).unwrap(), "link 3 of the daily keys is missing");
    assert_eq!(check(&[&chain[0], &swapped, &chain[2]]).unwrap(), "link 2 of the daily keys was altered");
}
