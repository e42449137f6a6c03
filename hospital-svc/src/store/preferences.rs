//! `preferences`: what each patient has told the hospital, and the mirror of those who allow offline work.

use medchain_sdk::PatientId;
use medchain_sdk::digest::Hash;

use super::patient_keys::Sealed;
use super::statement::sql;
use super::{Database, Result, Transaction};

pub struct NewPreferences {
    pub patient: PatientId,
    pub hash: Hash,
    pub version: u64,
    pub sealed: Sealed,
    pub allow_offline: bool,
}

/// A row whose mirror lacks a change.
pub struct Unmirrored {
    pub patient: String,
    pub key_generation: u64,
    hash: String,
    changes: i64,
}

pub async fn find(database: &Database, patient: PatientId, hash: &str) -> Result<Option<Sealed>> {
    let select = sql("SELECT key_generation, sealed FROM preferences WHERE patient = $1 AND hash = $2");
    database.optional(select.text(patient).bind(hash)).await
}

pub async fn save(database: &Database, new: NewPreferences) -> Result<()> {
    let insert = sql(
        "INSERT INTO preferences (patient, hash, version, key_generation, sealed, allow_offline) VALUES ($1, $2, $3, $4, $5, $6)
         ON CONFLICT (patient, hash) DO UPDATE SET version = $3, key_generation = $4, sealed = $5",
    )
    .text(new.patient)
    .text(new.hash)
    .number(new.version)
    .number(new.sealed.key_generation)
    .bind(new.sealed.bytes)
    .bind(new.allow_offline);
    database.execute(insert).await.map(drop)
}

/// Of those up to `version`, only the ones with this hash stay.
pub async fn delete_others(database: &Database, patient: PatientId, version: u64, hash: Hash) -> Result<()> {
    let delete = sql("DELETE FROM preferences WHERE patient = $1 AND version <= $2 AND hash <> $3");
    database.execute(delete.text(patient).number(version).text(hash)).await.map(drop)
}

pub async fn delete_before(transaction: &mut Transaction, patient: PatientId, key_generation: u64) -> Result<()> {
    let delete = sql("DELETE FROM preferences WHERE patient = $1 AND key_generation < $2");
    transaction.execute(delete.text(patient).number(key_generation)).await.map(drop)
}

/// Marks these patients' mirrors as out of date. Gives those whose rows are held, and so are not marked.
pub async fn outdate_mirrors(transaction: &mut Transaction, patients: &[&str]) -> Result<Vec<String>> {
    let mark = sql(
        "WITH marked AS (
             UPDATE preferences SET changes = changes + 1 WHERE patient = ANY($1) AND (patient, hash) IN (
                 SELECT patient, hash FROM preferences WHERE allow_offline AND patient = ANY($1) FOR UPDATE SKIP LOCKED
             ) RETURNING patient, hash
         )
         SELECT DISTINCT patient FROM preferences WHERE allow_offline AND patient = ANY($1) AND (patient, hash) NOT IN (TABLE marked)",
    );
    Ok(transaction.all(mark.bind(patients)).await?.into_iter().map(|(patient,)| patient).collect())
}

/// In random order, so that rows which keep failing crowd out no other.
pub async fn unmirrored(database: &Database, limit: u64) -> Result<Vec<Unmirrored>> {
    let select =
        sql("SELECT patient, hash, key_generation, changes FROM preferences WHERE allow_offline AND changes > mirrored
         ORDER BY random() LIMIT $1");
    let rows: Vec<(_, _, i64, _)> = database.all(select.number(limit)).await?;
    let row =
        |(patient, hash, generation, changes)| Unmirrored { patient, hash, key_generation: generation as u64, changes };
    Ok(rows.into_iter().map(row).collect())
}

/// A row that is held stays out of date.
pub async fn save_mirror(database: &Database, row: &Unmirrored, sealed: &[u8]) -> Result<()> {
    let update = sql("UPDATE preferences SET mirror = $3, mirrored = $4 WHERE patient = $1 AND mirrored < $4
         AND hash = (SELECT hash FROM preferences WHERE patient = $1 AND hash = $2 FOR UPDATE SKIP LOCKED)");
    database.execute(update.bind(&row.patient).bind(&row.hash).bind(sealed).bind(row.changes)).await.map(drop)
}

/// `None` if it is out of date, or a task has still to mark it so.
pub async fn current_mirror(database: &Database, patient: PatientId) -> Result<Option<Sealed>> {
    let select = sql(
        "SELECT key_generation, mirror FROM preferences WHERE patient = $1 AND mirror IS NOT NULL AND mirrored = changes
         AND NOT EXISTS (SELECT FROM tasks WHERE patient = $1 AND kind = 'outdate_mirror') LIMIT 1",
    );
    database.optional(select.text(patient)).await
}
