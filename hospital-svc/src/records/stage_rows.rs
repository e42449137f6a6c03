//! New rows of `versions`. Small ones that arrive together share a commit.

use std::collections::BTreeSet;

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
    pub wrapped_key: Vec<u8>,
    pub daily_key: (i64, String),
    pub search: serde_json::Value,
    pub request: Option<Vec<u8>>,
}

pub struct Stager {
    pool: PgPool,
    batches: Batcher<NewRow, bool>,
}

impl Stager {
    pub fn new(pool: PgPool) -> Self {
        let shared = pool.clone();
        Self { pool, batches: Batcher::new(Shape::COMMITS, move |rows| insert(shared.clone(), rows)) }
    }

    /// Returns once the row is durable. False if a key that it is sealed under is not in the database.
    pub(super) async fn insert(&self, row: NewRow) -> Result<bool> {
        match &row.content {
            Some(content) if content.len() > SMALL_BYTES => {
                insert(self.pool.clone(), vec![row]).await.map(|kept| kept == [true])
            }
            _ => self.batches.submit(row).await,
        }
    }
}

async fn insert(pool: PgPool, rows: Vec<NewRow>) -> Result<Vec<bool>> {
    let number = |field: fn(&NewRow) -> i64| Vec::from_iter(rows.iter().map(field));
    let text = |field: fn(&NewRow) -> &str| Vec::from_iter(rows.iter().map(field));
    let bytes = |field: fn(&NewRow) -> Option<&[u8]>| Vec::from_iter(rows.iter().map(field));
    let kept: Vec<Vec<u8>> = sqlx::query_scalar(
        "INSERT INTO versions (id, state, deadline, header, blobs, content, patient, content_hash, key_generation, daily_key, search, request)
         SELECT id, state, deadline, header, blobs, content, patient, content_hash, generation, link, search, request FROM (
             SELECT unnest($1::bytea[]), unnest($2::text[]), unnest($3::bigint[]), unnest($4::bytea[]), unnest($5::bigint[]),
                    unnest($6::bytea[]), unnest($7::text[]), unnest($8::text[]), unnest($9::bigint[]), unnest($10::bigint[]),
                    unnest($11::jsonb[]), unnest($12::bytea[]), unnest($13::bytea[]), unnest($14::text[])
         ) AS n (id, state, deadline, header, blobs, content, patient, content_hash, generation, link, search, request, wrapped, link_hash)
         WHERE link_hash = (SELECT d.hash FROM daily_keys d WHERE d.link = n.link)
         AND wrapped = (SELECT k.wrapped FROM patient_keys k WHERE k.patient = n.patient AND k.generation = n.generation FOR KEY SHARE)
         RETURNING id",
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
    .bind(number(|row| row.daily_key.0))
    .bind(Vec::from_iter(rows.iter().map(|row| &row.search)))
    .bind(bytes(|row| row.request.as_deref()))
    .bind(bytes(|row| Some(&row.wrapped_key)))
    .bind(text(|row| &row.daily_key.1))
    .fetch_all(&pool)
    .await
    .or_unavailable()?;
    let kept = BTreeSet::from_iter(kept);
    Ok(rows.iter().map(|row| kept.contains(&row.id)).collect())
}
