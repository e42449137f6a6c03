//! A connection on which every wait has a deadline, and which goes back to the pool only if it is known to be sound.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::postgres::PgRow;
use sqlx::{Executor, FromRow, Postgres};
use tokio::time::timeout;

use super::error::{Error, Result};
use super::statement::{Statement, sql};

/// How long Postgres may take to show that a connection is alive.
pub(super) const PING_TIME: Duration = Duration::from_secs(2);

pub(super) trait Record: for<'row> FromRow<'row, PgRow> {}
impl<T: for<'row> FromRow<'row, PgRow>> Record for T {}

pub struct Connection {
    pooled: PoolConnection<Postgres>,
    patience: Duration,
    /// False while an answer is awaited, so that a statement that timed out or was dropped takes the connection with it.
    is_sound: bool,
    is_in_transaction: bool,
}

/// Waits for an answer, and says in `is_sound` whether the connection is of further use.
async fn answered<T>(
    patience: Duration,
    is_sound: &mut bool,
    answer: impl Future<Output = sqlx::Result<T>>,
) -> Result<T> {
    *is_sound = false;
    let silent = |_| Error::Unanswered(format!("Postgres did not answer within {} seconds", patience.as_secs()));
    let outcome = timeout(patience, answer).await.map_err(silent)?.map_err(Error::from);

    // After a failover, a new connection may reach the primary.
    *is_sound =
        outcome.as_ref().err().is_none_or(|error| matches!(error, Error::Refused { .. }) && !error.is_read_only());
    outcome
}

impl Connection {
    pub(super) fn new(pooled: PoolConnection<Postgres>, patience: Duration) -> Self {
        Self { pooled, patience, is_sound: true, is_in_transaction: false }
    }

    /// Gives the number of rows that it changed.
    pub(super) async fn execute(&mut self, statement: Statement) -> Result<u64> {
        Ok(answered(self.patience, &mut self.is_sound, self.pooled.execute(statement.0)).await?.rows_affected())
    }

    pub(super) async fn all<T: Record>(&mut self, statement: Statement) -> Result<Vec<T>> {
        let rows = answered(self.patience, &mut self.is_sound, self.pooled.fetch_all(statement.0)).await?;
        rows.iter().map(|row| Ok(T::from_row(row)?)).collect()
    }

    pub(super) async fn optional<T: Record>(&mut self, statement: Statement) -> Result<Option<T>> {
        Ok(self.all(statement).await?.pop())
    }

    pub(super) async fn begin(mut self) -> Result<Transaction> {
        self.is_in_transaction = true;
        self.execute(sql("BEGIN")).await?;
        Ok(Transaction(Some(self)))
    }

    async fn end(mut self, statement: Statement) -> Result<()> {
        self.execute(statement).await?;
        self.is_in_transaction = false;
        Ok(())
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if self.is_sound && !self.is_in_transaction {
            // Left to itself, the pool pings with no deadline, and a dead connection would keep its place for good.
            tokio::spawn(timeout(self.patience, self.pooled.return_to_pool()));
        } else {
            self.pooled.close_on_drop();
        }
    }
}

/// Rolled back unless it is committed.
pub struct Transaction(Option<Connection>);

const OPEN: &str = "a transaction has its connection until it ends";

impl Transaction {
    pub async fn commit(mut self) -> Result<()> {
        self.0.take().expect(OPEN).end(sql("COMMIT")).await
    }
}

impl Deref for Transaction {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        self.0.as_ref().expect(OPEN)
    }
}

impl DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut Connection {
        self.0.as_mut().expect(OPEN)
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if let Some(connection) = self.0.take().filter(|connection| connection.is_sound) {
            tokio::spawn(connection.end(sql("ROLLBACK")));
        }
    }
}
