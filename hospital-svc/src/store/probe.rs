//! Finds out whether Postgres would take a request's writes.

use super::database::Database;
use super::statement::sql;
use crate::Result;
use crate::base::{Batcher, Shape};

/// Those who ask at the same time share one statement.
pub struct Probe(Batcher<(), ()>);

impl Probe {
    pub fn new(database: Database) -> Self {
        let own_row = i64::from_be_bytes(medchain_sdk::random());
        Self(Batcher::new(Shape::COMMITS, move |askers| {
            // It locks the tables as requests do, and commits a real change: a row that belongs to no signer.
            let write = sql(
                "WITH heads AS (DELETE FROM log_heads WHERE false), entries AS (DELETE FROM log_entries WHERE false),
                      keys AS (DELETE FROM patient_keys WHERE false), versions AS (DELETE FROM versions WHERE false),
                      preferences AS (DELETE FROM preferences WHERE false), covers AS (DELETE FROM notice_covers WHERE false),
                      notices AS (DELETE FROM notice_queue WHERE false)
                 INSERT INTO used_sequences VALUES ('', $1, 0) ON CONFLICT (signer, sequence) DO UPDATE SET forget_at = 0",
            );
            let database = database.clone();
            async move { Ok(database.execute(write.bind(own_row)).await.map(|_| askers)?) }
        }))
    }

    pub async fn require_writable(&self) -> Result<()> {
        self.0.submit(()).await
    }
}
