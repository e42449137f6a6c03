//! One patient's row or object is stuck, and nobody else notices.

use futures::future::join_all;
use medchain_proto::audit::LogHead;
use medchain_sdk::client::ListFilter;
use medchain_testnet::free_port;
use medchain_tests::MailServer;
use sqlx::{AssertSqlSafe, PgConnection};

use super::chaos::impatient;
use super::{assert_scrub_passes, metric, wait_for_metric, wait_for_no_staging};
use crate::keys::all_files;
use crate::prelude::*;
use crate::refusals::object_name;

/// Holds the rows until the connection is dropped.
async fn hold(world: &World, hospital: u64, table: &str, patient: &Person) -> PgConnection {
    let mut connection = world.database(hospital).await;
    let lock = format!("BEGIN; SELECT FROM {table} WHERE patient = '{patient}' FOR UPDATE");
    let held = sqlx::raw_sql(AssertSqlSafe(lock)).execute(&mut connection).await.unwrap().rows_affected();
    assert!(held > 0, "{patient} has no row in {table}");
    connection
}

fn propose_recovery(world: &World, hospital: u64, patient: &Person) {
    world.json(patient, "patient recovery allow");
    let token = world.json(&Person::random(), &format!("patient recovery request {patient}"))["token"].take();
    let propose = format!("hospital propose-recovery {patient} --recovery-token {}", text(&token));
    world.json(&world.account(&format!("admin{hospital}")), &propose);
}

#[tokio::test]
async fn a_locked_log_fails_its_own_patient_alone_and_loses_nothing() {
    let world = World::start(Options::new(1, 1)).await;
    world.restart_hospital(1, &impatient()).await;
    let ((stuck, doctor), (other, theirs)) = tokio::join!(world.visit(1), world.visit(1));
    let anchors = [world.put(1, &doctor, &stuck, b"{}").await, world.put(1, &theirs, &other, b"{}").await];
    let lock = hold(&world, 1, "log_heads", &stuck).await;

    // More requests than there are connections, and work that the chain asks for.
    propose_recovery(&world, 1, &stuck);
    let hospital = world.hospital(1);
    let reads = join_all((0..40).map(|_| hospital.read(&doctor.key, &anchors[0])));
    let refused = async { tokio::join!(reads, world.try_put(1, &doctor, &stuck, b"anchored, and stuck", Value::Null)) };
    let bystander = async {
        for _ in 0..5 {
            world.read(&theirs, &anchors[1]).await.unwrap();
            world.put(1, &theirs, &other, b"{}").await;
            let waiting =
                "pg_stat_activity WHERE datname = current_database() AND wait_event IN ('transactionid', 'tuple')
                           AND query LIKE '%log_heads%'";
            assert_eq!(world.count(1, waiting).await, 0, "a batch waits for the locked row");
        }
        world.wait_for_log_anchors(1, &other).await;
    };
    let ((reads, write), ()) = eventually_ends(async { tokio::join!(refused, bystander) }).await;
    assert!(reads.into_iter().all(|read| refusal(read) == Code::StorageUnavailable));
    assert_eq!(refusal(write), Code::StorageUnavailable);
    let anchored = world.prover().get::<LogHead>(&(hospital.id(), other.id())).await.unwrap().unwrap();
    assert_eq!(anchored.length, 11);

    // The staged row outlives its deadline, since the chain has its anchor.
    wait_for_metric(&world, 1, r#"failing_tasks{queue="chain"}"#, |count| count == 2).await;
    let is_late = async || {
        let followed = metric(&world, 1, "block_timestamp_seconds").await?;
        (world.count(1, &format!("versions WHERE state = 'staged' AND deadline + 5 < {followed}")).await == 1)
            .then_some(())
    };
    eventually("the deadline passed", is_late).await;

    drop(lock);
    eventually("every task was done", async || (world.count(1, "tasks").await == 0).then_some(())).await;
    assert_eq!(column(&world.json(&stuck, "doc list"), "status"), ["available"; 2]);
    assert_eq!(world.count(1, "log_entries WHERE operation = 'PROPOSE_RECOVERY'").await, 1);
    assert_eq!(world.count(1, "log_entries WHERE outcome = 'storage_unavailable'").await, 41);
    assert_eq!(world.json(&stuck, "log --verify")["verified"], true);
    assert_scrub_passes(&world, 1);
}

#[tokio::test]
async fn an_erasure_under_a_locked_log_is_logged_later_and_a_heap_of_stuck_tasks_holds_up_no_other() {
    let world = World::start(Options::new(1, 1)).await;
    let ((stuck, doctor), other) = (world.visit(1).await, world.patient().await);
    world.put(1, &doctor, &stuck, b"{}").await;
    let lock = hold(&world, 1, "log_heads", &stuck).await;

    // Each waits 5 s for the log, so working them off first would outlast the test.
    let heap = format!(
        "INSERT INTO tasks (queue, patient, kind, task) SELECT 'chain', '{stuck}', 'log_recovery', json_build_object(
             'kind', 'log_recovery', 'change', n, 'hospital_id', 1, 'actor', '', 'operation', 'PROPOSE_RECOVERY', 'height', 1
         )::text FROM generate_series(1, 200) n"
    );
    world.tamper(1, &heap).await;
    propose_recovery(&world, 1, &other);
    let logged = format!("log_entries WHERE patient = '{other}'");
    eventually("the other's was logged", async || (world.count(1, &logged).await == 1).then_some(())).await;
    world.tamper(1, "DELETE FROM tasks WHERE kind = 'log_recovery'").await;

    world.fails(&stuck, "patient erase --hospital 1 --yes", "it took effect");
    drop(lock);
    let erasures = "log_entries WHERE operation = 'ERASE_RECORD' AND outcome = 'allowed'";
    eventually("the erasure was logged", async || (world.count(1, erasures).await == 1).then_some(())).await;
    assert_eq!(world.json(&stuck, "log --verify")["verified"], true);
}

