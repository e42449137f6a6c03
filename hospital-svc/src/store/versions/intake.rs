//! A row's way from upload to publication.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use medchain_sdk::digest::Hash;
use medchain_sdk::{DocumentId, PatientId};

use super::{Place, RowId};
use crate::store::patient_keys::WrappedKey;
use crate::store::statement::sql;
use crate::store::{Database, Result, Transaction};

/// How far an upload has come.
pub struct Progress {
    /// With one, the row is staged. Without, it is still uploading.
    pub header: Option<Vec<u8>>,
    pub deadline: u64,
    pub blobs: u64,
}

impl Progress {
    fn state(&self) -> &'static str {
        if self.header.is_some() { "staged" } else { "uploading" }
    }
}

pub struct NewRow {
    pub id: RowId,
    pub progress: Progress,
    pub content: Option<Vec<u8>>,
    pub patient: PatientId,
    pub content_hash: Hash,
    pub patient_key: WrappedKey,
    /// Its link, and its hash.
    pub daily_key: (i64, String),
    pub search: serde_json::Value,
    pub request: Option<Vec<u8>>,
}

/// Where a row is to stand once it is published.
#[derive(Clone)]
pub struct Placed {
    pub id: RowId,
    pub place: Place,
    pub record_index: u64,
}

/// For each, false if a key that it is sealed under is not in the database, or is held as if to be deleted.
pub async fn insert(database: &Database, rows: &[Arc<NewRow>]) -> Result<Vec<bool>> {
    let insert = sql(
        "INSERT INTO versions (id, state, deadline, header, blobs, content, patient, content_hash, key_generation, daily_key, search, request)
         SELECT id, state, deadline, header, blobs, content, patient, content_hash, generation, link, search, request FROM (
             SELECT unnest($1::bytea[]), unnest($2::text[]), unnest($3::bigint[]), unnest($4::bytea[]), unnest($5::bigint[]),
                    unnest($6::bytea[]), unnest($7::text[]), unnest($8::text[]), unnest($9::bigint[]), unnest($10::bigint[]),
                    unnest($11::jsonb[]), unnest($12::bytea[]), unnest($13::bytea[]), unnest($14::text[])
         ) AS n (id, state, deadline, header, blobs, content, patient, content_hash, generation, link, search, request, wrapped, link_hash)
         WHERE link_hash = (SELECT d.hash FROM daily_keys d WHERE d.link = n.link)
         AND wrapped = (SELECT k.wrapped FROM patient_keys k WHERE k.patient = n.patient AND k.generation = n.generation FOR KEY SHARE SKIP LOCKED)
         RETURNING id",
    )
    .column(rows, |row| row.id.0.as_slice())
    .column(rows, |row| row.progress.state())
    .column(rows, |row| row.progress.deadline as i64)
    .column(rows, |row| row.progress.header.as_deref())
    .column(rows, |row| row.progress.blobs as i64)
    .column(rows, |row| row.content.as_deref())
    .column(rows, |row| row.patient.to_string())
    .column(rows, |row| row.content_hash.to_string())
    .column(rows, |row| row.patient_key.generation as i64)
    .column(rows, |row| row.daily_key.0)
    .column(rows, |row| &row.search)
    .column(rows, |row| row.request.as_deref())
    .column(rows, |row| row.patient_key.wrapped.as_slice())
    .column(rows, |row| row.daily_key.1.as_str());

    let kept: BTreeSet<_> = database.all(insert).await?.into_iter().map(|(id,)| RowId(id)).collect();
    Ok(rows.iter().map(|row| kept.contains(&row.id)).collect())
}

/// False if the row is no longer uploading.
pub async fn advance(database: &Database, id: &RowId, progress: Progress) -> Result<bool> {
    let update = sql(
        "UPDATE versions SET state = $2, deadline = $3, header = $4, blobs = $5 WHERE id = $1 AND state = 'uploading'",
    );
    let update = update.bind(&id.0).bind(progress.state()).number(progress.deadline).bind(progress.header);
    Ok(database.execute(update.number(progress.blobs)).await? == 1)
}

/// False if the row is no longer staged.
pub async fn keep_pending(transaction: &mut Transaction, id: &RowId) -> Result<bool> {
    let update = sql("UPDATE versions SET state = 'pending' WHERE id = $1 AND state = 'staged'");
    Ok(transaction.execute(update.bind(&id.0)).await? == 1)
}

