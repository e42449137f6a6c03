//! `log_entries`: the patients' access logs.

use std::collections::{BTreeMap, BTreeSet};

use medchain_proto::document::Version;
use medchain_proto::service::LogEntry;
use medchain_sdk::{HospitalId, PatientId};
use sqlx::postgres::PgRow;
use sqlx::{FromRow, Row};

use super::log_heads::Heads;
use super::statement::{Statement, sql};
use super::{Connection, Database, Result};

/// An entry that lacks its hospital, which no row names.
struct Stored(LogEntry);

impl FromRow<'_, PgRow> for Stored {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        let number = |column: &str| row.try_get(column).map(i64::cast_unsigned);
        Ok(Self(LogEntry {
            hospital_id: 0,
            patient: row.try_get("patient")?,
            index: number("index")?,
            time: number("time")?,
            height: number("height")?,
            actor: row.try_get("actor")?,
            role: row.try_get("role")?,
            operation: row.try_get("operation")?,
            outcome: row.try_get("outcome")?,
            document_id: row.try_get("document_id")?,
            version: number("version")?,
            content_hash: row.try_get("content_hash")?,
            payload: row.try_get("payload")?,
            public_key: row.try_get("public_key")?,
            signature: row.try_get("signature")?,
            previous: row.try_get("previous")?,
            hash: row.try_get("hash")?,
            session: row.try_get("session")?,
            consent: row.try_get("consent")?,
            emergency_id: number("emergency_id")?,
            offline: row.try_get("offline")?,
        }))
    }
}

async fn entries(database: &Database, hospital: HospitalId, select: Statement) -> Result<Vec<LogEntry>> {
    let rows = database.all(select).await?;
    Ok(rows.into_iter().map(|Stored(entry)| LogEntry { hospital_id: hospital.0, ..entry }).collect())
}

/// A page ends with the entry that takes its lists of versions to this size.
pub const PAGE_LIST_BYTES: usize = 256 << 10;

/// A patient's entries that follow an index. With none, also those whose index was altered to be below 1.
pub async fn of_patient(
    database: &Database,
    hospital: HospitalId,
    patient: PatientId,
    after: Option<u64>,
    limit: u64,
) -> Result<Vec<LogEntry>> {
    let select = sql(
        "SELECT * FROM (
             SELECT *, sum(octet_length(document_id)) OVER (ORDER BY index ROWS UNBOUNDED PRECEDING) - octet_length(document_id) AS before
             FROM log_entries WHERE patient = $1 AND index > $2 ORDER BY index LIMIT $3
         ) page WHERE before < $4 ORDER BY index",
    );
    let select = select.text(patient).bind(after.map_or(i64::MIN, u64::cast_signed));
    entries(database, hospital, select.number(limit).number(PAGE_LIST_BYTES as u64)).await
}

/// Everybody's entries that follow this one.
pub async fn page(
    database: &Database,
    hospital: HospitalId,
    after: Option<&LogEntry>,
    limit: u64,
) -> Result<Vec<LogEntry>> {
    let (patient, index) = after.map_or(("", i64::MIN), |last| (&last.patient, last.index.cast_signed()));
    let select = sql("SELECT * FROM log_entries WHERE (patient, index) > ($1, $2) ORDER BY patient, index LIMIT $3");
    entries(database, hospital, select.bind(patient).bind(index).number(limit)).await
}

/// The newest first.
pub async fn made_offline(database: &Database, hospital: HospitalId, patient: PatientId) -> Result<Vec<LogEntry>> {
    let select = sql("SELECT * FROM log_entries WHERE patient = $1 AND offline ORDER BY index DESC LIMIT 10000");
    entries(database, hospital, select.text(patient)).await
}

/// The entry that the write of this version left, if it was ever written here.
pub async fn of_write(database: &Database, hospital: HospitalId, anchor: &Version) -> Result<Option<LogEntry>> {
    let select = sql(
        "SELECT * FROM log_entries WHERE patient = $1 AND document_id = $2 AND version = $3 AND outcome = 'allowed'
         AND operation IN ('CREATE_DOCUMENT', 'UPDATE_DOCUMENT', 'REFILE_DOCUMENT', 'IMPORT_VERSION') ORDER BY index DESC LIMIT 1",
    );
    let select = select.bind(&anchor.patient).bind(&anchor.document_id).number(anchor.version);
    Ok(entries(database, hospital, select).await?.pop())
}

