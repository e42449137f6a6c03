//! `daily_keys`, and the one row of `vault` that seals their chain's head.

use super::statement::sql;
use super::{Result, Transaction};

pub struct VaultRow {
    pub passphrase_salt: Vec<u8>,
    pub sealed_head: Vec<u8>,
}

pub struct Link {
    pub link: i64,
    pub day: i64,
    pub wrapped: Vec<u8>,
    pub hash: String,
}

/// False if there is a vault already.
pub async fn create_vault(transaction: &mut Transaction, passphrase_salt: &[u8]) -> Result<bool> {
    let insert = sql("INSERT INTO vault (passphrase_salt, head) VALUES ($1, '') ON CONFLICT DO NOTHING");
    Ok(transaction.execute(insert.bind(passphrase_salt)).await? == 1)
}

/// Locks the vault until the transaction ends.
pub async fn lock_vault(transaction: &mut Transaction) -> Result<Option<VaultRow>> {
    let row = transaction.optional(sql("SELECT passphrase_salt, head FROM vault FOR UPDATE")).await?;
    Ok(row.map(|(passphrase_salt, sealed_head)| VaultRow { passphrase_salt, sealed_head }))
}

pub async fn all(transaction: &mut Transaction) -> Result<Vec<Link>> {
    let rows = transaction.all(sql("SELECT link, day, wrapped, hash FROM daily_keys ORDER BY link")).await?;
    Ok(rows.into_iter().map(|(link, day, wrapped, hash)| Link { link, day, wrapped, hash }).collect())
}

/// Keeps the first `kept` links, and puts these after them.
pub async fn replace(transaction: &mut Transaction, kept: usize, links: &[Link], sealed_head: &[u8]) -> Result<()> {
    transaction.execute(sql("DELETE FROM daily_keys WHERE link > $1").number(kept as u64)).await?;
    let insert = sql(
        "INSERT INTO daily_keys (link, day, wrapped, hash) SELECT * FROM unnest($1::bigint[], $2::bigint[], $3::bytea[], $4::text[])",
    )
    .column(links, |row| row.link)
    .column(links, |row| row.day)
    .column(links, |row| row.wrapped.as_slice())
    .column(links, |row| row.hash.as_str());
    transaction.execute(insert).await?;
    transaction.execute(sql("UPDATE vault SET head = $1").bind(sealed_head)).await.map(drop)
}
