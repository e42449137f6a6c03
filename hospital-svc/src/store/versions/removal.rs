//! A row is first emptied, and deleted once its objects are gone.

use medchain_proto::privacy::Instructions;
use medchain_sdk::PatientId;

use super::RowId;
use crate::store::statement::{Statement, sql};
use crate::store::{Database, Result, Transaction};

/// Leaves the rows with nothing but the names of the objects to delete.
macro_rules! discard {
    ($($rest:expr),*) => {
        concat!(
            "UPDATE versions SET state = 'discarding', header = NULL, content = NULL, search = NULL, request = NULL, key_generation = NULL ",
            $($rest),*
        )
    };
}

/// $1 is the patient, $2 their new key's generation, $3 the last record erased.
macro_rules! erasable {
    () => {
        "WHERE patient = $1 AND (state IN ('published', 'imported') AND record_index <= $3 OR state = 'pending' AND key_generation < $2)"
    };
}

/// An emptied row.
pub struct Discarded {
    pub id: RowId,
    /// How many objects it may have.
    pub blobs: u64,
}

async fn discarded(database: &Database, statement: Statement) -> Result<Vec<Discarded>> {
    let rows: Vec<(Vec<u8>, i64)> = database.all(statement).await?;
    Ok(rows.into_iter().map(|(id, blobs)| Discarded { id: RowId(id), blobs: blobs.max(0) as u64 }).collect())
}

fn under(statement: Statement, erasure: &Instructions) -> Statement {
    statement.bind(&erasure.patient).number(erasure.erasures).number(erasure.erased_through)
}

pub async fn discard_unpublished(database: &Database, id: &RowId) -> Result<Option<Discarded>> {
    let update = sql(discard!("WHERE id = $1 AND state <> 'published' RETURNING id, blobs"));
    Ok(discarded(database, update.bind(&id.0)).await?.pop())
}

pub async fn discard_replaced(transaction: &mut Transaction, id: &RowId) -> Result<()> {
    transaction.execute(sql(discard!("WHERE id = $1")).bind(&id.0)).await.map(drop)
}

pub async fn discard_records(database: &Database, patient: PatientId, record_indexes: &[u64]) -> Result<()> {
    let update = sql(discard!("WHERE patient = $1 AND record_index = ANY($2)"));
    database.execute(update.text(patient).column(record_indexes, |index| *index as i64)).await.map(drop)
}

/// Discards what is past its deadline. It spares the rows of a patient for whom a task has still to publish some.
pub async fn discard_abandoned(database: &Database, block_time: u64, now: u64) -> Result<()> {
    let update = sql(discard!(
        "WHERE id = ANY(ARRAY(
             SELECT id FROM versions v WHERE state <> 'published'
             AND (state IN ('staged', 'imported') AND deadline <= $1 OR state = 'uploading' AND deadline <= $2)
             AND NOT EXISTS (SELECT FROM tasks t WHERE t.patient = v.patient AND t.kind IN ('publish', 'adopt'))
             LIMIT 1000 FOR UPDATE SKIP LOCKED
         ))"
    ));
    database.execute(update.number(block_time).number(now)).await.map(drop)
}

pub async fn count_erasable(database: &Database, erasure: &Instructions) -> Result<i64> {
    database
        .one(under(sql(concat!("SELECT count(*) FROM versions ", erasable!())), erasure))
        .await
        .map(|(count,)| count)
}

pub async fn discard_erased(transaction: &mut Transaction, erasure: &Instructions) -> Result<()> {
    transaction.execute(under(sql(discard!(erasable!())), erasure)).await.map(drop)
}

/// In random order, so that a row that cannot be deleted is not always in the way of the others.
pub async fn discarded_of(database: &Database, patient: &str) -> Result<Vec<Discarded>> {
    let select = sql("SELECT id, blobs FROM versions WHERE patient = $1 AND state = 'discarding' ORDER BY random()");
    discarded(database, select.bind(patient)).await
}

pub async fn patients_with_discarded(database: &Database) -> Result<Vec<String>> {
    let select = sql("SELECT DISTINCT patient FROM versions WHERE state = 'discarding'");
    Ok(database.all(select).await?.into_iter().map(|(patient,)| patient).collect())
}

pub async fn delete(database: &Database, row: &Discarded) -> Result<()> {
    database.execute(sql("DELETE FROM versions WHERE id = $1").bind(&row.id.0)).await.map(drop)
}
