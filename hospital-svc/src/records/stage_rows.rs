//! New rows of `versions`. Small ones that arrive together share a commit.

use sqlx::PgPool;

use crate::Result;
use crate::batch::{Batcher, Shape};
use crate::database::OrUnavailable;

const SMALL_BYTES: usize = 32 << 10;

pub(super) struct NewRow {
    pub id: Vec<u8>,
    pub state: &'static str,
    pub deadline: i64,
    pub header: Option<Vec<u8>>,
    pub blobs: i64,
    pub content: Option<Vec<u8>>,
    pub patient: String,
    pub content_hash: String,
    pub key_generation: i64,
    pub daily_key: i64,
    pub search: serde_json::Value,
    pub request: Option<Vec<u8>>,
}

pub struct Stager {
    pool: PgPool,
    batches: Batcher<NewRow, ()>,
}

impl Stager {
    pub fn new(pool: PgPool) -> Self {
        let shared = pool.clone();
        Self { pool, batches: Batcher::new(Shape::COMMITS, move |rows| insert(shared.clone(), rows)) }
    }

    /// Returns once the row is durable.
    pub(super) async fn insert(&self, row: NewRow) -> Result<()> {
        match &row.content {
            Some(content) if content.len() > SMALL_BYTES => insert(self.pool.clone(), vec![row]).await.map(drop),
            _ => self.batches.submit(row).await,
        }
    }
}

async fn insert(pool: PgPool, rows: Vec<NewRow>) -> Result<Vec<()>> {
    let number = |field: fn(&NewRow) -> i64| Vec::from_iter(rows.iter().map(field));
    let text = |field: fn(&NewRow) -> &str| Vec::from_iter(rows.iter().map(field));
    let bytes = |field: fn(&NewRow) -> Option<&[u8]>| Vec::from_iter(rows.iter().map(field));
    sqlx::query(
        "INSERT INTO versions (id, state, deadline, header, blobs, content, patient, content_hash, key_generation, daily_key, search, request)
         SELECT * FROM unnest($1::bytea[], $2::text[], $3::bigint[], $4::bytea[], $5::bigint[], $6::bytea[], $7::text[], $8::text[],
                              $9::bigint[], $10::bigint[], $11::jsonb[], $12::bytea[])",
    )
    .bind(bytes(|row| Some(&row.id)))
    .bind(text(|row| row.state))
    .bind(number(|row| row.deadline))
    .bind(bytes(|row| row.header.as_deref()))
    .bind(number(|row| row.blobs))
    .bind(bytes(|row| row.content.as_deref()))
    .bind(text(|row| &row.patient))
    .bind(text(|row| &row.content_hash))
    .bind(number(|row| row.key_generation))
    .bind(number(|row| row.daily_key))
    .bind(Vec::from_iter(rows.iter().map(|row| &row.search)))
    .bind(bytes(|row| row.request.as_deref()))
    .execute(&pool)
    .await
    .or_unavailable()?;
    Ok(vec![(); rows.len()])
}
