//! What stays of a message once it is filed, and of a look-up.

use anyhow::Result;
use medchain_sdk::matching::Match;
use rusqlite::{OptionalExtension, params};

use super::handle::{Spool, now};
use super::item::{Filed, Message};
use super::messages::delete;
use super::secret::Token;

/// Of one name. A sender that gives every result the same order number must not slow each down.
const MAX_RELATED: i64 = 32;

impl Spool {
    /// The tokens by which a lineage's keys are looked up.
    pub fn names(&self, patient: &str, keys: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<Token> {
        keys.into_iter().map(|key| self.token(&["name", patient, key.as_ref()])).collect()
    }

    /// The documents that have any of these names, the newest first.
    pub async fn related(&self, names: Vec<Token>) -> Result<Vec<Filed>> {
        if names.is_empty() {
            return Ok(Vec::new());
        }

        self.run(move |connection, secret| {
            let mut select = connection.prepare_cached(
                "SELECT document, sealed FROM names JOIN documents USING (document) WHERE name = ? ORDER BY at DESC LIMIT ?",
            )?;
            let mut all = Vec::<Filed>::new();
            for name in names {
                for row in select.query_map(params![name, MAX_RELATED], |row| <(Token, Vec<u8>)>::try_from(row))? {
                    let (document, sealed) = row?;
                    all.push(secret.open_json("document", &document, &sealed)?);
                }
            }
            all.sort_by_key(|filed| std::cmp::Reverse(filed.arrival));
            all.dedup_by_key(|filed| filed.arrival);
            Ok(all)
        })
        .await
    }

    /// The messages are in the record. Their content goes, and only enough stays to know a resend and a correction.
    pub async fn complete(&self, messages: &[Message], patient: &str, filed: Filed) -> Result<()> {
        let done = Vec::from_iter(messages.iter().map(|message| (message.id, message.fingerprint)));
        let (document, names) =
            (self.token(&["document", &filed.document_id]), self.names(patient, filed.lineage.keys()));

        let files = self.run(move |connection, secret| {
            let (place, mut files) = (format!("{} version {}", filed.document_id, filed.version), Vec::new());
            for (id, fingerprint) in done {
                files.extend(delete(connection, id)?);
                let mut insert = connection.prepare_cached("INSERT OR REPLACE INTO filed VALUES (?, ?, ?)")?;
                insert.execute(params![fingerprint, now(), secret.seal_json("place", &fingerprint, &place)])?;
            }

            if !names.is_empty() {
                let sql = "INSERT INTO documents VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET at = ?2, sealed = ?3";
                connection.prepare_cached(sql)?.execute(params![
                    document,
                    now(),
                    secret.seal_json("document", &document, &filed)
                ])?;
            }
            let mut insert = connection.prepare_cached("INSERT OR IGNORE INTO names VALUES (?, ?)")?;
            names.iter().try_for_each(|name| insert.execute([name, &document]).map(drop))?;
            Ok(files)
        });
        self.delete_files(files.await?);
        Ok(())
    }

    pub async fn remembered(&self, asked: Token) -> Result<Option<Match>> {
        self.run(move |connection, secret| {
            let mut select = connection.prepare_cached("SELECT sealed FROM matches WHERE asked = ?")?;
            let sealed = select.query_one([asked], |row| row.get::<_, Vec<u8>>(0)).optional()?;
            Ok(sealed.and_then(|sealed| secret.open_json("match", &asked, &sealed).ok()))
        })
        .await
    }

    /// With `None`, it is forgotten.
    pub async fn remember(&self, asked: Token, found: Option<Match>) -> Result<()> {
        self.run(move |connection, secret| {
            match found.map(|found| secret.seal_json("match", &asked, &found)) {
                None => connection.prepare_cached("DELETE FROM matches WHERE asked = ?")?.execute([asked])?,
                Some(sealed) => connection
                    .prepare_cached("INSERT OR REPLACE INTO matches VALUES (?, ?, ?)")?
                    .execute(params![asked, now(), sealed])?,
            };
            Ok(())
        })
        .await
    }
}
