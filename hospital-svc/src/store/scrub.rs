//! `scrub`: the scheduled scrub, which the replicas share. Its patients are tasks.

use super::statement::sql;
use super::{Database, Result, Transaction};

#[derive(Clone, Copy, Default)]
pub struct Schedule {
    pub scheduled_since: u64,
    pub started_at: u64,
    /// Zero if none has.
    pub finished_at: u64,
    pub faults: u64,
    pub is_under_way: bool,
}

pub async fn schedule(database: &Database) -> Result<Schedule> {
    let select = sql("SELECT scheduled_since, started_at, finished_at, faults, found IS NOT NULL FROM scrub");
    let (since, started, finished, faults, is_under_way) = database.one(select).await?;
    let [scheduled_since, started_at, finished_at, faults] = [since, started, finished, faults].map(i64::unsigned_abs);
    Ok(Schedule { scheduled_since, started_at, finished_at, faults, is_under_way })
}

/// False if another replica has started one since. What an unfinished scrub found is reported now.
pub async fn start(transaction: &mut Transaction, seen: Schedule, now: u64) -> Result<bool> {
    let update =
        sql("UPDATE scrub SET started_at = $2, faults = greatest(faults, found), found = 0 WHERE started_at = $1");
    Ok(transaction.execute(update.number(seen.started_at).number(now)).await? == 1)
}

pub async fn add_faults(transaction: &mut Transaction, count: u64) -> Result<()> {
    transaction.execute(sql("UPDATE scrub SET found = found + $1").number(count)).await.map(drop)
}

pub async fn finish(database: &Database, seen: Schedule, now: u64) -> Result<()> {
    let update = sql(
        "UPDATE scrub SET finished_at = $2, faults = found, found = NULL WHERE started_at = $1 AND found IS NOT NULL",
    );
    database.execute(update.number(seen.started_at).number(now)).await.map(drop)
}