/// True for the rows that it published: of twins only one, and none whose place is taken. False for those that are held.
pub async fn publish(transaction: &mut Transaction, rows: &[&Placed]) -> Result<BTreeMap<RowId, bool>> {
    // `state || ''` keeps the planner on the primary key, and off the index of unsettled rows, which is full of dead ones.
    let update = sql(
        "WITH free AS (SELECT id, state FROM versions WHERE id = ANY($1) FOR NO KEY UPDATE SKIP LOCKED), published AS (
             UPDATE versions v
             SET state = 'published', document_id = p.document_id, version = p.version, record_index = p.record_index, request = NULL
             FROM (
                 SELECT DISTINCT ON (p.document_id, p.version) p.*
                 FROM unnest($1::bytea[], $2::bigint[], $3::bigint[], $4::bigint[]) AS p (id, document_id, version, record_index)
                 WHERE p.id IN (SELECT id FROM free WHERE state IN ('staged', 'pending'))
                 AND (SELECT true FROM versions t WHERE t.state = 'published' AND t.document_id = p.document_id AND t.version = p.version) IS NULL
             ) p
             WHERE v.id = p.id AND v.id = ANY($1) AND v.state || '' IN ('staged', 'pending') RETURNING v.id
         )
         SELECT id, true FROM published UNION ALL
         SELECT asked, false FROM unnest($1::bytea[]) AS asked
         WHERE asked NOT IN (SELECT id FROM free) AND (SELECT true FROM versions h WHERE h.id = asked)",
    )
    .column(rows, |row| row.id.0.as_slice())
    .column(rows, |row| row.place.document.0 as i64)
    .column(rows, |row| row.place.version as i64)
    .column(rows, |row| row.record_index as i64);
    Ok(transaction.all(update).await?.into_iter().map(|(id, is_published)| (RowId(id), is_published)).collect())
}

/// Locks the row, and says whether it is published.
pub async fn lock(transaction: &mut Transaction, id: &RowId) -> Result<bool> {
    let lock = sql("SELECT state = 'published' FROM versions WHERE id = $1 FOR UPDATE");
    Ok(transaction.optional(lock.bind(&id.0)).await? == Some((true,)))
}

/// Publishes a staged row, or has it wait for its move until `deadline`. False if it is no longer staged.
pub async fn keep_imported(
    transaction: &mut Transaction,
    row: &Placed,
    is_published: bool,
    deadline: u64,
) -> Result<bool> {
    let update = sql(
        "UPDATE versions SET state = $2, document_id = $3, version = $4, record_index = $5, deadline = $6 WHERE id = $1 AND state = 'staged'",
    )
    .bind(&row.id.0)
    .bind(if is_published { "published" } else { "imported" })
    .number(row.place.document.0)
    .number(row.place.version)
    .number(row.record_index)
    .number(deadline);
    Ok(transaction.execute(update).await? == 1)
}

/// Gives all that is imported or published. One statement, so that none is discarded between the two.
pub async fn renew_imported(database: &Database, patient: PatientId, deadline: u64) -> Result<BTreeSet<Place>> {
    let renew = sql(
        "WITH renewed AS (UPDATE versions SET deadline = $2 WHERE patient = $1 AND state = 'imported' RETURNING document_id, version)
         SELECT * FROM renewed UNION SELECT document_id, version FROM versions WHERE patient = $1 AND state = 'published'",
    );
    let rows = database.all(renew.text(patient).number(deadline)).await?;
    Ok(rows.into_iter().map(|(document, version)| Place::stored(document, version)).collect())
}

/// Publishes the imported versions of these documents.
pub async fn adopt(database: &Database, patient: PatientId, documents: &[DocumentId]) -> Result<()> {
    let update = sql("UPDATE versions SET state = 'published' WHERE state = 'imported' AND id IN (
             SELECT DISTINCT ON (document_id, version) id FROM versions
             WHERE patient = $1 AND state IN ('imported', 'published') AND document_id = ANY($2)
             ORDER BY document_id, version, state DESC, id
         )");
    database.execute(update.text(patient).column(documents, |id| id.0 as i64)).await.map(drop)
}
