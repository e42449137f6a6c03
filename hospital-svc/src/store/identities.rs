//! `identities`: who each enrolled patient is, sealed, with the tokens that find them.

use medchain_sdk::PatientId;
use medchain_sdk::digest::Hash;

use super::patient_keys::Sealed;
use super::statement::sql;
use super::{Database, Result, Transaction};

/// Which identity a row is, and whether it can still come into force.
pub struct Claim {
    pub patient: PatientId,
    pub hash: Hash,
    pub version: u64,
    /// A block time.
    pub deadline: u64,
}

pub async fn save(database: &Database, claim: &Claim, sealed: Sealed, tokens: &[String]) -> Result<()> {
    let insert = sql("INSERT INTO identities VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (patient, hash)
         DO UPDATE SET version = $3, deadline = $4, key_generation = $5, sealed = $6, tokens = $7")
    .text(claim.patient)
    .text(claim.hash)
    .number(claim.version)
    .number(claim.deadline)
    .number(sealed.key_generation)
    .bind(sealed.bytes)
    .bind(tokens);
    database.execute(insert).await.map(drop)
}

pub async fn find(database: &Database, patient: PatientId, hash: &str) -> Result<Option<(Sealed, Vec<String>)>> {
    let select = sql("SELECT key_generation, sealed, tokens FROM identities WHERE patient = $1 AND hash = $2");
    let row: Option<(i64, _, _)> = database.optional(select.text(patient).bind(hash)).await?;
    Ok(row.map(|(generation, bytes, tokens)| (Sealed { key_generation: generation as u64, bytes }, tokens)))
}

/// Up to `limit` rows with this token, whether or not they are in force.
pub async fn with_token(database: &Database, token: &str, limit: u64) -> Result<Vec<Claim>> {
    let select = sql(
        "WITH found AS MATERIALIZED (SELECT patient, hash, version, deadline FROM identities WHERE tokens @> ARRAY[$1])
         SELECT * FROM found ORDER BY patient LIMIT $2",
    );
    let rows: Vec<(String, String, i64, i64)> = database.all(select.bind(token).number(limit)).await?;
    let claim = |(patient, hash, version, deadline): (String, String, i64, i64)| {
        let (patient, hash) = patient.parse().ok().zip(hash.parse().ok())?;
        Some(Claim { patient, hash, version: version as u64, deadline: deadline as u64 })
    };
    Ok(rows.into_iter().filter_map(claim).collect())
}

/// Leaves the row if the same identity has been sent again since.
pub async fn delete(database: &Database, claim: &Claim) -> Result<()> {
    let delete = sql("DELETE FROM identities WHERE patient = $1 AND hash = $2 AND deadline = $3");
    database.execute(delete.text(claim.patient).text(claim.hash).number(claim.deadline)).await.map(drop)
}

/// Of those up to `version`, only the one with this hash stays.
pub async fn delete_others(database: &Database, patient: PatientId, version: u64, hash: &str) -> Result<()> {
    let delete = sql("DELETE FROM identities WHERE patient = $1 AND version <= $2 AND hash <> $3");
    database.execute(delete.text(patient).number(version).bind(hash)).await.map(drop)
}

pub async fn delete_before(transaction: &mut Transaction, patient: PatientId, key_generation: u64) -> Result<()> {
    let delete = sql("DELETE FROM identities WHERE patient = $1 AND key_generation < $2");
    transaction.execute(delete.text(patient).number(key_generation)).await.map(drop)
}
