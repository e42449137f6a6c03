//! Each sequence works once for each signer, across restarts and replicas.

use std::collections::BTreeSet;

use medchain_sdk::request::{MAX_CLOCK_SKEW_SECONDS, Payload};
use sqlx::PgPool;

use crate::Result;
use crate::batch::{Batcher, Shape};
use crate::database::OrUnavailable;

/// Answers whether the use is the first.
pub type Sequences = Batcher<Use, bool>;

pub struct Use {
    key: (Vec<u8>, i64),
    forget_at: Option<i64>,
}

impl Use {
    pub(super) fn of(payload: &Payload, is_stranger: bool) -> Self {
        let forget_at = is_stranger.then(|| (payload.issued_at + 2 * MAX_CLOCK_SKEW_SECONDS) as i64);
        Self { key: (payload.signer.as_bytes().to_vec(), payload.sequence.cast_signed()), forget_at }
    }
}

pub fn sequences(pool: PgPool) -> Sequences {
    Batcher::new(Shape::COMMITS, move |uses| record(pool.clone(), uses))
}

async fn record(pool: PgPool, uses: Vec<Use>) -> Result<Vec<bool>> {
    // This commit need not wait for the disk. Whatever the request goes on to do commits later in the same
    // write-ahead log, and does wait.
    let inserted: Vec<(Vec<u8>, i64)> = sqlx::query_as(
        "INSERT INTO used_sequences (signer, sequence, forget_at)
         SELECT uses.* FROM unnest($1::bytea[], $2::bigint[], $3::bigint[]) AS uses, set_config('synchronous_commit', 'off', true)
         ORDER BY 1, 2 ON CONFLICT DO NOTHING RETURNING signer, sequence",
    )
    .bind(uses.iter().map(|used| used.key.0.as_slice()).collect::<Vec<_>>())
    .bind(uses.iter().map(|used| used.key.1).collect::<Vec<_>>())
    .bind(uses.iter().map(|used| used.forget_at).collect::<Vec<_>>())
    .fetch_all(&pool)
    .await
    .or_unavailable()?;
    let mut first_uses = BTreeSet::from_iter(inserted);
    Ok(uses.iter().map(|used| first_uses.remove(&used.key)).collect())
}
