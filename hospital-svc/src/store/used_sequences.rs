//! `used_sequences`: each sequence works once for each signer, across restarts and replicas.

use std::collections::BTreeSet;
use std::sync::Arc;

use medchain_sdk::Address;

use super::statement::sql;
use super::{Database, Result};

pub struct Use {
    pub signer: Address,
    pub sequence: u64,
    pub forget_at: Option<u64>,
}

/// For each, whether it is the first.
pub async fn record(database: &Database, uses: &[Arc<Use>]) -> Result<Vec<bool>> {
    // This commit need not wait for the disk. Whatever the request goes on to do commits later in the same
    // write-ahead log, and does wait.
    let insert = sql(
        "INSERT INTO used_sequences (signer, sequence, forget_at)
         SELECT uses.* FROM unnest($1::bytea[], $2::bigint[], $3::bigint[]) AS uses, set_config('synchronous_commit', 'off', true)
         ORDER BY 1, 2 ON CONFLICT DO NOTHING RETURNING signer, sequence",
    )
    .column(uses, |used| used.signer.as_bytes().as_slice())
    .column(uses, |used| used.sequence.cast_signed())
    .column(uses, |used| used.forget_at.map(u64::cast_signed));

    let mut first: BTreeSet<(Vec<u8>, i64)> = database.all(insert).await?.into_iter().collect();
    Ok(uses.iter().map(|used| first.remove(&(used.signer.as_bytes().to_vec(), used.sequence.cast_signed()))).collect())
}

/// Gives how many it forgot, which is `limit` at most.
pub async fn forget(database: &Database, now: u64, limit: u64) -> Result<u64> {
    let delete = sql(
        "DELETE FROM used_sequences
         WHERE ctid = ANY(ARRAY(SELECT ctid FROM used_sequences WHERE forget_at < $1 LIMIT $2 FOR UPDATE SKIP LOCKED))",
    );
    database.execute(delete.number(now).number(limit)).await
}
