//! `notice_covers`: since when a notice covers a reader's further reads, sealed.

use super::statement::sql;
use super::{Database, Result};

pub async fn find(database: &Database, patient: &str, reader: &str) -> Result<Option<Vec<u8>>> {
    let select = sql("SELECT sealed FROM notice_covers WHERE patient = $1 AND reader = $2");
    Ok(database.optional(select.bind(patient).bind(reader)).await?.map(|(sealed,)| sealed))
}

/// A row that is held stays as it is. That costs the patient one more notice, and no reader waits.
pub async fn save(database: &Database, patient: &str, reader: &str, sealed: &[u8]) -> Result<()> {
    let save = sql("INSERT INTO notice_covers SELECT $1, $2, $3
         WHERE NOT EXISTS (SELECT FROM notice_covers WHERE patient = $1 AND reader = $2)
         OR EXISTS (SELECT FROM notice_covers WHERE patient = $1 AND reader = $2 FOR UPDATE SKIP LOCKED)
         ON CONFLICT (patient, reader) DO UPDATE SET sealed = $3");
    database.execute(save.bind(patient).bind(reader).bind(sealed)).await.map(drop)
}
