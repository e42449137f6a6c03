//! The application beside the real engine: checks that are not kept, evidence, partitions and distant snapshots.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::{StreamExt, stream};
use medchain_proto::access::MsgRevokeAccess;
use medchain_proto::node::QueryLightBlockRequest;
use medchain_proto::pack;
use medchain_proto::patient::MsgRegisterPatient;
use medchain_sdk::client::Chain;
use medchain_sdk::tx::{self, Nonce};
use medchain_sdk::{SigningKey, random, time};
use medchain_testnet::{NodePlan, free_port, tools};
use medchain_tests::abci::with_denom;
use tendermint::block::{self, parts};
use tendermint::vote::{self, Vote};
use tendermint_rpc::{Client, HttpClient, Paging};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use crate::prelude::*;
use crate::s3::{relayed, serve};

fn engine(node: &NodePlan) -> HttpClient {
    medchain_chain::server::rpc::client(&node.url(node.rpc)).unwrap()
}

async fn height(node: &NodePlan) -> u64 {
    Chain::new(&node.url(node.grpc)).unwrap().status().await.map_or(0, |status| status.height)
}

async fn call(http: &reqwest::Client, node: &NodePlan, method: &str, params: Value) -> Value {
    let call = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
    let mut answer: Value = http.post(node.url(node.rpc)).json(&call).send().await.unwrap().json().await.unwrap();
    assert!(answer["error"].is_null(), "{answer}");
    answer["result"].take()
}

/// The code that the engine's `/check_tx` route gives.
async fn checked(http: &reqwest::Client, node: &NodePlan, tx: &[u8]) -> u64 {
    call(http, node, "check_tx", json!({"tx": BASE64_STANDARD.encode(tx)})).await["code"].as_u64().unwrap()
}

#[tokio::test]
async fn transactions_that_are_only_checked_keep_nobody_out() {
    let world = World::start(Options::new(1, 1)).await;
    let ((patient, doctor), node) = (world.visit(1).await, &world.plan.nodes[0]);
    // With no heartbeat, no block comes to clear what the checks were charged.
    world.process("node1").stop();
    world.set_engine_option("node1", "consensus", "create_empty_blocks_interval", "0s").unwrap();
    world.start_node("node1", &[]).unwrap();
    let (http, chain_id) = (medchain_sdk::client::http().no_proxy().build().unwrap(), &world.plan.chain_id);
    let sign = |key: &SigningKey, message| tx::sign(key, chain_id, Nonce::until(time::now() + 300), vec![message]);
    let revocation =
        pack(&MsgRevokeAccess { patient: patient.to_string(), doctor: doctor.to_string(), scope: "hospital:1".into() });
    let newcomer = || {
        let key = SigningKey::from_bytes(random()).unwrap();
        sign(&key, pack(&MsgRegisterPatient { patient: key.address().to_string() }))
    };
    eventually("the engine answered", async || engine(node).health().await.ok()).await;
    // The same one passes twice once the application has seen that the engine holds nothing.
    let own = sign(&patient.key, revocation.clone());
    assert_eq!(checked(&http, node, &own).await, 0);
    eventually("the engine's mempool was seen", async || (checked(&http, node, &own).await == 0).then_some(())).await;

    let padded = with_denom(&doctor.key, chain_id, &sign(&doctor.key, revocation.clone()), 500_000);
    assert_eq!(checked(&http, node, &padded).await, 21);
    let junk = (0..200).map(|_| sign(&doctor.key, revocation.clone())).chain((0..120).map(|_| newcomer()));
    let codes: Vec<_> = stream::iter(junk).then(async |tx| checked(&http, node, &tx).await).collect().await;
    assert!(codes[..200].contains(&20), "one doctor took the whole share");

    for tx in [newcomer(), own] {
        world.node().broadcast(tx).await.unwrap();
    }
    assert_eq!(column(&world.json(&patient, "access list"), "doctor"), [Value::Null; 0]);
}

#[tokio::test]
async fn a_validator_that_signs_two_blocks_is_logged_and_counted() {
    let world = World::start(Options::new(1, 1)).await;
    let (node, file) = (&world.plan.nodes[0], world.dir.join("node1/config/priv_validator_key.json"));
    let file: Value = std::fs::read_to_string(file).unwrap().parse().unwrap();
    let seed = BASE64_STANDARD.decode(text(&file["priv_key"]["value"])).unwrap();
    let key = ring::signature::Ed25519KeyPair::from_seed_unchecked(&seed[..32]).unwrap();
    let header = engine(node).header(2_u32).await.unwrap().header;
    let validator = engine(node).validators(2_u32, Paging::Default).await.unwrap().validators.remove(0);

    let vote_for = |byte| {
        let hash = tendermint::Hash::Sha256([byte; 32]);
        let mut vote = Vote {
            vote_type: vote::Type::Prevote,
            height: header.height,
            round: Default::default(),
            block_id: Some(block::Id { hash, part_set_header: parts::Header::new(1, hash).unwrap() }),
            timestamp: Some(header.time),
            validator_address: validator.address,
            validator_index: 0_u32.try_into().unwrap(),
            signature: None,
            extension: Vec::new(),
            extension_signature: None,
        };
        let signature = key.sign(&vote.clone().into_signable_vec(header.chain_id.clone()));
        vote.signature = Some(signature.as_ref().try_into().unwrap());
        vote
    };
    // tendermint-rpc spells the last three names as the engine does not read them.
    let power = validator.power.value().to_string();
    let value = json!({
        "vote_a": vote_for(1), "vote_b": vote_for(2),
        "TotalVotingPower": power, "ValidatorPower": power, "Timestamp": header.time,
    });
    let evidence = json!({"evidence": {"type": "tendermint/DuplicateVoteEvidence", "value": value}});
    call(&medchain_sdk::client::http().no_proxy().build().unwrap(), node, "broadcast_evidence", evidence).await;

    let series = r#"medchain_validator_misbehaviour_total{validator="node1",kind="duplicate_vote"}"#;
    eventually("it was counted", async || World::metric(node.metrics, series).await.filter(|count| *count == 1)).await;
    assert!(world.process("node1").log().contains("ALERT: validator node1 signed two blocks for height 2"));
}

