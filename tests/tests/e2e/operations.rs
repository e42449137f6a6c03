//! What a consortium does over the years.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use medchain_proto::access::MsgRevokeAccess;
use medchain_proto::cosmos::tx::v1beta1::{BroadcastMode, BroadcastTxRequest};
use medchain_proto::gov::MsgSignalVersion;
use medchain_proto::node::QueryLightBlockRequest;
use medchain_proto::pack;
use medchain_proto::patient::MsgRegisterPatient;
use medchain_sdk::client::Chain;
use medchain_sdk::tx::{self, Nonce};
use medchain_sdk::{SigningKey, random};
use medchain_testnet::{NodePlan, tools};

use crate::prelude::*;

/// Proposes it as `operator1`, has the voters say yes, and waits until it has run.
async fn pass(world: &World, voters: &[&Person], change: &str) {
    let id = world.json(voters[0], &format!("gov propose {change}"))["proposal_id"].take();
    voters.iter().for_each(|voter| drop(world.json(voter, &format!("gov vote {id} yes"))));
    eventually(change, async || {
        (world.json(voters[0], &format!("gov show {id}"))["status"] == "executed").then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_node_joins_from_a_snapshot_becomes_a_validator_and_takes_over() {
    let world = World::start(Options::new(1, 1)).await;
    let (founder, first) = (world.account("operator1"), &world.plan.nodes[0]);
    world.process("node1").stop();
    world
        .start_node("node1", &["--set", "storage.snapshot_interval=10", "--set", "storage.snapshots_kept=100"])
        .unwrap();
    world.wait_for_node(first).await.unwrap();
    let header = world.prover().fetch(Vec::new()).await.unwrap().0;
    let (patient, doctor) = world.visit(1).await;
    while world.put(1, &doctor, &patient, b"{}").await.height < header.height() + 25 {}

    let (node, operator) = (NodePlan::local("node2").unwrap(), Person::random());
    let (rpc, trust) =
        (format!("{0},{0}", first.url(first.rpc)), format!("{}:{}", header.height(), hex::encode(header.hash())));
    let (genesis, peers) = (world.genesis().display().to_string(), world.peers("").unwrap());
    let identity = world
        .init_node(&node, &["--genesis", &genesis, "--peers", &peers, "--state-sync", &rpc, "--trust", &trust])
        .unwrap();
    world.start_node("node2", &[]).unwrap();
    world.wait_for_node(&node).await.unwrap();
    let joined = Chain::new(&node.url(node.grpc)).unwrap();
    assert!(joined.query(QueryLightBlockRequest { height: 2 }).await.is_err(), "it must not have replayed");

    pass(
        &world,
        &[&founder],
        &format!(
            "set-validator {operator} --power 1 --name second --consensus-key {}",
            text(&identity["consensus_key"])
        ),
    )
    .await;
    pass(&world, &[&founder], &format!("set-validator {operator} --power 10")).await;
    pass(&world, &[&founder, &operator], &format!("remove-validator {founder}")).await;
    assert_eq!(column(&world.json(&operator, "gov validators"), "name"), ["second"]);
    world.put(1, &doctor, &patient, b"{}").await;
    // No founder signs any more, and a client still gets from the genesis file to today.
    assert_eq!(world.json(&patient, "doc verify DOC-1")["verified"], true);
    assert!(World::metric(node.metrics, "medchain_transactions_total").await.unwrap() > 0);
}

#[tokio::test]
async fn an_engine_runs_apart_an_export_restarts_and_an_old_binary_stops_at_an_upgrade() {
    let world = World::start(Options::new(1, 1)).await;
    let (operator, node) = (world.account("operator1"), &world.plan.nodes[0]);
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"older than this chain").await;
    world.process("node1").stop();

    let (home, exported) = (world.dir.join("node1"), world.scratch().join("genesis.json"));
    let medchaind = |arguments: &[&str]| tools::run(world.medchaind("node1").unwrap().args(arguments), "").unwrap();
    let hash_in = |printed: String| serde_json::from_str::<Value>(&printed).unwrap()["app_hash"].take();
    let before = hash_in(medchaind(&["genesis", "export", "--out", exported.to_str().unwrap()]));
    tools::run(tools::command("cometbft").unwrap().args(["unsafe-reset-all", "--home"]).arg(&home), "").unwrap();
    for copy in [home.join("config/genesis.json"), world.genesis()] {
        std::fs::copy(&exported, copy).unwrap();
    }
    assert_eq!(hash_in(medchaind(&["genesis", "validate"])), before);
    world.start_node("node1", &["--no-engine"]).unwrap();
    world.process("engine").start(tools::command("cometbft").unwrap().args(["start", "--home"]).arg(&home)).unwrap();
    world.wait_for_node(node).await.unwrap();
    assert_eq!(world.text(&doctor, &format!("doc get {} --out -", anchor.document_id)), "older than this chain");
    ["engine", "node1"].iter().for_each(|name| world.process(name).stop());

    world.start_node("node1", &[]).unwrap();
    world.wait_for_node(node).await.unwrap();
    world.json(&operator, "gov ready");
    let version = medchain_chain::PROTOCOL_VERSION + 1;
    world.node().send(&operator.key, MsgSignalVersion { operator: operator.to_string(), version }).await.unwrap();
    let height = world.node().status().await.unwrap().height + 20;
    pass(&world, &[&operator], &format!("upgrade {version} --height {height}")).await;
    eventually("the node stopped", async || {
        let _ = tokio::time::timeout(
            std::time::Duration::from_secs(2),
            world.node().send(&operator.key, MsgSignalVersion { operator: operator.to_string(), version }),
        )
        .await;
        world.process("node1").pid().is_none().then_some(())
    })
    .await;
    assert!(
        world
            .process("node1")
            .log()
            .contains(&format!("UPGRADE NEEDED: at height {height} the chain runs protocol version {version}"))
    );
}

#[tokio::test]
async fn a_revocation_lands_within_three_blocks_of_a_flood() {
    let params = vec!["registrations_per_block=20".into()];
    let world = World::start(Options { profile: "standard".into(), params, ..Options::new(4, 1) }).await;
    let ((patient, doctor), chain) = (world.visit(1).await, world.node());
    let (done, turned_away, deadline) =
        (AtomicBool::new(false), AtomicU64::new(0), chain.status().await.unwrap().block_time + 500);
    let flood = async || {
        for _ in (0..5000).take_while(|_| !done.load(Relaxed)) {
            let key = SigningKey::from_bytes(random()).unwrap();
            let junk = tx::sign(
                &key,
                &world.plan.chain_id,
                Nonce::until(deadline),
                vec![pack(&MsgRegisterPatient { patient: key.address().to_string() })],
            );
            let answer =
                chain.query(BroadcastTxRequest { tx_bytes: junk, mode: BroadcastMode::Sync.into() }).await.unwrap();
            turned_away.fetch_add(u64::from(answer.tx_response.unwrap().code == 20), Relaxed);
        }
    };
    let revoke = async {
        eventually("the flood overflowed", async || (turned_away.load(Relaxed) > 500).then_some(())).await;
        let revocation =
            MsgRevokeAccess { patient: patient.to_string(), doctor: doctor.to_string(), scope: "hospital:1".into() };
        let sent_at = chain.status().await.unwrap().height;
        let landed_at = chain.send(&patient.key, revocation).await.unwrap().height;
        done.store(true, Relaxed);
        assert!(landed_at <= sent_at + 3, "sent at {sent_at}, landed at {landed_at}");
    };
    tokio::join!(futures::future::join_all([(); 8].map(|()| flood())), revoke);
}
