//! One fault at a chosen moment.

use std::time::Duration;

use medchain_proto::access::{MsgGrantAccess, MsgRevokeAccess};
use medchain_proto::document::RecordHead;
use medchain_proto::pack;
use medchain_proto::patient::QueryChangesRequest;
use medchain_sdk::client::Chain;
use medchain_sdk::time;
use medchain_testnet::NodePlan;
use nix::sys::signal::Signal;
use sqlx::Connection;

use super::chaos::impatient;
use super::small_disk::SmallDisk;
use super::{assert_scrub_passes, signal_engine, wait_for_no_staging};
use crate::keys::all_files;
use crate::prelude::*;

async fn record_length(world: &World, patient: &Person) -> u64 {
    world.prover().get::<RecordHead>(&patient.id()).await.unwrap().map_or(0, |head| head.length)
}

#[tokio::test]
async fn a_write_survives_a_kill_at_each_of_its_steps() {
    let world = World::start(Options::new(1, 2)).await;
    world.restart_hospital(2, &impatient()).await;
    let ((patient, doctor), hospital, content) = (world.visit(2).await, world.hospital(2), vec![9; 5 << 20]);
    let write = async |salt, is_whole: bool| {
        let (digests, mut upload) = World::upload(&content, salt, Value::Null);
        if !is_whole {
            upload = World::stalling(upload, content.len() as u64, &content[..9 << 19]);
        }
        hospital.write(&doctor.key, Operation::CreateDocument { patient: patient.id(), digests }, upload).await
    };
    let reaches = async |state: &str| {
        let rows = format!("versions WHERE state = '{state}'");
        eventually(state, async || (world.count(2, &rows).await > 0).then_some(())).await
    };
    let kill = || world.process("hospital2").kill();
    let [uploading, staged, anchored] = [(); 3].map(|()| Salt::random());

    let (answer, ()) = tokio::join!(write(uploading, false), async { (reaches("uploading").await, kill()).1 });
    assert!(answer.is_err());
    world.restart_hospital(2, &impatient()).await;

    // The engine dies with the transaction unread, so the staged row can never be anchored.
    signal_engine(&world, "node1", Signal::SIGSTOP);
    let (answer, ()) = tokio::join!(write(staged, true), async { (reaches("staged").await, kill()).1 });
    signal_engine(&world, "node1", Signal::SIGKILL);
    world.wait_for_node(&world.plan.nodes[0]).await.unwrap();
    assert!(answer.is_err() && record_length(&world, &patient).await == 0);
    world.restart_hospital(2, &impatient()).await;

    // A lock on the logs holds the write between its anchor and its publication.
    let mut database = world.database(2).await;
    let mut lock = database.begin().await.unwrap();
    sqlx::query("LOCK log_entries").execute(&mut *lock).await.unwrap();
    let is_anchored = async || (record_length(&world, &patient).await == 1).then_some(());
    let (answer, ()) =
        tokio::join!(write(anchored, true), async { (eventually("it was anchored", is_anchored).await, kill()).1 });
    lock.rollback().await.unwrap();
    assert!(answer.is_err());
    world.restart_hospital(2, &impatient()).await;
    reaches("published").await;

    assert!(!write(anchored, true).await.unwrap().created);
    assert!(write(staged, true).await.unwrap().created && write(uploading, true).await.unwrap().created);
    assert_eq!(record_length(&world, &patient).await, 3);
    wait_for_no_staging(&world, 2).await;
    assert_eq!(all_files(&world.dir.join("hospital2/blobs")).len(), 3 * 3, "three objects for each, and no orphan");
    assert_scrub_passes(&world, 2);
}

