//! A server that has gone silent, and a Postgres that cannot write or stands behind PgBouncer.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use medchain_testnet::{free_port, tools};
use medchain_tests::MailServer;
use nix::sys::signal::Signal;
use sqlx::Executor;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::net::{TcpListener, TcpStream};

use super::{metric, signal_all, wait_for_metric};
use crate::prelude::*;
use crate::s3::readiness;

/// Passes connections on, until it forgets them as a firewall does: they then stay open, and nothing arrives.
struct Firewall {
    port: u16,
    restarts: Arc<AtomicU64>,
}

impl Firewall {
    async fn before(origin: u16) -> Self {
        let firewall = Self { port: free_port().unwrap(), restarts: Arc::default() };
        let (listener, restarts) =
            (TcpListener::bind(("127.0.0.1", firewall.port)).await.unwrap(), firewall.restarts.clone());
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                let (client, server) =
                    (client.into_split(), TcpStream::connect(("127.0.0.1", origin)).await.unwrap().into_split());
                tokio::spawn(Self::pass(client.0, server.1, restarts.clone()));
                tokio::spawn(Self::pass(server.0, client.1, restarts.clone()));
            }
        });
        firewall
    }

    async fn pass(mut from: OwnedReadHalf, mut to: OwnedWriteHalf, restarts: Arc<AtomicU64>) {
        let (born, mut buffer) = (restarts.load(Relaxed), vec![0; 1 << 16]);
        while let Ok(count @ 1..) = from.read(&mut buffer).await {
            if restarts.load(Relaxed) == born && to.write_all(&buffer[..count]).await.is_err() {
                return;
            }
        }
        // Nor does the other side hear that this one has hung up.
        if restarts.load(Relaxed) != born {
            std::future::pending::<()>().await;
        }
    }

    fn forget_connections(&self) {
        self.restarts.fetch_add(1, Relaxed);
    }
}

