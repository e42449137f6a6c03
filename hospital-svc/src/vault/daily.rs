//! The daily keys, and the hash chain that they form.

use anyhow::{Context, Result, anyhow, ensure};
use medchain_sdk::digest::Hash;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::sealed::Key;
use sqlx::PgConnection;

use super::Vault;
use super::master::Source;
use crate::database::OrUnavailable;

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

/// `link`, `day`, `wrapped` and `hash`.
pub(super) type Row = (i64, i64, Vec<u8>, String);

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

/// Locks the vault until the transaction ends. Gives the passphrase's salt and the sealed head.
pub(super) async fn lock(database: &mut PgConnection) -> Result<(Vec<u8>, Vec<u8>)> {
    let row = sqlx::query_as("SELECT passphrase_salt, head FROM vault FOR UPDATE").fetch_optional(database).await?;
    row.context("this database has no keys yet; run `hospital-svc keys create`")
}

pub(super) async fn rows(database: &mut PgConnection) -> Result<Vec<Row>> {
    Ok(sqlx::query_as("SELECT link, day, wrapped, hash FROM daily_keys ORDER BY link").fetch_all(database).await?)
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

fn verify(master: &Key, head: &str, rows: Vec<Row>) -> Result<Vec<DailyKey>> {
    let mut chain = Vec::new();
    for (expected, (link, day, wrapped, hash)) in (1..).zip(rows) {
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
pub(super) async fn unlock(database: &mut PgConnection, source: &Source) -> Result<(Key, Vec<DailyKey>)> {
    let (salt, head) = lock(database).await?;
    let master = source.load(&salt)?;
    let chain = verify(&master, &open_head(&master, &head)?, rows(database).await?)?;
    Ok((master, chain))
}

/// Writes the links from index `from` on, and the head, under `master`.
pub(super) async fn store(database: &mut PgConnection, master: &Key, chain: &[DailyKey], from: usize) -> Result<()> {
    sqlx::query("DELETE FROM daily_keys WHERE link > $1").bind(from as i64).execute(&mut *database).await?;
    for DailyKey { link, day, key, hash } in &chain[from..] {
        let wrapped = master.seal(&wrap_context(*link, *day), key.expose());
        let insert = sqlx::query("INSERT INTO daily_keys (link, day, wrapped, hash) VALUES ($1, $2, $3, $4)");
        insert.bind(link).bind(day).bind(wrapped).bind(hash).execute(&mut *database).await?;
    }
    let head = master.seal(HEAD_CONTEXT, head_of(chain).as_bytes());
    sqlx::query("UPDATE vault SET head = $1").bind(head).execute(database).await?;
    Ok(())
}

impl Vault {
    fn known(&self, wanted: impl Fn(&DailyKey) -> bool) -> Option<DailyKey> {
        self.daily.read().ok()?.iter().rev().find(|key| wanted(key)).cloned()
    }

    /// Reads the chain again under the vault's lock, and adds a key for `day` if no replica has.
    async fn refresh(&self, day: Option<i64>) -> Result<()> {
        let _turn = self.reloading.lock().await;
        let mut transaction = self.pool.begin().await?;
        let (salt, sealed_head) = lock(&mut transaction).await?;
        let mut master = self.master.read().map_err(|_| anyhow!("a lock is poisoned"))?.clone();
        if open_head(&master, &sealed_head).is_err() {
            // It was rotated while this replica ran.
            master = self.source.load(&salt)?;
        }
        let mut chain = verify(&master, &open_head(&master, &sealed_head)?, rows(&mut transaction).await?)?;
        if let Some(day) = day.filter(|day| chain.iter().all(|key| key.day != *day)) {
            chain.push(DailyKey::after(&chain, day, Key::random()));
            store(&mut transaction, &master, &chain, chain.len() - 1).await?;
        }
        transaction.commit().await?;
        if let (Ok(mut own_master), Ok(mut own_chain)) = (self.master.write(), self.daily.write()) {
            (*own_master, *own_chain) = (master, chain);
        }
        Ok(())
    }

    /// For a write whose key the database no longer has: a failover lost the day's, or an erasure took the patient's.
    pub async fn key_is_gone(&self) -> Problem {
        let reloaded = self.refresh(None).await.or_unavailable();
        reloaded.err().unwrap_or_else(|| Code::StorageUnavailable.because("a key changed during the write; try again"))
    }

    /// A day without writes gets no key, and a clock that was set back finds that day's key again.
    pub(super) async fn key_at(&self, time: u64) -> Result<DailyKey> {
        let day = day_of(time, self.rotation_hour);
        if self.known(|key| key.day == day).is_none() {
            self.refresh(Some(day)).await?;
        }
        self.known(|key| key.day == day).context("the day's key is missing")
    }

    /// `None` if the chain has no such link.
    pub(super) async fn key_of_link(&self, link: i64) -> Result<Option<Key>> {
        if self.known(|key| key.link == link).is_none() {
            self.refresh(None).await?;
        }
        Ok(self.known(|key| key.link == link).map(|daily| daily.key))
    }

    /// For the service's own state, which belongs to no patient. The daily key's link comes first.
    pub async fn seal_state(&self, name: &str, plain: &[u8]) -> Result<Vec<u8>> {
        let daily = self.key_at(medchain_sdk::time::now()).await?;
        Ok([daily.link.to_be_bytes().as_slice(), &daily.key.derive(&[], name).seal(name, plain)].concat())
    }

    /// `None` if it was altered.
    pub async fn open_state(&self, name: &str, sealed: &[u8]) -> Result<Option<Vec<u8>>> {
        let Some((link, body)) = sealed.split_first_chunk() else { return Ok(None) };
        let key = self.key_of_link(i64::from_be_bytes(*link)).await?;
        Ok(key.and_then(|key| key.derive(&[], name).open(name, body).ok()).map(|plain| plain.to_vec()))
    }
}
