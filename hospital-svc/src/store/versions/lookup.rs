//! Finds rows. What it gives is still encrypted.

use std::collections::BTreeSet;

use medchain_proto::document::Version;
use medchain_sdk::{DocumentId, PatientId};
use sqlx::postgres::PgRow;
use sqlx::{FromRow, Row};

use super::{Place, RowId};
use crate::store::patient_keys::WrappedKey;
use crate::store::statement::sql;
use crate::store::{Database, Result};

/// JSON up to this size comes with its row. Larger JSON waits for room in the memory budget.
const SMALL_JSON_BYTES: i32 = 256 << 10;

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT coalesce(v.document_id, 0) AS document_id, coalesce(v.version, 0) AS version, v.record_index, v.search,
                    v.id, v.daily_key, v.header, CASE WHEN octet_length(v.content) <= $1 THEN v.content END AS content,
                    k.generation, k.daily_key AS wrapping_key, k.wrapped AS wrapped_key
             FROM versions v LEFT JOIN patient_keys k ON k.patient = v.patient AND k.generation = v.key_generation ",
            $rest
        )
    };
}

/// A version's row, with its patient's key.
pub struct Stored {
    pub id: RowId,
    pub place: Place,
    pub record_index: Option<u64>,
    pub search: Option<serde_json::Value>,
    pub daily_key: i64,
    pub header: Option<Vec<u8>>,
    pub content: Option<Vec<u8>>,
    pub patient_key: Option<WrappedKey>,
}

impl FromRow<'_, PgRow> for Stored {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        let number = |column: &str| row.try_get::<Option<i64>, _>(column).map(|number| number.map(i64::cast_unsigned));
        let patient_key = match number("generation")? {
            Some(generation) => Some(WrappedKey {
                generation,
                link: row.try_get("wrapping_key")?,
                wrapped: row.try_get("wrapped_key")?,
            }),
            None => None,
        };
        Ok(Self {
            id: RowId(row.try_get("id")?),
            place: Place::stored(row.try_get("document_id")?, row.try_get("version")?),
            record_index: number("record_index")?,
            search: row.try_get("search")?,
            daily_key: row.try_get("daily_key")?,
            header: row.try_get("header")?,
            content: row.try_get("content")?,
            patient_key,
        })
    }
}

/// A row that waits for its anchor.
pub struct Unpublished {
    pub id: RowId,
    pub content_hash: String,
    /// Its writer's encoded signed request.
    pub request: Vec<u8>,
}

/// Among the published versions of one document. Zero is none.
#[derive(Clone, Copy, Default)]
pub struct Milestones {
    pub newest: u64,
    pub last_retraction: u64,
}

/// How many of the identifiers a document must have.
#[derive(Clone, Copy, PartialEq)]
pub enum Having {
    Any,
    All,
}

/// A row comes once for each time that its place is named.
pub async fn published(database: &Database, places: &[Place], with_small_json: bool) -> Result<Vec<Stored>> {
    // `OFFSET 0` keeps the planner on the index.
    let select = sql(concat!(
        "SELECT found.* FROM unnest($2::bigint[], $3::bigint[]) AS wanted (document_id, version), LATERAL (",
        select!(
            "WHERE v.state = 'published' AND v.document_id = wanted.document_id AND v.version = wanted.version OFFSET 0) found"
        )
    ))
    .bind(if with_small_json { SMALL_JSON_BYTES } else { -1 })
    .column(places, |place| place.document.0 as i64)
    .column(places, |place| place.version as i64);
    database.all(select).await
}

/// A row in any state.
pub async fn by_id(database: &Database, id: &RowId) -> Result<Option<Stored>> {
    database.optional(sql(select!("WHERE v.id = $2")).bind(SMALL_JSON_BYTES).bind(&id.0)).await
}

/// `None` unless it has exactly this length.
pub async fn content(database: &Database, id: &RowId, length: u64) -> Result<Option<Vec<u8>>> {
    let select = sql("SELECT content FROM versions WHERE id = $1 AND octet_length(content) = $2");
    Ok(database.optional(select.bind(&id.0).number(length)).await?.map(|(content,)| content))
}

