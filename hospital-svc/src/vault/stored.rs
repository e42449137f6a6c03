//! Fetches versions' rows with their patients' wrapped keys.

use medchain_proto::document::Version;
use medchain_sdk::DocumentId;
use sqlx::postgres::PgRow;
use sqlx::{FromRow, PgPool, Row};

use crate::Result;
use crate::batch::{Batcher, Shape};
use crate::database::OrUnavailable;
use crate::service::Service;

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

/// A version's row, still encrypted.
pub struct Stored {
    pub document_id: i64,
    pub version: i64,
    pub record_index: Option<i64>,
    pub search: Option<serde_json::Value>,
    pub(super) id: Vec<u8>,
    pub(super) daily_key: i64,
    pub(super) header: Option<Vec<u8>>,
    pub(super) content: Option<Vec<u8>>,
    pub(super) generation: Option<i64>,
    pub(super) wrapping_key: Option<i64>,
    pub(super) wrapped_key: Option<Vec<u8>>,
}

impl FromRow<'_, PgRow> for Stored {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        Ok(Self {
            document_id: row.try_get("document_id")?,
            version: row.try_get("version")?,
            record_index: row.try_get("record_index")?,
            search: row.try_get("search")?,
            id: row.try_get("id")?,
            daily_key: row.try_get("daily_key")?,
            header: row.try_get("header")?,
            content: row.try_get("content")?,
            generation: row.try_get("generation")?,
            wrapping_key: row.try_get("wrapping_key")?,
            wrapped_key: row.try_get("wrapped_key")?,
        })
    }
}

/// A document's number and a version.
type Place = (i64, i64);

/// Fetches published rows with their content.
pub(super) type Rows = Batcher<Place, Option<Stored>>;

pub(super) fn rows(pool: PgPool) -> Rows {
    Batcher::new(Shape::LOOKUPS, move |places: Vec<Place>| {
        let pool = pool.clone();
        async move {
            let mut found = published(&pool, &places, SMALL_JSON_BYTES).await?;
            let mut take = |place| {
                found.iter().position(|row| (row.document_id, row.version) == place).map(|at| found.swap_remove(at))
            };
            Ok(places.into_iter().map(&mut take).collect())
        }
    })
}

/// A row comes once for each time that its place is named. `OFFSET 0` keeps the planner on the index.
async fn published(pool: &PgPool, places: &[Place], content_bytes: i32) -> Result<Vec<Stored>> {
    let (ids, versions): (Vec<_>, Vec<_>) = places.iter().copied().unzip();
    let select = sqlx::query_as(concat!(
        "SELECT found.* FROM unnest($2::bigint[], $3::bigint[]) AS wanted (document_id, version), LATERAL (",
        select!(
            "WHERE v.state = 'published' AND v.document_id = wanted.document_id AND v.version = wanted.version OFFSET 0) found"
        )
    ));
    select.bind(content_bytes).bind(ids).bind(versions).fetch_all(pool).await.or_unavailable()
}

impl Stored {
    /// The rows of those anchors that have one, in any order. For one anchor, `with_content` also fetches small JSON.
    pub async fn load(service: &Service, anchors: &[Version], with_content: bool) -> Result<Vec<Self>> {
        let place = |anchor: &Version| Ok((anchor.document_id.parse::<DocumentId>()?.0 as i64, anchor.version as i64));
        match anchors.iter().map(place).collect::<Result<Vec<_>>>()?.as_slice() {
            [place] if with_content => Ok(service.vault.rows.submit(*place).await?.into_iter().collect()),
            places => published(&service.pool, places, -1).await,
        }
    }

    /// A row in any state.
    pub async fn by_id(service: &Service, id: &[u8]) -> Result<Option<Self>> {
        sqlx::query_as(select!("WHERE v.id = $2"))
            .bind(SMALL_JSON_BYTES)
            .bind(id)
            .fetch_optional(&service.pool)
            .await
            .or_unavailable()
    }

    pub fn is_for(&self, anchor: &Version) -> bool {
        self.version == anchor.version as i64 && anchor.document_id.parse() == Ok(DocumentId(self.document_id as u64))
    }
}