#[tokio::test]
async fn a_halt_keeps_no_grant_alive_and_a_node_that_is_behind_is_not_believed() {
    let world = World::start(Options::new(1, 1)).await;
    let (spare, genesis) = (NodePlan::local("spare").unwrap(), world.genesis().display().to_string());
    world.init_node(&spare, &["--genesis", &genesis, "--peers", &world.peers("spare").unwrap()]).unwrap();
    world.start_node("spare", &[]).unwrap();
    let (first, (patient, doctor)) = (&world.plan.nodes[0], world.visit(1).await);
    let anchor = world.put(1, &doctor, &patient, b"{}").await;
    let follower = Chain::new(&spare.url(spare.grpc)).unwrap();
    let reaches = async |height| {
        eventually("the spare caught up", async || follower.status().await.ok().filter(|at| at.height >= height)).await
    };
    reaches(anchor.height).await;

    // The spare still holds the grant when the hospital's own node fails.
    let nodes = format!("chain.nodes={},{}", first.url(first.grpc), spare.url(spare.grpc));
    let settings = [nodes, "chain.max_block_age_seconds=3600".into()];
    world.restart_hospital(1, &settings).await;
    signal_engine(&world, "spare", Signal::SIGSTOP);
    let revoked = world.json(&patient, &format!("access revoke {doctor} --hospital 1"));
    assert_eq!(refusal(world.read(&doctor, &anchor).await), Code::Forbidden);
    let (hospital, node) = (world.hospital(1), world.process("node1"));
    let followed = format!("follower WHERE height >= {}", revoked["height"]);
    eventually("the height was stored", async || (world.count(1, &followed).await == 1).then_some(())).await;
    node.stop();
    assert_eq!(refusal(hospital.read(&doctor.key, &anchor).await), Code::ChainUnavailable);
    // Nor after a restart, or at another replica.
    world.restart_unready(1, &settings).await;
    let refused = world.hospital(1).read(&doctor.key, &anchor).await.err().unwrap();
    assert!(refused.to_string().contains(", behind "), "{refused}");

    world.start_node("node1", &[]).unwrap();
    signal_engine(&world, "spare", Signal::SIGCONT);
    world.wait_for_node(first).await.unwrap();
    let ends = time::now() + 25;
    world.grant(&patient, &doctor, "hospital:1", 7, 25).await;
    reaches(world.node().status().await.unwrap().height + 1).await;
    // The engine may freeze with its last block not yet passed on, and must then run a little longer.
    let halts_level = async || {
        signal_engine(&world, "node1", Signal::SIGCONT);
        tokio::time::sleep(Duration::from_millis(300)).await;
        signal_engine(&world, "node1", Signal::SIGSTOP);
        tokio::time::sleep(Duration::from_millis(300)).await;
        (follower.status().await.ok()?.height >= world.node().status().await.ok()?.height).then_some(())
    };
    eventually("the spare had the last block", halts_level).await;
    node.kill();
    assert!(hospital.read(&patient.key, &anchor).await.is_ok(), "the hospital moves to the spare");
    tokio::time::sleep(Duration::from_secs((ends + 2).saturating_sub(time::now()))).await;
    assert_eq!(refusal(hospital.read(&doctor.key, &anchor).await), Code::Forbidden);
}

