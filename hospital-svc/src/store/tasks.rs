//! `tasks`: the durable queues of background work. Each task is for one patient, and fails by itself.

use medchain_proto::service::LogEntry;
use serde::{Deserialize, Serialize};

use super::notice_queue::Notice;
use super::statement::sql;
use super::{Connection, Database, Result};

const ADDED_AT_ONCE: usize = 1000;

/// Each has a job of its own, so slow work in one holds up no other.
#[derive(Clone, Copy, PartialEq)]
pub enum Queue {
    Chain,
    Log,
    Offline,
    Deletion,
    Scrub,
}

impl Queue {
    pub fn name(self) -> &'static str {
        match self {
            Self::Chain => "chain",
            Self::Log => "log",
            Self::Offline => "offline",
            Self::Deletion => "deletion",
            Self::Scrub => "scrub",
        }
    }
}

/// A stored format. A patient has each task once, so `change` tells apart those that two changes ask for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Task {
    Publish { document_id: String, version: u64 },
    Erase { change: u64 },
    Adopt { change: u64 },
    LogRecovery { change: u64, hospital_id: u64, actor: String, operation: String, height: u64 },
    Notify { change: u64, notice: Notice },
    OutdateMirror { change: u64 },
    Log { entry: Box<LogEntry> },
    Replay,
    Delete,
    Scrub,
}

impl Task {
    fn queue(&self) -> Queue {
        match self {
            Self::Log { .. } => Queue::Log,
            Self::Replay => Queue::Offline,
            Self::Delete => Queue::Deletion,
            Self::Scrub => Queue::Scrub,
            _ => Queue::Chain,
        }
    }
}

/// A task that this replica has taken.
pub struct Claim {
    pub id: i64,
    /// As it is stored, which after tampering is no address.
    pub patient: String,
    /// `None` if the row is damaged.
    pub task: Option<Task>,
    pub failures: u32,
}

/// What a queue still holds.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Backlog {
    Empty,
    OnlyFailing,
    Untried,
}

/// Adds each task for its patient, unless it is waiting already.
pub async fn add(connection: &mut Connection, tasks: &[(String, Task)]) -> Result<()> {
    for tasks in tasks.chunks(ADDED_AT_ONCE) {
        let insert = sql(
            "INSERT INTO tasks (queue, patient, kind, task)
             SELECT queue, patient, task::jsonb->>'kind', task FROM unnest($1::text[], $2::text[], $3::text[]) AS new (queue, patient, task)
             WHERE (SELECT true FROM tasks t WHERE t.patient = new.patient AND t.kind <> 'log' AND t.task = new.task LIMIT 1) IS NULL
             ON CONFLICT DO NOTHING",
        )
        .column(tasks, |(_, task)| task.queue().name())
        .column(tasks, |(patient, _)| patient.as_str())
        .column(tasks, |(_, task)| serde_json::to_string(task).unwrap_or_default());
        connection.execute(insert).await?;
    }
    Ok(())
}

/// As `add`, outside any transaction.
pub async fn add_now(database: &Database, tasks: &[(String, Task)]) -> Result<()> {
    if tasks.is_empty() { Ok(()) } else { add(&mut database.connection().await?, tasks).await }
}

/// Takes those that are due, new ones first, and none of a `busy` patient's. Nobody else takes them before `until`.
pub async fn claim(
    database: &Database,
    queue: Queue,
    busy: &[&str],
    limit: u64,
    now: u64,
    until: u64,
) -> Result<Vec<Claim>> {
    let take = sql("UPDATE tasks SET due = $4 WHERE id = ANY(ARRAY(
             SELECT id FROM tasks WHERE queue = $1 AND due <= $3 AND patient <> ALL($5) ORDER BY due, id LIMIT $2 FOR UPDATE SKIP LOCKED
         )) RETURNING id, patient, task, failures");
    let mut rows: Vec<(i64, String, String, i32)> =
        database.all(take.bind(queue.name()).number(limit).number(now).number(until).bind(busy)).await?;
    rows.sort();

    let claim = |(id, patient, task, failures): (_, _, String, i32)| Claim {
        id,
        patient,
        task: serde_json::from_str(&task).ok(),
        failures: failures.max(0) as u32,
    };
    Ok(rows.into_iter().map(claim).collect())
}

pub async fn postpone(database: &Database, claim: &Claim, failures: u32, due: u64) -> Result<()> {
    let update = sql("UPDATE tasks SET failures = $2, due = $3 WHERE id = $1");
    database.execute(update.bind(claim.id).bind(failures.min(i32::MAX as u32) as i32).number(due)).await.map(drop)
}

/// False if it was finished already. In the transaction of the task's own work, that makes the work happen once.
pub async fn finish(connection: &mut Connection, claim: &Claim) -> Result<bool> {
    Ok(connection.execute(sql("DELETE FROM tasks WHERE id = $1").bind(claim.id)).await? == 1)
}

pub async fn count_failing(database: &Database, queue: Queue) -> Result<i64> {
    let select = sql("SELECT count(*) FROM tasks WHERE queue = $1 AND failures > 0");
    database.one(select.bind(queue.name())).await.map(|(count,)| count)
}

pub async fn backlog(database: &Database, queue: Queue) -> Result<Backlog> {
    let select = sql(
        "SELECT EXISTS (SELECT FROM tasks WHERE queue = $1 AND failures = 0), EXISTS (SELECT FROM tasks WHERE queue = $1)",
    );
    Ok(match database.one(select.bind(queue.name())).await? {
        (true, _) => Backlog::Untried,
        (_, true) => Backlog::OnlyFailing,
        _ => Backlog::Empty,
    })
}

/// Whether a version of the patient's is anchored, and has still to be published or adopted.
pub async fn has_arrivals(database: &Database, patient: &str) -> Result<bool> {
    let select =
        sql("SELECT EXISTS (SELECT FROM tasks WHERE patient = $1 AND kind <> 'log' AND kind IN ('publish', 'adopt'))");
    database.one(select.bind(patient)).await.map(|(has,)| has)
}

#[test]
fn tasks_are_stored_under_the_kinds_that_statements_name() {
    let stored = |task: Task| serde_json::to_string(&task).unwrap();
    assert_eq!(
        stored(Task::Publish { document_id: "DOC-1".into(), version: 2 }),
        r#"{"kind":"publish","document_id":"DOC-1","version":2}"#
    );
    assert!(stored(Task::Log { entry: Box::default() }).starts_with(r#"{"kind":"log","entry":{"#));
    assert_eq!(stored(Task::Adopt { change: 3 }), r#"{"kind":"adopt","change":3}"#);
    assert_eq!(stored(Task::OutdateMirror { change: 4 }), r#"{"kind":"outdate_mirror","change":4}"#);
}