fn database_at(world: &World, port: u16) -> String {
    let url = world.plan_of(1).database_url.replace(&format!(":{}/", world.plan.postgres_port), &format!(":{port}/"));
    format!("database.url={url}")
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn connections_that_die_in_silence_are_replaced() {
    let world = World::start(Options::new(1, 1)).await;
    let (postgres, node) =
        (Firewall::before(world.plan.postgres_port).await, Firewall::before(world.plan.nodes[0].grpc).await);
    let settings = ["database.timeout_seconds=6".into(), "database.connections=4".into()];
    let addresses = [database_at(&world, postgres.port), format!("chain.nodes=127.0.0.1:{}", node.port)];
    world.restart_hospital(1, &[settings, addresses].concat()).await;
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"{}").await;

    for firewall in [postgres, node] {
        firewall.forget_connections();
        let forgotten_at = medchain_sdk::time::now();
        eventually_ends(eventually("a read passed", async || world.read(&doctor, &anchor).await.ok())).await;
        for job in ["follow", "chain_tasks", "log_late", "anchor_logs", "send_notices", "replay", "delete", "scrub"] {
            let name = format!(r#"job_last_success_timestamp_seconds{{name="{job}"}}"#);
            wait_for_metric(&world, 1, &name, |time| time > forgotten_at).await;
        }
        world.put(1, &doctor, &patient, b"{}").await;
    }
    assert!(metric(&world, 1, r#"job_failures_total{name="follow"}"#).await > Some(0));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_silent_blob_store_or_mail_server_fails_only_what_needs_it() {
    let world = World::start(Options::new(1, 1)).await;
    let mail = MailServer::new(&world);
    mail.start().await;
    world.restart_hospital(1, &mail.settings()).await;
    let ((patient, doctor), (notified, theirs)) = tokio::join!(world.visit(1), world.visit(1));
    let (json, scan) = (world.put(1, &doctor, &patient, b"{}").await, world.put(1, &doctor, &patient, b"a scan").await);
    let gated = world.put(1, &theirs, &notified, b"{}").await;
    world.json(&notified, "patient notices set --email notified@patient.example --notify-on-access --hospital 1");

    let servers = [world.process("s3"), world.process("mail")];
    servers.iter().for_each(|server| signal_all(server, Signal::SIGSTOP));
    let reads =
        async { tokio::join!(world.read(&doctor, &scan), world.read(&theirs, &gated), world.read(&doctor, &json)) };
    let (scan_read, gated_read, json_read) = eventually_ends(reads).await;
    servers.iter().for_each(|server| signal_all(server, Signal::SIGCONT));

    assert_eq!([scan_read, gated_read].map(refusal), [Code::StorageUnavailable, Code::NotificationUnavailable]);
    assert_eq!(json_read.unwrap(), b"{}");
    assert_eq!(world.read(&doctor, &scan).await.unwrap(), b"a scan");
}

#[tokio::test]
async fn it_is_not_ready_while_requests_would_hang_or_on_a_standby() {
    let world = World::start(Options::new(1, 1)).await;
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"{}").await;
    let recovers = async || {
        eventually("it was ready", async || (readiness(&world).await == 200).then_some(())).await;
        eventually("a read passed", async || world.read(&doctor, &anchor).await.ok()).await;
    };

    let mut lock = world.database(1).await;
    lock.execute("BEGIN; LOCK log_entries").await.unwrap();
    let (status, read) = eventually_ends(async { tokio::join!(readiness(&world), world.read(&doctor, &anchor)) }).await;
    assert_eq!((status, refusal(read)), (503, Code::StorageUnavailable));
    drop(lock);
    recovers().await;

    world.process("postgres").stop();
    std::fs::write(world.dir.join("postgres/data/standby.signal"), "").unwrap();
    world.start_postgres().await.unwrap();
    let mut standby = world.database(1).await;
    let has_met_it = async || {
        assert_eq!(readiness(&world).await, 503);
        world.process("hospital1").log().contains("read-only transaction").then_some(())
    };
    eventually("the service reached the standby", has_met_it).await;
    // Once for each connection that may still lead to the old server.
    for _ in 0..20 {
        assert_eq!(readiness(&world).await, 503);
    }
    standby.execute("SELECT pg_promote()").await.unwrap();
    recovers().await;
}

#[tokio::test]
async fn it_works_through_pgbouncer_as_it_comes() {
    let world = World::start(Options::new(1, 1)).await;
    let (port, plan) = (free_port().unwrap(), &world.plan);
    let users = world.file("users", format!("\"medchain\" \"{}\"\n", plan.postgres_password));
    let configuration = format!(
        "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
         unix_socket_dir =\nauth_type = scram-sha-256\nauth_file = {users}\n",
        plan.postgres_port
    );
    let mut pgbouncer = tools::command("pgbouncer").unwrap();
    if nix::unistd::geteuid().is_root() {
        pgbouncer.args(["--user", "postgres"]);
    }
    let process = world.process("pgbouncer");
    process.start(pgbouncer.arg(world.file("pgbouncer.ini", configuration))).unwrap();
    process.wait_until(async || TcpStream::connect(("127.0.0.1", port)).await.is_ok()).await.unwrap();

    // The second start gets sessions that the first has used.
    let (patient, doctor) = world.visit(1).await;
    for content in [b"first", b"again"] {
        world.restart_hospital(1, &[database_at(&world, port)]).await;
        assert_eq!(world.read(&doctor, &world.put(1, &doctor, &patient, content).await).await.unwrap(), content);
    }
    let (passed, said) = world.operate(1, &format!("verify --set {}", database_at(&world, port)));
    assert!(passed && said.contains("2 versions"), "{said}");
}

/// The scans of a table, and the rows that they read. A session reports them when it ends.
async fn scanned(world: &World, table: &str) -> (i64, i64) {
    let others = "pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()";
    eventually("all sessions ended", async || (world.count(1, others).await == 0).then_some(())).await;
    let select = sqlx::query_as(
        "SELECT seq_scan + idx_scan, seq_tup_read + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname = $1)::bigint
         FROM pg_stat_user_tables WHERE relname = $1",
    );
    select.bind(table).fetch_one(&mut world.database(1).await).await.unwrap()
}

#[tokio::test]
async fn one_patients_audit_and_the_offline_replay_read_no_whole_table() {
    let world = World::start(Options::new(1, 1)).await;
    let (patient, doctor) = world.visit(1).await;
    world.put(1, &doctor, &patient, b"{}").await;
    world.process("hospital1").stop();
    let fill = "INSERT INTO log_entries SELECT 'other' || n / 1500, n, time, height, actor, role, operation, outcome, document_id, version,
                    content_hash, '', '', '', previous, hash, session, consent, emergency_id, offline FROM log_entries, generate_series(1, 5000) n;
                INSERT INTO offline_writes SELECT n, 'other' || n, 0, '', '', '', '', 'anchored' FROM generate_series(1, 5000) n; ANALYZE";
    world.tamper(1, fill).await;

    let before = scanned(&world, "log_entries").await;
    assert_eq!(world.operate(1, &format!("audit --patient {patient}")).1.lines().count(), 1);
    let after = scanned(&world, "log_entries").await;
    assert!(after.0 > before.0 && after.1 - before.1 < 100, "{before:?} to {after:?}");
    assert_eq!(world.operate(1, "audit").1.lines().count(), 5001, "its pages leave nothing out");

    let before = scanned(&world, "offline_writes").await;
    world.restart_hospital(1, &[]).await;
    wait_for_metric(&world, 1, r#"job_last_success_timestamp_seconds{name="replay"}"#, |time| time > 0).await;
    world.process("hospital1").stop();
    let after = scanned(&world, "offline_writes").await;
    assert!(after.0 > before.0 && after.1 - before.1 < 100, "{before:?} to {after:?}");
}