#[tokio::test]
async fn a_burst_of_5000_events_in_one_block_loses_no_revocation() {
    let world = World::start(Options::new(1, 1)).await;
    let (doctor, patients, chain) =
        (world.doctor(1).await, Vec::from_iter((0..50).map(|_| Person::random())), world.node());
    world.add_patients(&Vec::from_iter(patients.iter().map(|patient| patient.key.clone()))).await.unwrap();
    // Only the offline mirror learns of a revocation from the follower. The last two patients have one.
    world.restart_hospital(1, &world.offline_settings()).await;
    world.grant(&patients[48], &doctor, "hospital:1", 2, 3600).await;
    patients[48..].iter().for_each(|patient| drop(world.json(patient, "patient offline allow")));
    world.wait_for_mirrors(1, 2).await;
    world.process("node1").stop();
    world.set_engine_option("node1", "consensus", "timeout_commit", "8s").unwrap();
    world.start_node("node1", &[]).unwrap();
    world.wait_for_node(&world.plan.nodes[0]).await.unwrap();

    // Each message makes two events. Every other patient ends on a revocation.
    let burst = |(number, person): (usize, &Person)| {
        let (patient, doctor, scope) = (person.to_string(), doctor.to_string(), "hospital:1".to_owned());
        let revoke = pack(&MsgRevokeAccess { patient: patient.clone(), doctor: doctor.clone(), scope: scope.clone() });
        let grant = pack(&MsgGrantAccess {
            patient,
            doctor,
            scope,
            rights: 2,
            expires_at: time::now() + 3600,
            categories: Vec::new(),
        });
        let (chain, key) = (&chain, person.key.clone());
        async move {
            chain
                .submit(&key, [grant, revoke].into_iter().cycle().take(50 + number % 2).collect())
                .await
                .unwrap()
                .height
        }
    };
    let height = eventually("one block held them all", async || {
        let heights = futures::future::join_all(patients.iter().enumerate().map(burst)).await;
        heights.iter().all(|height| *height == heights[0]).then_some(heights[0])
    })
    .await;
    let check = async |from: usize| {
        for (number, patient) in patients.iter().enumerate().skip(from) {
            let listed = world.hospital(1).list(&doctor.key, patient.id(), &Default::default()).await;
            assert_eq!(listed.map_err(|error| error.is(Code::Forbidden)).err(), (number % 2 == 0).then_some(true));
        }
    };
    check(0).await;

    let (mut cursor, mut in_block) = (Vec::new(), 0);
    while let page = chain.query(QueryChangesRequest { cursor: cursor.clone() }).await.unwrap()
        && !page.entries.is_empty()
    {
        in_block += page.entries.iter().filter(|change| change.height == height).count();
        cursor = page.cursor;
    }
    assert_eq!(2 * in_block, 5050);
    world.wait_for_mirrors(1, 2).await;
    world.process("node1").stop();
    check(48).await;
}

#[tokio::test]
async fn a_full_disk_refuses_writes_loses_nothing_and_needs_only_room() {
    let world = World::start(Options::new(1, 2)).await;
    let ((patient, doctor), hospital) = (world.visit(2).await, world.hospital(2));
    let kept = world.put(2, &doctor, &patient, b"kept").await;
    let mut service = world.hospital_svc(world.plan_of(2)).unwrap();
    service.arg("serve").args(impatient().iter().flat_map(|setting| ["--set", setting]));
    let blobs = SmallDisk::under(&world, "hospital2", "hospital2/blobs", &service);
    let state = SmallDisk::under(&world, "node1", "node1/data", world.medchaind("node1").unwrap().arg("start"));
    let write = async || world.try_put(2, &doctor, &patient, &[7; 100_000], Value::Null).await;
    let mut written = vec![eventually("both were up", async || write().await.ok()).await];

    for (disk, expected) in [(&blobs, Code::StorageUnavailable), (&state, Code::ChainUnavailable)] {
        disk.fill();
        let refused = loop {
            match write().await {
                Ok(answer) => written.push(answer),
                refused => break refusal(refused),
            }
        };
        assert_eq!(refused, expected);
        disk.make_room();
        written.push(eventually("writes went on", async || write().await.ok()).await);
    }
    assert_eq!(hospital.read(&doctor.key, &kept).await.unwrap().bytes().await.unwrap(), b"kept");
    for answer in written {
        let anchor = world.anchor(&answer.written.document_id, 1).await;
        assert_eq!(world.read(&doctor, &anchor).await.unwrap(), [7; 100_000]);
    }
    wait_for_no_staging(&world, 2).await;
    let (passed, said) = world.operate(2, &format!("verify --set blobs.folder={}", blobs.path.display()));
    assert!(passed, "{said}");
}