pub async fn is_published(database: &Database, id: &RowId) -> Result<bool> {
    let select = sql("SELECT EXISTS (SELECT FROM versions WHERE id = $1 AND state = 'published')");
    database.one(select.bind(&id.0)).await.map(|(is,)| is)
}

/// Those with the content of one of these anchors.
pub async fn unpublished(database: &Database, anchors: &[Version]) -> Result<Vec<Unpublished>> {
    let select = sql(
        "SELECT id, content_hash, request FROM versions WHERE state IN ('staged', 'pending') AND content_hash = ANY($1) AND request IS NOT NULL",
    );
    let rows = database.all(select.column(anchors, |anchor| anchor.content_hash.as_str())).await?;
    Ok(rows
        .into_iter()
        .map(|(id, content_hash, request)| Unpublished { id: RowId(id), content_hash, request })
        .collect())
}

/// The row that holds this version: the published one, or else one that waits for its move.
pub async fn holding(database: &Database, anchor: &Version) -> Result<Option<RowId>> {
    let select = sql(
        "SELECT id FROM versions WHERE patient = $1 AND record_index = $2 AND state IN ('published', 'imported') ORDER BY state DESC LIMIT 1",
    );
    Ok(database.optional(select.bind(&anchor.patient).number(anchor.record_index)).await?.map(|(id,)| RowId(id)))
}

/// All that is published for the patient, whether or not its custody is still here.
pub async fn places_of(database: &Database, patient: PatientId) -> Result<BTreeSet<Place>> {
    let select = sql(
        "SELECT coalesce(document_id, 0), coalesce(version, 0) FROM versions WHERE patient = $1 AND state = 'published'",
    );
    let rows = database.all(select.text(patient)).await?;
    Ok(rows.into_iter().map(|(document, version)| Place::stored(document, version)).collect())
}

/// The rows of the patient's that were written offline, and are neither anchored nor erased.
pub async fn pending_of(database: &Database, patient: PatientId) -> Result<BTreeSet<RowId>> {
    let select = sql("SELECT id FROM versions WHERE patient = $1 AND state = 'pending'");
    Ok(database.all(select.text(patient)).await?.into_iter().map(|(id,)| RowId(id)).collect())
}

pub async fn patient_of(database: &Database, document: DocumentId) -> Result<Option<PatientId>> {
    let select = sql("SELECT patient FROM versions WHERE state = 'published' AND document_id = $1 LIMIT 1");
    let row: Option<(String,)> = database.optional(select.number(document.0)).await?;
    Ok(row.and_then(|(patient,)| patient.parse().ok()))
}

pub async fn patients(database: &Database) -> Result<BTreeSet<String>> {
    database.patients("SELECT DISTINCT patient FROM versions WHERE patient >= $1 ORDER BY patient LIMIT $2").await
}

pub async fn milestones(database: &Database, document: DocumentId) -> Result<Milestones> {
    let select = sql("SELECT coalesce(max(version), 0), coalesce(max(version) FILTER (WHERE search ? 'retraction'), 0)
         FROM versions WHERE state = 'published' AND document_id = $1");
    let (newest, last_retraction): (i64, i64) = database.one(select.number(document.0)).await?;
    Ok(Milestones { newest: newest as u64, last_retraction: last_retraction as u64 })
}

/// Two at most. A token counts from any version that has not been retracted.
pub async fn identified(
    database: &Database,
    patient: PatientId,
    key_generation: u64,
    having: Having,
    tokens: Vec<String>,
) -> Result<Vec<DocumentId>> {
    let select = sql(
        "SELECT DISTINCT v.document_id FROM versions v
         WHERE v.patient = $1 AND v.key_generation = $2 AND v.state = 'published'
         AND v.search->'identifiers' ?| $3 AND ($4 OR v.search->'identifiers' ?& $3)
         AND NOT EXISTS (
             SELECT FROM versions r
             WHERE r.state = 'published' AND r.document_id = v.document_id AND r.version >= v.version AND r.search ? 'retraction'
         )
         ORDER BY 1 LIMIT 2",
    );
    let rows: Vec<(i64,)> =
        database.all(select.text(patient).number(key_generation).bind(tokens).bind(having == Having::Any)).await?;
    Ok(rows.into_iter().map(|(id,)| DocumentId(id as u64)).collect())
}
