//! SQLite on a thread of its own. Whatever is waiting shares one transaction, and so one sync.

use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use medchain_sdk::format;
use rusqlite::{Connection, TransactionBehavior};
use tokio::sync::oneshot;

const FORMAT: u32 = 1;
const MAX_SHARED: usize = 512;
/// For another process's transaction.
const BUSY_TIME: Duration = Duration::from_secs(30);
/// For a disk that hangs.
const ANSWER_TIME: Duration = Duration::from_secs(120);

/// Gives its caller the answer, once it is told how the commit went.
type Reply = Box<dyn FnOnce(&rusqlite::Result<()>)>;
type Job = Box<dyn FnOnce(&Connection) -> Reply + Send>;

#[derive(Clone)]
pub struct Database(mpsc::Sender<Job>);

/// Makes the tables if there are none, and gives the key check that is stored.
fn prepare(connection: &mut Connection, key_check: &[u8]) -> Result<Vec<u8>> {
    connection.busy_timeout(BUSY_TIME)?;
    connection.set_prepared_statement_cache_capacity(64);
    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = FAST")?;

    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    match transaction.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))? {
        0 => {
            transaction.execute_batch(include_str!("schema.sql"))?;
            transaction.execute("INSERT INTO spool VALUES (?, 0)", [key_check])?;
            transaction.pragma_update(None, "user_version", FORMAT)?;
        }
        found => format::require("the spool", found.into(), FORMAT.into())?,
    }
    let stored = transaction.query_one("SELECT key_check FROM spool", [], |row| row.get(0))?;
    Ok(transaction.commit().map(|()| stored)?)
}

fn execute(connection: &Connection, sql: &str) -> rusqlite::Result<()> {
    connection.prepare_cached(sql)?.execute([]).map(drop)
}

/// One job's failure undoes only its own changes.
fn alone<T>(connection: &Connection, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
    anyhow::ensure!(!connection.is_autocommit(), "the spool's database is locked, or its disk is full");
    execute(connection, "SAVEPOINT job")?;
    let outcome = work(connection);
    if outcome.is_err() {
        let _ = execute(connection, "ROLLBACK TO job");
    }
    let released = execute(connection, "RELEASE job");
    outcome.and_then(|value| Ok(released.map(|()| value)?))
}

fn serve(connection: &Connection, jobs: &mpsc::Receiver<Job>) {
    while let Ok(first) = jobs.recv() {
        let begun = execute(connection, "BEGIN IMMEDIATE");
        let replies =
            Vec::from_iter([first].into_iter().chain(jobs.try_iter()).take(MAX_SHARED).map(|job| job(connection)));

        let committed = begun.and_then(|()| execute(connection, "COMMIT"));
        if committed.is_err() {
            let _ = execute(connection, "ROLLBACK");
        }
        replies.into_iter().for_each(|reply| reply(&committed));
    }
}

impl Database {
    /// Also gives the key check that the spool was made with.
    pub fn open(path: &Path, key_check: &[u8]) -> Result<(Self, Vec<u8>)> {
        let named = || path.display().to_string();
        let mut connection = Connection::open(path).with_context(named)?;
        let stored = prepare(&mut connection, key_check).with_context(named)?;

        let (sender, jobs) = mpsc::channel();
        std::thread::Builder::new().name("spool".into()).spawn(move || serve(&connection, &jobs))?;
        Ok((Self(sender), stored))
    }

    /// All of `work` happens or none of it, and it is on disk when this returns.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (answer, answered) = oneshot::channel();
        let job = move |connection: &Connection| -> Reply {
            let outcome = alone(connection, work);
            Box::new(move |committed| {
                let failure = committed.as_ref().err().map(|error| anyhow!("the spool could not be written: {error}"));
                let _ = answer.send(outcome.and_then(|value| failure.map_or(Ok(value), Err)));
            })
        };

        let stopped = || anyhow!("the spool's thread has stopped");
        self.0.send(Box::new(job)).map_err(|_| stopped())?;
        tokio::time::timeout(ANSWER_TIME, answered)
            .await
            .context("the spool's disk does not answer")?
            .map_err(|_| stopped())?
    }
}
