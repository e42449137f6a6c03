//! The Postgres pool, its sessions and its migrations.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::Context;
use medchain_sdk::format;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection as _, Executor, PgConnection, PgPool, SqlSafeStr};
use tokio::time::timeout;

use super::connection::{Connection, PING_TIME, Record, Transaction};
use super::error::Result;
use super::statement::{Statement, sql};
use crate::settings;

/// In order. A released one never changes: `sqlx` compares their checksums.
const MIGRATIONS: &[(&str, &str)] = &[
    ("initial", include_str!("../../migrations/0001_initial.sql")),
    ("version 2", include_str!("../../migrations/0002_version_2.sql")),
];

/// The longest wait for a row or a table that another transaction holds.
pub(super) const LOCK_TIME: Duration = Duration::from_secs(5);
const CONNECT_TIME: Duration = Duration::from_secs(10);
const MIGRATION_TIME: Duration = Duration::from_secs(3600);
/// A connection that has rested for longer is pinged before it is used.
const TRUSTED_REST: Duration = Duration::from_secs(2);
const PATIENTS_PER_PAGE: usize = 1000;

#[derive(Clone)]
pub struct Database {
    pool: PgPool,
    patience: Duration,
}

/// Sent as statements, since PgBouncer refuses them as start-up options.
///
/// Planning a batch's statement anew each time costs more than running it. The last setting frees the locks of a
/// replica that has vanished.
fn session(seconds: u64) -> String {
    format!(
        "SET client_min_messages = warning; SET plan_cache_mode = force_generic_plan; SET jit = off;
         SET lock_timeout = '{}s'; SET statement_timeout = '{seconds}s'; SET idle_in_transaction_session_timeout = '{seconds}s'",
        LOCK_TIME.as_secs()
    )
}

async fn migrate(mut connection: PgConnection) -> anyhow::Result<()> {
    connection.execute("SET lock_timeout = 0; SET statement_timeout = 0").await?;
    let migrations = (1..).zip(MIGRATIONS).map(|(version, (name, sql))| {
        Migration::new(version, Cow::Borrowed(name), MigrationType::Simple, sql.into_sql_str(), false)
    });
    let migrated = Migrator::with_migrations(migrations.collect()).run(&mut connection).await;
    if let Err(MigrateError::VersionMissing(found)) = migrated {
        format::require("the database", found.unsigned_abs(), MIGRATIONS.len() as u64)?;
    }
    migrated.context("cannot migrate the database")?;
    Ok(connection.close().await?)
}

impl Database {
    pub async fn open(settings: &settings::Database) -> anyhow::Result<Self> {
        // The parser's message could quote the password.
        let options: PgConnectOptions = settings.url.parse().ok().context("database.url is not a postgres:// URL")?;
        let seconds = settings.timeout_seconds;
        let pool = PgPoolOptions::new()
            .max_connections(settings.connections)
            .acquire_timeout(CONNECT_TIME)
            .after_connect(move |connection, _| {
                Box::pin(async move { connection.execute(AssertSqlSafe(session(seconds))).await.map(drop) })
            })
            .test_before_acquire(false)
            .before_acquire(|connection, about| {
                Box::pin(async move {
                    if about.idle_for > TRUSTED_REST {
                        timeout(PING_TIME, connection.ping()).await.map_err(std::io::Error::from)??;
                    }
                    Ok(true)
                })
            })
            .connect_lazy_with(options.disable_statement_logging().extra_float_digits(None));

        let first = pool.acquire().await.context("database.url: cannot reach Postgres")?.detach();
        timeout(MIGRATION_TIME, migrate(first)).await.context("cannot migrate the database within an hour")??;
        // A little more than Postgres gives a statement, so that its own refusal comes first.
        Ok(Self { pool, patience: Duration::from_secs(seconds) + PING_TIME })
    }

    pub async fn connection(&self) -> Result<Connection> {
        Ok(Connection::new(self.pool.acquire().await?, self.patience))
    }

    pub async fn begin(&self) -> Result<Transaction> {
        self.connection().await?.begin().await
    }

    pub(super) async fn execute(&self, statement: Statement) -> Result<u64> {
        self.connection().await?.execute(statement).await
    }

    pub(super) async fn all<T: Record>(&self, statement: Statement) -> Result<Vec<T>> {
        self.connection().await?.all(statement).await
    }

    pub(super) async fn optional<T: Record>(&self, statement: Statement) -> Result<Option<T>> {
        self.connection().await?.optional(statement).await
    }

    /// For a statement that always gives a row.
    pub(super) async fn one<T: Record>(&self, statement: Statement) -> Result<T> {
        Ok(self.optional(statement).await?.ok_or(sqlx::Error::RowNotFound)?)
    }

    /// Reads a large table's patients in pages. `select` gives those from $1 on, in order, and $2 at most.
    pub(super) async fn patients(&self, select: &'static str) -> Result<BTreeSet<String>> {
        let (mut all, mut from) = (BTreeSet::new(), String::new());
        loop {
            let page: Vec<(String,)> = self.all(sql(select).bind(&from).number(PATIENTS_PER_PAGE as u64)).await?;
            let next = page.get(PATIENTS_PER_PAGE - 1).cloned();
            all.extend(page.into_iter().map(|(patient,)| patient));
            let Some((last,)) = next else { return Ok(all) };
            from = last;
        }
    }
}
