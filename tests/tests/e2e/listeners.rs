//! What a client that is slow, silent, greedy or gone can hold, and TLS.

use medchain_sdk::HospitalId;
use medchain_sdk::client::{Hospital, HospitalError};
use medchain_tests::MailServer;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::keys::replica_of;
use crate::prelude::*;

/// Hospital 2 once more, on other ports and with these settings.
async fn replica(world: &World, name: &str, settings: &[&str]) -> (Hospital, u16) {
    let plan = replica_of(world.plan_of(2));
    world.start_replica(name, &plan, &Vec::from_iter(settings.iter().map(|text| text.to_string()))).await.unwrap();
    (Hospital::new(&world.plan.chain_id, HospitalId(2), &plan.url).unwrap(), plan.port)
}

#[tokio::test]
async fn slow_silent_and_abandoned_requests_end_and_leave_no_staging() {
    let world = World::shared();
    let ((hospital, port), (patient, doctor)) =
        tokio::join!(replica(world, "hospital2-slow", &["limits.idle_seconds=3"]), world.visit(2));
    let rows = async || world.count(2, &format!("versions WHERE patient = '{patient}'")).await;
    let half_a_write = || {
        let (digests, upload) = World::upload(&vec![1; 6 << 20], Salt::random(), Value::Null);
        let upload = World::stalling(upload, 6 << 20, &vec![1; 5 << 20]);
        hospital.write(&doctor.key, Operation::CreateDocument { patient: patient.id(), digests }, upload)
    };
    let Err(HospitalError::Refused(problem)) = half_a_write().await else { panic!("a stalled upload was not refused") };
    assert!(problem.detail.contains("the limit is 3 idle seconds") && rows().await == 0, "{problem}");
    // On a busy machine an upload can time out before its row is seen.
    let abandon = async || {
        tokio::select! {
            () = eventually("the upload began", async || (rows().await == 1).then_some(())) => Some(()),
            _ = half_a_write() => None,
        }
    };
    eventually("an upload was abandoned", abandon).await;
    eventually("the abandoned upload was discarded", async || (rows().await == 0).then_some(())).await;

    let answer_to = async |port: u16, start: String| {
        let (mut connection, mut answer) = (TcpStream::connect(("127.0.0.1", port)).await.unwrap(), Vec::new());
        let _ = connection.write_all(start.as_bytes()).await;
        let ended = tokio::time::timeout(std::time::Duration::from_secs(120), connection.read_to_end(&mut answer));
        assert!(ended.await.is_ok(), "the connection stayed open");
        String::from_utf8(answer).unwrap()
    };
    let endless = format!("GET /healthz HTTP/1.1\r\nx: {}\r\n\r\n", "x".repeat(1 << 20));
    let half_a_post = |path| format!("POST {path} HTTP/1.1\r\nhost: node\r\ncontent-length: 9\r\n\r\n{{");
    let node = &world.plan.nodes[0];
    let answers = tokio::join!(
        answer_to(port, String::new()),
        answer_to(port, "GET /healthz HTTP/1.1\r\n".into()),
        answer_to(port, endless),
        answer_to(node.rest, half_a_post("/cosmos/tx/v1beta1/txs")),
        answer_to(node.grpc, half_a_post("/medchain.node.v1.Query/Status"))
    );
    assert!([answers.3, answers.4].iter().all(|answer| answer.replace("%20", " ").contains("10 seconds at most")));
    assert!(![answers.0, answers.1, answers.2].iter().any(|answer| answer.contains(" 200 ")));
    world.process("hospital2-slow").stop();
}

#[tokio::test]
async fn a_reader_who_takes_nothing_holds_up_nobody_else_and_is_dropped() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    let large = world.put(2, &doctor, &patient, &vec![1; 64 << 20]).await;
    // A signer's share is then less than one such read, and the whole is less than two.
    let settings = ["limits.buffered_bytes=16777216", "limits.idle_seconds=2"];
    let (hospital, _) = replica(world, "hospital2-stalled", &settings).await;
    let small = world.put(2, &doctor, &patient, b"{}").await;
    let mut stalled = hospital.read(&doctor.key, &large).await.unwrap();
    assert_eq!(hospital.read(&patient.key, &small).await.unwrap().bytes().await.unwrap(), b"{}");
    eventually("its memory was given back", async || hospital.read(&patient.key, &large).await.ok()).await;
    assert!(matches!(stalled.bytes().await, Err(HospitalError::Unreachable(_))));
    world.process("hospital2-stalled").stop();
}

#[tokio::test]
async fn each_signer_and_each_address_has_its_rate() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    for (setting, said, is_for_all) in [
        ("limits.signer_requests_per_second=1", "one signer may send 1 ", false),
        ("limits.address_requests_per_second=1", "one address may send 1 ", true),
    ] {
        let (hospital, _) = replica(world, "hospital2-rates", &[setting]).await;
        let list = async |who: &Person| hospital.list(&who.key, patient.id(), &Default::default()).await.err();
        let (flood, bystander) = eventually("a limit applied", async || {
            let (flood, bystander) =
                tokio::join!(futures::future::join_all((0..20).map(|_| list(&doctor))), list(&patient));
            flood
                .into_iter()
                .flatten()
                .next()
                .filter(|_| bystander.is_some() || !is_for_all)
                .map(|flood| (flood, bystander))
        })
        .await;
        assert!(flood.is(Code::RateLimited) && flood.to_string().contains(said), "{flood}");
        assert_eq!(bystander.is_some(), is_for_all);
        world.process("hospital2-rates").stop();
    }
}

#[tokio::test]
async fn every_listener_speaks_tls() {
    let world = World::start(Options::new(1, 1)).await;
    let (folder, node, plan) = (world.scratch(), &world.plan.nodes[0], world.plan_of(1));
    MailServer::certify(&folder);
    let (certificate, key) = (folder.join("cert.pem"), folder.join("key.pem"));
    let (certificate, key) =
        (format!("tls.certificate={}", certificate.display()), format!("tls.key={}", key.display()));
    let (tls, grpc) = (["--set", &certificate, "--set", &key], format!("https://127.0.0.1:{}", node.grpc));
    ["hospital1", "node1"].iter().for_each(|name| world.process(name).stop());
    world.start_node("node1", &tls).unwrap();
    let mut service = world.hospital_svc(plan).unwrap();
    service
        .args(["serve", "--set", &format!("chain.nodes={grpc}")])
        .args(tls)
        .env("SSL_CERT_FILE", folder.join("ca.pem"));
    world.process("hospital1").start(&mut service).unwrap();

    let authority = reqwest::Certificate::from_pem(&std::fs::read(folder.join("ca.pem")).unwrap()).unwrap();
    let client = medchain_sdk::client::http().no_proxy().tls_certs_only([authority]).build().unwrap();
    // The hospital is ready only once it has reached the node's gRPC.
    let rest = (node.rest, "cosmos/base/tendermint/v1beta1/node_info");
    for (port, path) in [(plan.port, "readyz"), (plan.admin_port, "metrics"), (node.metrics, "metrics"), rest] {
        let get =
            async |scheme| client.get(format!("{scheme}://127.0.0.1:{port}/{path}")).send().await?.error_for_status();
        eventually(path, async || get("https").await.ok()).await;
        assert!(get("http").await.is_err());
    }
    assert!(world.node().status().await.is_err(), "gRPC answered in the clear");
}
