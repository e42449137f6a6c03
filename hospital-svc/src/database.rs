//! The Postgres pool and its migrations.

use std::borrow::Cow;
use std::time::Duration;

use anyhow::Context;
use medchain_sdk::format;
use medchain_sdk::problem::{Code, Problem};
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, PgPool, SqlSafeStr};

use crate::settings;

/// In order. A released one never changes: `sqlx` compares their checksums.
const MIGRATIONS: &[(&str, &str)] = &[
    ("initial", include_str!("../migrations/0001_initial.sql")),
    ("protection", include_str!("../migrations/0002_protection.sql")),
];

/// Planning a batch's statement anew each time costs more than running it.
const SESSION: [(&str, &str); 3] =
    [("client_min_messages", "warning"), ("plan_cache_mode", "force_generic_plan"), ("jit", "off")];

pub async fn connect(settings: &settings::Database) -> anyhow::Result<PgPool> {
    // The parser's message could quote the password.
    let options: PgConnectOptions = settings.url.parse().ok().context("database.url is not a postgres:// URL")?;
    let pool = PgPoolOptions::new()
        .max_connections(settings.connections)
        .acquire_timeout(Duration::from_secs(10))
        .test_before_acquire(false)
        .connect_with(options.disable_statement_logging().options(SESSION))
        .await
        .context("database.url: cannot reach Postgres")?;
    let migrations = (1..).zip(MIGRATIONS).map(|(version, (name, sql))| {
        Migration::new(version, Cow::Borrowed(name), MigrationType::Simple, sql.into_sql_str(), false)
    });
    let migrated = Migrator::with_migrations(migrations.collect()).run(&pool).await;
    if let Err(MigrateError::VersionMissing(found)) = migrated {
        format::require("the database", found.unsigned_abs(), MIGRATIONS.len() as u64)?;
    }
    migrated.context("cannot migrate the database")?;
    Ok(pool)
}

pub trait OrUnavailable<T> {
    /// Logs the cause for the operator, and tells the caller only that storage failed.
    fn or_unavailable(self) -> Result<T, Problem>;
}

impl<T, E: std::fmt::Display> OrUnavailable<T> for Result<T, E> {
    fn or_unavailable(self) -> Result<T, Problem> {
        self.map_err(|error| {
            tracing::error!("storage failed: {error:#}");
            Code::StorageUnavailable.because("the hospital's storage is unavailable; try again")
        })
    }
}