#[tokio::test]
async fn a_row_that_postgres_refuses_takes_no_other_in_its_batch_with_it() {
    let world = World::start(Options::new(1, 1)).await;
    let ((refused, doctor), (other, theirs)) = tokio::join!(world.visit(1), world.visit(1));
    let rule = format!("ALTER TABLE log_entries ADD CHECK (patient <> '{refused}'); SELECT 1");
    world.tamper(1, &rule).await;

    let (hospital, all) = (world.hospital(1), ListFilter::default());
    let askers = [(&doctor, &refused), (&theirs, &other)].into_iter().cycle().take(60);
    let answers = join_all(askers.map(|(doctor, patient)| hospital.list(&doctor.key, patient.id(), &all))).await;

    assert_eq!(Vec::from_iter(answers.iter().map(Result::is_ok)), [false, true].repeat(30));
    assert_eq!(world.count(1, "log_entries").await, 30);
}

#[tokio::test]
async fn an_object_that_cannot_be_deleted_raises_an_alert_and_holds_up_no_notice() {
    let world = World::start(Options::new(1, 2)).await;
    let mail = MailServer::new(&world);
    mail.start().await;
    world.restart_hospital(2, &mail.settings()).await;
    let ((erasing, doctor), other) = (world.visit(2).await, world.patient().await);
    world.json(&other, "patient notices set --email other@patient.example --hospital 2");
    let id = world.put(2, &doctor, &erasing, &vec![1; 5 << 20]).await.document_id;
    let (blobs, name) = (world.dir.join("hospital2/blobs"), object_name(&world, 2, &id, 0).await);
    World::shell(&blobs, &format!("rm {name}; mkdir {name}"));

    let erased = world.json(&erasing, "patient erase --hospital 2 --yes");
    assert_eq!(column(&erased, "deletion_pending"), [true]);
    assert_eq!(
        (world.count(2, &format!("patient_keys WHERE patient = '{erasing}'")).await, all_files(&blobs).len()),
        (0, 0)
    );

    propose_recovery(&world, 1, &other);
    world.json(&other, "emergency policy arbiter");
    world.json(&doctor, &format!("emergency request {other} --reason unconscious"));
    for words in ["hand the record to a new wallet", "EMERGENCY"] {
        eventually(words, async || {
            mail.inbox("other@patient.example").into_iter().find(|notice| notice.contains(words))
        })
        .await;
    }
    wait_for_metric(&world, 2, r#"failing_tasks{queue="deletion"}"#, |count| count == 1).await;
    assert!(world.process("hospital2").log().contains(&format!("cannot delete {name}")));

    // The task is in the database, so a restart does not forget it.
    world.process("hospital2").kill();
    World::shell(&blobs, &format!("rmdir {name}"));
    world.restart_hospital(2, &[]).await;
    wait_for_no_staging(&world, 2).await;
}

#[tokio::test]
async fn a_mirror_that_cannot_be_marked_is_not_believed_and_offline_writes_wait_for_their_own_patient_only() {
    let world = World::start(Options::new(1, 1)).await;
    let ((stuck, doctor), (other, theirs)) = tokio::join!(world.visit(1), world.visit(1));
    let online = world.offline_settings();
    let cut_off = [online.clone(), vec![format!("chain.nodes=127.0.0.1:{}", free_port().unwrap())]].concat();
    world.restart_hospital(1, &online).await;
    [&stuck, &other].iter().for_each(|patient| drop(world.json(patient, "patient offline allow")));
    world.wait_for_mirrors(1, 2).await;
    world.restart_unready(1, &cut_off).await;
    for (doctor, patient) in [(&doctor, &stuck), (&theirs, &other)] {
        assert!(world.try_put(1, doctor, patient, b"offline", Value::Null).await.unwrap().pending);
    }

    let locks = [hold(&world, 1, "log_heads", &stuck).await, hold(&world, 1, "preferences", &stuck).await];
    world.restart_hospital(1, &online).await;
    let is_anchored =
        async |count| (world.count(1, "offline_writes WHERE state = 'anchored'").await == count).then_some(());
    eventually("the later write was anchored", async || is_anchored(1).await).await;
    wait_for_metric(&world, 1, r#"failing_tasks{queue="offline"}"#, |count| count == 1).await;

    let height = world.json(&stuck, &format!("access revoke {doctor} --hospital 1"))["height"].take();
    let followed = format!("follower WHERE height > {height}");
    world.patient().await;
    eventually("the follower went on", async || (world.count(1, &followed).await == 1).then_some(())).await;
    world.restart_unready(1, &cut_off).await;
    let listed = world.hospital(1).list(&doctor.key, stuck.id(), &ListFilter::default()).await;
    assert_eq!(refusal(listed), Code::ChainUnavailable);

    drop(locks);
    world.restart_hospital(1, &online).await;
    eventually("the first write was anchored", async || is_anchored(2).await).await;
    world.wait_for_mirrors(1, 2).await;
}

#[tokio::test]
async fn a_scrub_that_meets_an_error_goes_on_and_finishes_once_it_is_mended() {
    let world = World::start(Options::new(1, 2)).await;
    let ((unreadable, doctor), (altered, theirs)) = tokio::join!(world.visit(2), world.visit(2));
    let id = world.put(2, &doctor, &unreadable, b"a scan").await.document_id;
    world.put(2, &theirs, &altered, b"{}").await;
    let (blobs, name) = (world.dir.join("hospital2/blobs"), object_name(&world, 2, &id, 0).await);
    World::shell(&blobs, &format!("mv {name} aside; mkdir {name}"));
    world.tamper(2, &format!("UPDATE versions SET content = content || '\\x00' WHERE patient = '{altered}'")).await;

    let (passed, said) = world.operate(2, "verify");
    assert!(!passed && said.contains(&format!("{unreadable}: not checked: {id} version 1")), "{said}");
    assert!(said.contains(&format!("{altered}: link 1 of the record chain")), "{said}");

    world.tamper(2, "UPDATE scrub SET started_at = 0").await;
    wait_for_metric(&world, 2, r#"failing_tasks{queue="scrub"}"#, |count| count == 1).await;
    wait_for_metric(&world, 2, "integrity_violations_total", |count| count == 1).await;
    assert_eq!(metric(&world, 2, "scrub_finished_timestamp_seconds").await, Some(0));
    assert!(metric(&world, 2, "scrub_overdue_timestamp_seconds").await > Some(medchain_sdk::time::now()));

    World::shell(&blobs, &format!("rmdir {name}; mv aside {name}"));
    world.restart_hospital(2, &[]).await;
    wait_for_metric(&world, 2, "scrub_finished_timestamp_seconds", |time| time > 0).await;
    assert_eq!(metric(&world, 2, "scrub_faults").await, Some(1));
}