/// Passes connections on from one port to another, until it is dropped.
async fn link(from: u16, to: u16) -> JoinSet<()> {
    let listener = TcpListener::bind(("127.0.0.1", from)).await.unwrap();
    let accept = async move {
        let mut connections = JoinSet::new();
        while let Ok((mut near, _)) = listener.accept().await {
            connections.spawn(async move {
                let mut far = TcpStream::connect(("127.0.0.1", to)).await?;
                tokio::io::copy_bidirectional(&mut near, &mut far).await
            });
        }
    };
    JoinSet::from_iter([accept])
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn validators_find_each_other_after_a_long_partition() {
    // By then the engine's own next try is four minutes away, which is longer than `eventually` waits.
    const PARTITION: Duration = Duration::from_secs(285);
    let world = World::start(Options::new(2, 1)).await;
    ["hospital1", "s3", "postgres"].into_iter().for_each(|name| world.process(name).stop());
    let (nodes, doors) = (&world.plan.nodes, [free_port().unwrap(), free_port().unwrap()]);
    let connect = async || [link(doors[0], nodes[0].p2p).await, link(doors[1], nodes[1].p2p).await];
    let links = connect().await;
    for (node, (other, door)) in nodes.iter().zip(nodes.iter().zip(doors).rev()) {
        world.process(&node.name).stop();
        let peer = world.peers(&node.name).unwrap().replace(&format!(":{}", other.p2p), &format!(":{door}"));
        world.set_engine_option(&node.name, "p2p", "persistent_peers", peer).unwrap();
        // After a lost connection, the engine dials the address that an inbound peer says it has.
        let own_door = doors.into_iter().find(|own| *own != door).unwrap();
        world.set_engine_option(&node.name, "p2p", "external_address", format!("127.0.0.1:{own_door}")).unwrap();
    }
    nodes.iter().for_each(|node| world.start_node(&node.name, &[]).unwrap());
    let advance = async |what| {
        let from =
            eventually("the node answered", async || Some(height(&nodes[0]).await).filter(|height| *height > 0)).await;
        eventually(what, async || (height(&nodes[0]).await > from + 1).then_some(())).await;
    };
    advance("blocks came through the links").await;

    drop(links);
    tokio::time::sleep(PARTITION).await;
    let restarts = || nodes.iter().filter(|node| world.process(&node.name).log().contains("so that it dials")).count();
    assert_eq!((engine(&nodes[0]).net_info().await.unwrap().n_peers, restarts()), (0, 0));
    let _links = connect().await;
    advance("blocks came again").await;
    assert!(restarts() > 0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_node_joins_from_a_distant_snapshot_without_walking_back_to_it() {
    const DISTANCE: u64 = 300;
    let world = World::start(Options::new(1, 1)).await;
    ["hospital1", "s3", "postgres"].into_iter().for_each(|name| world.process(name).stop());
    let (first, snapshot_header) =
        (&world.plan.nodes[0], || tools::run(world.medchaind("node1").unwrap().arg("snapshot-header"), ""));
    assert!(snapshot_header().is_err_and(|error| format!("{error:#}").contains("no snapshot yet")));
    let restart = async |is_racing: bool, interval: u64| {
        world.process("node1").stop();
        world.set_engine_option("node1", "consensus", "create_empty_blocks", is_racing).unwrap();
        world
            .set_engine_option(
                "node1",
                "consensus",
                "create_empty_blocks_interval",
                if is_racing { "0s" } else { "1s" },
            )
            .unwrap();
        world.set_engine_option("node1", "consensus", "timeout_commit", "1ms").unwrap();
        world.start_node("node1", &["--set", &format!("storage.snapshot_interval={interval}")]).unwrap();
        world.wait_for_node(first).await.unwrap();
    };
    restart(false, 2).await;
    eventually("there was a snapshot", async || snapshot_header().ok()).await;
    restart(true, 0).await;
    let far = height(first).await + DISTANCE;
    eventually("the chain went on", async || (height(first).await > far).then_some(())).await;
    restart(false, 0).await;

    let (calls, origin) = (Arc::new(AtomicUsize::new(0)), first.url(first.rpc));
    let counter = calls.clone();
    let count = async move |request| {
        counter.fetch_add(1, Relaxed);
        relayed(&origin, request).await
    };
    let (node, rpc) =
        (NodePlan::local("node2").unwrap(), format!("{0},{0}", serve(axum::Router::new().fallback(count)).await));
    let (genesis, peers, trust) =
        (world.genesis().display().to_string(), world.peers("").unwrap(), snapshot_header().unwrap());
    world
        .init_node(&node, &["--genesis", &genesis, "--peers", &peers, "--state-sync", &rpc, "--trust", trust.trim()])
        .unwrap();
    world.start_node("node2", &[]).unwrap();
    world.wait_for_node(&node).await.unwrap();

    assert!(Chain::new(&node.url(node.grpc)).unwrap().query(QueryLightBlockRequest { height: 1 }).await.is_err());
    assert!(calls.load(Relaxed) < DISTANCE as usize / 4, "the light client made {calls:?} calls");
}