pub async fn patients(database: &Database) -> Result<BTreeSet<String>> {
    database.patients("SELECT DISTINCT patient FROM log_entries WHERE patient >= $1 ORDER BY patient LIMIT $2").await
}

/// Adds the entries and moves their logs' heads, in one statement. Gives the patients whose entries went in.
///
/// Either the heads are locked, or they are `guessed`: a log that then ends otherwise, or is held, is left out.
pub async fn append(
    connection: &mut Connection,
    entries: &[LogEntry],
    guessed: Option<&Heads>,
) -> Result<BTreeSet<String>> {
    let last: BTreeMap<_, _> = entries.iter().map(|entry| (entry.patient.as_str(), entry)).collect();
    let last = Vec::from_iter(last.into_values());
    let expected = |entry: &LogEntry| guessed.and_then(|heads| heads.get(&entry.patient));
    let append = sql(
        "WITH moved AS (
             UPDATE log_heads h SET length = m.length, head = m.head
             FROM (SELECT unnest($21::text[]), unnest($22::bigint[]), unnest($23::text[]), unnest($24::bigint[]), unnest($25::text[]))
                 AS m (patient, length, head, old_length, old_head)
             WHERE h.patient = m.patient AND h.patient = ANY($21) AND (m.old_length IS NULL OR EXISTS (
                 SELECT FROM log_heads l WHERE l.patient = m.patient AND l.length = m.old_length AND l.head = m.old_head
                 FOR UPDATE SKIP LOCKED
             ))
             RETURNING h.patient
         ), added AS (
             INSERT INTO log_entries (patient, index, time, actor, role, operation, outcome, document_id, version,
                                      content_hash, payload, public_key, signature, previous, hash, height,
                                      session, consent, emergency_id, offline)
             SELECT * FROM (
                 SELECT unnest($1::text[]) AS patient, unnest($2::bigint[]), unnest($3::bigint[]), unnest($4::text[]),
                        unnest($5::text[]), unnest($6::text[]), unnest($7::text[]), unnest($8::text[]),
                        unnest($9::bigint[]), unnest($10::text[]), unnest($11::text[]), unnest($12::text[]),
                        unnest($13::text[]), unnest($14::text[]), unnest($15::text[]), unnest($16::bigint[]),
                        unnest($17::text[]), unnest($18::text[]), unnest($19::bigint[]), unnest($20::boolean[])
             ) e WHERE e.patient IN (SELECT patient FROM moved)
         )
         SELECT patient FROM moved",
    )
    .column(entries, |entry| entry.patient.as_str())
    .column(entries, |entry| entry.index as i64)
    .column(entries, |entry| entry.time as i64)
    .column(entries, |entry| entry.actor.as_str())
    .column(entries, |entry| entry.role.as_str())
    .column(entries, |entry| entry.operation.as_str())
    .column(entries, |entry| entry.outcome.as_str())
    .column(entries, |entry| entry.document_id.as_str())
    .column(entries, |entry| entry.version as i64)
    .column(entries, |entry| entry.content_hash.as_str())
    .column(entries, |entry| entry.payload.as_str())
    .column(entries, |entry| entry.public_key.as_str())
    .column(entries, |entry| entry.signature.as_str())
    .column(entries, |entry| entry.previous.as_str())
    .column(entries, |entry| entry.hash.as_str())
    .column(entries, |entry| entry.height as i64)
    .column(entries, |entry| entry.session.as_str())
    .column(entries, |entry| entry.consent.as_str())
    .column(entries, |entry| entry.emergency_id as i64)
    .column(entries, |entry| entry.offline)
    .column(&last, |entry| entry.patient.as_str())
    .column(&last, |entry| entry.index as i64)
    .column(&last, |entry| entry.hash.as_str())
    .column(&last, |entry| expected(entry).map(|head| head.0 as i64))
    .column(&last, |entry| expected(entry).map(|head| head.1.as_str()));
    Ok(connection.all(append).await?.into_iter().map(|(patient,)| patient).collect())
}
