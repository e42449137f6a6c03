//! `offline_writes`: the writes taken offline, as a hash chain.

use medchain_sdk::PatientId;
use sqlx::postgres::PgRow;
use sqlx::{FromRow, Row};

use super::statement::sql;
use super::versions::RowId;
use super::{Connection, Database, Result, Transaction};

/// The Postgres advisory lock for adding to the chain.
const APPENDING: i64 = 1;

#[derive(Clone, Debug, PartialEq)]
pub enum Fate {
    Pending,
    Anchored { document_id: String },
    Held { why: String },
}

impl Fate {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Anchored { .. } => "anchored",
            Self::Held { .. } => "held",
        }
    }
}

#[derive(Clone)]
pub struct OfflineWrite {
    pub position: i64,
    pub patient: String,
    pub time: i64,
    /// The signed request and the consent, as tokens. The consent may be empty.
    pub request: String,
    pub consent: String,
    pub content: RowId,
    pub hash: String,
    pub fate: Fate,
    /// Whether its sender named the category that its metadata has.
    pub names_category: bool,
}

impl FromRow<'_, PgRow> for OfflineWrite {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        let fate = match row.try_get("state")? {
            "pending" => Fate::Pending,
            "anchored" => Fate::Anchored { document_id: row.try_get("outcome")? },
            _ => Fate::Held { why: row.try_get("outcome")? },
        };
        Ok(Self {
            position: row.try_get("position")?,
            patient: row.try_get("patient")?,
            time: row.try_get("time")?,
            request: row.try_get("request")?,
            consent: row.try_get("consent")?,
            content: RowId(row.try_get("content")?),
            hash: row.try_get("hash")?,
            fate,
            names_category: row.try_get("names_category")?,
        })
    }
}

/// Locks the chain until the transaction ends. Gives its last position and hash.
pub async fn lock_end(transaction: &mut Transaction) -> Result<(i64, String)> {
    transaction.execute(sql("SELECT pg_advisory_xact_lock($1)").bind(APPENDING)).await?;
    let last = sql("SELECT position, hash FROM offline_writes ORDER BY position DESC LIMIT 1");
    Ok(transaction.optional(last).await?.unwrap_or_default())
}

pub async fn add(transaction: &mut Transaction, write: &OfflineWrite) -> Result<()> {
    let insert =
        sql("INSERT INTO offline_writes (position, patient, time, request, consent, content, hash, names_category)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)")
        .bind(write.position)
        .bind(&write.patient)
        .bind(write.time)
        .bind(&write.request)
        .bind(&write.consent)
        .bind(&write.content.0)
        .bind(&write.hash)
        .bind(write.names_category);
    transaction.execute(insert).await.map(drop)
}

pub async fn of_patient(database: &Database, patient: PatientId) -> Result<Vec<OfflineWrite>> {
    database.all(sql("SELECT * FROM offline_writes WHERE patient = $1 ORDER BY position").text(patient)).await
}

/// The oldest first.
pub async fn pending(connection: &mut Connection, patient: &str) -> Result<Vec<OfflineWrite>> {
    let select = sql("SELECT * FROM offline_writes WHERE patient = $1 AND state = 'pending' ORDER BY position");
    connection.all(select.bind(patient)).await
}

pub async fn patients_with_pending(database: &Database) -> Result<Vec<String>> {
    let select =
        sql("SELECT patient FROM offline_writes WHERE state = 'pending' GROUP BY patient ORDER BY min(position)");
    Ok(database.all(select).await?.into_iter().map(|(patient,)| patient).collect())
}

/// Empty if there is no such link.
pub async fn hash_at(database: &Database, position: i64) -> Result<String> {
    let select = sql("SELECT hash FROM offline_writes WHERE position = $1");
    Ok(database.optional(select.bind(position)).await?.map(|(hash,)| hash).unwrap_or_default())
}

/// Leaves alone any that is settled already.
pub async fn settle(transaction: &mut Transaction, positions: &[i64], fate: &Fate) -> Result<()> {
    let outcome = match fate {
        Fate::Pending => "",
        Fate::Anchored { document_id: text } | Fate::Held { why: text } => text,
    };
    let update =
        sql("UPDATE offline_writes SET state = $2, outcome = $3 WHERE state = 'pending' AND position = ANY($1)");
    transaction.execute(update.bind(positions).bind(fate.name()).bind(outcome)).await.map(drop)
}
