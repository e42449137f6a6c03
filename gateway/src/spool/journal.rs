//! Each message that left the spool by another way than its own match: who decided, when and why.

use std::fmt;

use anyhow::Result;
use medchain_sdk::time;
use rusqlite::Connection;
use serde::{Deserialize, Serialize};

use super::handle::Spool;
use super::secret::{Secret, Token};

const OWNER: Token = [0; 32];
const PAGE: i64 = 1000;

#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// In Unix seconds.
    pub time: u64,
    pub by: String,
    /// `assigned`, `discarded` or `expired`.
    pub action: String,
    pub message: i64,
    pub count: usize,
    pub sender: String,
    pub reference: String,
    pub reason: String,
    pub patient: Option<String>,
    pub why: String,
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { by, action, message, sender, reference, reason, .. } = self;
        write!(
            f,
            "{}  {by} {action} message {message} ({reference} from {sender}, {reason})",
            time::rfc3339(self.time)
        )?;
        if self.count > 1 {
            write!(f, " with {} more of its study", self.count - 1)?;
        }
        self.patient.iter().try_for_each(|patient| write!(f, " to {patient}"))?;
        if self.why.is_empty() { Ok(()) } else { write!(f, ": {}", self.why) }
    }
}

pub(super) fn add(connection: &Connection, secret: &Secret, entry: &Entry) -> Result<()> {
    let sealed = secret.seal_json("journal entry", &OWNER, entry);
    Ok(connection.prepare_cached("INSERT INTO journal (sealed) VALUES (?)")?.execute([sealed]).map(drop)?)
}

impl Spool {
    /// The oldest first.
    pub async fn journal(&self) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        loop {
            let after = entries.len() as i64;
            let page = self.run(move |connection, secret| {
                let mut select =
                    connection.prepare_cached("SELECT sealed FROM journal WHERE id > ? ORDER BY id LIMIT ?")?;
                let rows = select.query_map([after, PAGE], |row| row.get::<_, Vec<u8>>(0))?;
                rows.map(|sealed| secret.open_json("journal entry", &OWNER, &sealed?)).collect::<Result<Vec<Entry>>>()
            });
            let page = page.await?;
            if page.is_empty() {
                return Ok(entries);
            }
            entries.extend(page);
        }
    }
}
