//! `patient_keys`: each patient's key, wrapped.

use std::collections::BTreeSet;

use medchain_sdk::PatientId;
use sqlx::postgres::PgRow;
use sqlx::{FromRow, Row};

use super::statement::sql;
use super::{Database, Result, Transaction};

/// A patient's key under a daily key.
#[derive(Clone)]
pub struct WrappedKey {
    pub generation: u64,
    /// The daily key's link.
    pub link: i64,
    pub wrapped: Vec<u8>,
}

/// Something that is encrypted under one generation of a patient's key.
pub struct Sealed {
    pub key_generation: u64,
    pub bytes: Vec<u8>,
}

impl FromRow<'_, PgRow> for Sealed {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        Ok(Self { key_generation: row.try_get::<i64, _>(0)? as u64, bytes: row.try_get(1)? })
    }
}

/// One answer for each patient and generation, in order.
pub async fn find(database: &Database, wanted: &[(PatientId, u64)]) -> Result<Vec<Option<WrappedKey>>> {
    let select = sql(
        "SELECT k.daily_key, k.wrapped FROM unnest($1::text[], $2::bigint[]) WITH ORDINALITY AS wanted (patient, generation, place)
         LEFT JOIN LATERAL (
             SELECT * FROM patient_keys WHERE patient = wanted.patient AND generation = wanted.generation LIMIT 1
         ) k ON true ORDER BY place",
    )
    .column(wanted, |(patient, _)| patient.to_string())
    .column(wanted, |(_, generation)| *generation as i64);
    let rows: Vec<(Option<i64>, Option<Vec<u8>>)> = database.all(select).await?;

    let keys = rows.into_iter().zip(wanted);
    Ok(keys
        .map(|((link, wrapped), &(_, generation))| Some(WrappedKey { generation, link: link?, wrapped: wrapped? }))
        .collect())
}

/// The keys that follow `after`, each with its patient as stored.
pub async fn page(database: &Database, after: Option<&(String, WrappedKey)>) -> Result<Vec<(String, WrappedKey)>> {
    let (patient, generation) = after.map_or(("", i64::MIN), |(patient, key)| (patient, key.generation as i64));
    let select =
        sql("SELECT patient, generation, daily_key, wrapped FROM patient_keys WHERE (patient, generation) > ($1, $2)
         ORDER BY patient, generation LIMIT 1000");
    let rows: Vec<(String, i64, _, _)> = database.all(select.bind(patient).bind(generation)).await?;
    let key =
        |(patient, generation, link, wrapped)| (patient, WrappedKey { generation: generation as u64, link, wrapped });
    Ok(rows.into_iter().map(key).collect())
}

pub async fn patients(database: &Database) -> Result<BTreeSet<String>> {
    database.patients("SELECT DISTINCT patient FROM patient_keys WHERE patient >= $1 ORDER BY patient LIMIT $2").await
}

/// Does nothing if the patient has one, or if the daily key with that hash is gone.
pub async fn add(database: &Database, patient: PatientId, key: &WrappedKey, link_hash: &str) -> Result<()> {
    let insert = sql("INSERT INTO patient_keys (patient, generation, daily_key, wrapped)
         SELECT $1, $2, link, $4 FROM daily_keys WHERE link = $3 AND hash = $5 ON CONFLICT DO NOTHING");
    let insert = insert.text(patient).number(key.generation).bind(key.link).bind(&key.wrapped).bind(link_hash);
    database.execute(insert).await.map(drop)
}

pub async fn passphrase_copy(database: &Database, patient: PatientId, generation: u64) -> Result<Option<Vec<u8>>> {
    let select = sql("SELECT passphrase_wrapped FROM patient_keys WHERE patient = $1 AND generation = $2");
    Ok(database.optional(select.text(patient).number(generation)).await?.and_then(|(copy,)| copy))
}

pub async fn save_passphrase_copy(database: &Database, patient: PatientId, generation: u64, copy: &[u8]) -> Result<()> {
    let update = sql("UPDATE patient_keys SET passphrase_wrapped = $3 WHERE patient = $1 AND generation = $2");
    database.execute(update.text(patient).number(generation).bind(copy)).await.map(drop)
}

/// A write that raced the erasure, and was anchored after it, still needs the old key, which then stays.
pub async fn delete_before(transaction: &mut Transaction, patient: PatientId, generation: u64) -> Result<()> {
    let delete = sql("DELETE FROM patient_keys k WHERE patient = $1 AND generation < $2
         AND NOT EXISTS (SELECT FROM versions v WHERE v.patient = k.patient AND v.key_generation = k.generation)");
    transaction.execute(delete.text(patient).number(generation)).await.map(drop)
}
