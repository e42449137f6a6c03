//! `log_heads`: where each access log ends. No statement here waits for a row, so one patient holds up no other.

use std::collections::BTreeMap;

use medchain_proto::audit::LogAnchor;

use super::statement::sql;
use super::{Database, Result, Transaction};

/// A log's length and last hash.
pub type Head = (u64, String);

/// By patient.
pub type Heads = BTreeMap<String, Head>;

/// Locks these logs, and starts those that are new. One that another transaction holds is left out.
pub async fn lock(transaction: &mut Transaction, patients: &[&str]) -> Result<Heads> {
    // Rows past the head were not written here. Going on after them keeps the log working and the evidence in place.
    let lock = sql(
        "WITH started AS (
             INSERT INTO log_heads (patient) SELECT DISTINCT new FROM unnest($1::text[]) AS new
             WHERE (SELECT true FROM log_heads h WHERE h.patient = new) IS NULL ORDER BY new
             ON CONFLICT DO NOTHING RETURNING patient, length, head
         ), free AS (SELECT patient, length, head FROM log_heads WHERE patient = ANY($1) FOR UPDATE SKIP LOCKED)
         SELECT l.patient, coalesce(stray.index, l.length), coalesce(stray.hash, l.head) FROM (TABLE started UNION ALL TABLE free) l
         LEFT JOIN LATERAL (
             SELECT index, hash FROM log_entries e WHERE e.patient = l.patient AND e.index > l.length ORDER BY index DESC LIMIT 1
         ) stray ON true",
    );
    let rows: Vec<(String, i64, String)> = transaction.all(lock.bind(patients)).await?;
    Ok(rows.into_iter().map(|(patient, length, head)| (patient, (length.max(0) as u64, head))).collect())
}

/// In random order, so that under overload no log is always last.
pub async fn unanchored(database: &Database, limit: u64) -> Result<Vec<LogAnchor>> {
    let select = sql("SELECT patient, length, head FROM log_heads WHERE length > anchored ORDER BY random() LIMIT $1");
    let rows: Vec<(String, i64, String)> = database.all(select.number(limit)).await?;
    Ok(rows.into_iter().map(|(patient, length, head)| LogAnchor { patient, length: length as u64, head }).collect())
}

/// Gives the patients whose rows were free to be marked.
pub async fn mark_anchored(database: &Database, logs: &[LogAnchor]) -> Result<Vec<String>> {
    let update = sql("WITH free AS (SELECT patient FROM log_heads WHERE patient = ANY($1) FOR UPDATE SKIP LOCKED)
         UPDATE log_heads h SET anchored = greatest(h.anchored, sent.length)
         FROM free JOIN unnest($1::text[], $2::bigint[]) AS sent (patient, length) USING (patient)
         WHERE h.patient = sent.patient RETURNING h.patient")
    .column(logs, |log| log.patient.as_str())
    .column(logs, |log| log.length as i64);
    Ok(database.all(update).await?.into_iter().map(|(patient,)| patient).collect())
}
