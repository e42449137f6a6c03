//! What the spool lets go of by itself, and how full it is.

use std::time::Duration;

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension, params};

use super::handle::{Spool, now};
use super::held::Decision;
use super::item::Reason;
use super::messages::bytes;

/// How long a resend, a correction's document and a match are known.
const REMEMBERED: Duration = Duration::from_secs(400 * 86_400);
/// Longer than any sender may pause within an image.
const ORPHAN_AGE: Duration = Duration::from_secs(2 * 3600);
const FORGOTTEN_AT_ONCE: usize = 1000;

/// The messages that are held for one reason or, with none, wait their turn.
pub struct Tally {
    pub reason: Option<Reason>,
    pub count: i64,
    /// In Unix milliseconds.
    pub oldest: i64,
}

fn ago(age: Duration) -> i64 {
    now() - age.as_millis() as i64
}

impl Spool {
    /// With the bytes of all messages.
    pub async fn tallies(&self) -> Result<(Vec<Tally>, u64)> {
        self.run(|connection, _| {
            let mut select =
                connection.prepare_cached("SELECT held, count(*), min(received_at) FROM messages GROUP BY held")?;
            let tallies = select.query_map([], |row| {
                let reason = row.get::<_, Option<String>>(0)?.and_then(|name| Reason::named(&name));
                Ok(Tally { reason, count: row.get(1)?, oldest: row.get(2)? })
            })?;
            Ok((tallies.collect::<Result<_, _>>()?, bytes(connection)?))
        })
        .await
    }

    /// Deletes what has been held too long for this reason, and gives how many. What only waits never expires.
    pub async fn expire(&self, reason: Reason) -> Result<usize> {
        let (before, mut expired) = (ago(self.keep_held), 0);
        let oldest = move |connection: &Connection, _: &_| {
            let mut select =
                connection.prepare_cached("SELECT id FROM messages WHERE held = ? AND received_at < ? LIMIT 1")?;
            Ok(select.query_one(params![reason.name(), before], |row| row.get(0)).optional()?)
        };
        while let Some(id) = self.run(oldest).await? {
            expired += self.decide(id, Decision::Expire, "the gateway".into(), String::new()).await?.len();
        }
        Ok(expired)
    }

    pub async fn forget_old(&self) -> Result<()> {
        for (table, key) in [("filed", "fingerprint"), ("documents", "document"), ("matches", "asked")] {
            let forget = move |connection: &Connection, _: &_| {
                let sql =
                    format!("DELETE FROM {table} WHERE {key} IN (SELECT {key} FROM {table} WHERE at < ? LIMIT ?)");
                Ok(connection.execute(&sql, [ago(REMEMBERED), FORGOTTEN_AT_ONCE as i64])?)
            };
            while self.run(forget).await? == FORGOTTEN_AT_ONCE {}
        }
        Ok(())
    }

    /// Deletes the files that a crash left with no message.
    pub async fn sweep_files(&self) -> Result<()> {
        let mut files = tokio::fs::read_dir(self.blobs()).await?;
        while let Some(file) = files.next_entry().await? {
            let age = file.metadata().await.ok().and_then(|about| about.modified().ok()?.elapsed().ok());
            if age.is_none_or(|age| age < ORPHAN_AGE) {
                continue;
            }

            let name = file.file_name().to_string_lossy().into_owned();
            let orphan = self.run(move |connection, _| {
                let is_used = connection.prepare_cached("SELECT 1 FROM messages WHERE file = ?")?.exists([&name])?;
                Ok(Vec::from_iter((!is_used).then_some(name)))
            });
            self.delete_files(orphan.await?);
        }
        Ok(())
    }
}
