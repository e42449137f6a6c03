//! `stranger_log`: requests that belong in no patient's log. Most are refusals.

use super::statement::sql;
use super::{Database, Result};

#[derive(serde::Serialize)]
pub struct Refused {
    pub time: u64,
    pub address: String,
    pub signer: String,
    pub operation: String,
    pub outcome: String,
}

pub async fn add(database: &Database, Refused { time, address, signer, operation, outcome }: Refused) -> Result<()> {
    let insert =
        sql("INSERT INTO stranger_log (time, address, signer, operation, outcome) VALUES ($1, $2, $3, $4, $5)");
    database.execute(insert.number(time).bind(address).bind(signer).bind(operation).bind(outcome)).await.map(drop)
}

/// The rows that follow a number, each with its own.
pub async fn page(database: &Database, after: i64) -> Result<Vec<(i64, Refused)>> {
    let select = sql(
        "SELECT id, time, address, signer, operation, outcome FROM stranger_log WHERE id > $1 ORDER BY id LIMIT 1000",
    );
    let rows: Vec<(i64, i64, _, _, _, _)> = database.all(select.bind(after)).await?;
    let refused = |(id, time, address, signer, operation, outcome)| {
        (id, Refused { time: time as u64, address, signer, operation, outcome })
    };
    Ok(rows.into_iter().map(refused).collect())
}

/// Gives how many it forgot, which is `limit` at most.
pub async fn forget(database: &Database, before: u64, limit: u64) -> Result<u64> {
    let delete = sql(
        "DELETE FROM stranger_log WHERE id = ANY(ARRAY(SELECT id FROM stranger_log WHERE time < $1 LIMIT $2 FOR UPDATE SKIP LOCKED))",
    );
    database.execute(delete.number(before).number(limit)).await
}
