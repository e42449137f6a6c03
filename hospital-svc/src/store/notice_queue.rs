//! `notice_queue`: notices that are tried until they are accepted.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sqlx::types::Json;

use super::statement::sql;
use super::{Connection, Database, Result};

/// Who, when and where. It names no document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notice {
    pub hospital_id: u64,
    pub patient: String,
    pub actor: String,
    pub role: String,
    pub operation: String,
    pub time: u64,
    pub emergency: bool,
}

pub struct Queued {
    id: i64,
    /// This one included.
    pub attempts: u32,
    /// `None` if the row is damaged.
    pub notice: Option<Notice>,
}

pub async fn add(connection: &mut Connection, notice: &Notice) -> Result<()> {
    let insert = sql("INSERT INTO notice_queue (patient, notice) VALUES ($1, $2)");
    connection.execute(insert.bind(&notice.patient).bind(Json(notice))).await.map(drop)
}

/// Taking one sets its next try, so a crash or another replica loses nothing.
pub async fn take_due(database: &Database, now: u64) -> Result<Vec<Queued>> {
    let take = sql(
        "UPDATE notice_queue SET attempts = attempts + 1, due = $1 + 60
         WHERE id = ANY(ARRAY(SELECT id FROM notice_queue WHERE due <= $1 ORDER BY due, id LIMIT 32 FOR UPDATE SKIP LOCKED))
         RETURNING id, attempts, notice",
    );
    let rows: Vec<(i64, i32, Value)> = database.all(take.number(now)).await?;
    let queued = |(id, attempts, notice): (_, i32, _)| Queued {
        id,
        attempts: attempts.max(0) as u32,
        notice: serde_json::from_value(notice).ok(),
    };
    Ok(rows.into_iter().map(queued).collect())
}

pub async fn postpone(database: &Database, queued: &Queued, due: u64) -> Result<()> {
    database.execute(sql("UPDATE notice_queue SET due = $2 WHERE id = $1").bind(queued.id).number(due)).await.map(drop)
}

pub async fn remove(database: &Database, queued: &Queued) -> Result<()> {
    database.execute(sql("DELETE FROM notice_queue WHERE id = $1").bind(queued.id)).await.map(drop)
}
