//! Acknowledged means safe, and filed means once.

use std::collections::BTreeSet;
use std::time::Duration;

use futures::future::join_all;
use medchain_tests::gateway::{Mllp, slice};
use medchain_tests::setting;
use tokio::io::BufReader;
use tokio::net::TcpStream;

use super::*;

/// As a laboratory does: again and again, until it hears yes.
async fn deliver(gateway: &Gateway<'_>, message: &str) {
    let once = async || {
        let stream = TcpStream::connect(("127.0.0.1", gateway.plan.mllp)).await.ok()?;
        Mllp(BufReader::new(stream)).send(message).await.filter(|code| code == "AA")
    };
    eventually("it was acknowledged", once).await;
}

#[tokio::test]
async fn each_message_is_filed_once_through_kills_resends_and_outages() {
    let world = World::start(Options::new(1, 1)).await;
    let (gateway, rounds) = (Gateway::start(&world, 1).await, setting("GATEWAY_ROUNDS", 8) as usize);
    let patients = join_all((0..3).map(|_| gateway.patient())).await;
    let of_round = |number: &str, round: usize| {
        let correction = result(number, "running", &round.to_string()).replace("|F\r", "|C\r");
        Vec::from_iter((0..5).map(|at| result(number, &format!("{round}-{at}"), "4.2")).chain([correction]))
    };

    for round in 0..rounds {
        let send = join_all(patients.iter().map(async |(_, number)| {
            // The round before is sent again, as by a sender that lost its acknowledgements.
            for message in of_round(number, round).iter().chain(&of_round(number, round.saturating_sub(1))) {
                deliver(&gateway, message).await;
            }
        }));
        let disturb = async {
            tokio::time::sleep(Duration::from_millis(fastrand::u64(..600))).await;
            match round % 4 {
                1 => world.process("hospital1").kill(),
                2 => world.start_hospital(world.plan_of(1), &[]).await.unwrap(),
                _ => {}
            }
            gateway.restart(&[]).await;
        };
        tokio::join!(send, disturb);
    }

    world.start_hospital(world.plan_of(1), &[]).await.unwrap();
    world.process("node1").kill();
    for (_, number) in &patients {
        join_all(of_round(number, rounds).iter().map(|message| deliver(&gateway, message))).await;
    }
    eventually("it met the outage", async || (gateway.metric("failures_total").await > 0).then_some(())).await;
    world.start_node("node1", &[]).unwrap();
    world.wait_for_node(&world.plan.nodes[0]).await.unwrap();

    for (patient, number) in &patients {
        let (items, mut single, mut running) = (record(&gateway, patient).await, BTreeSet::new(), Vec::new());
        for item in &items {
            let versions = join_all((1..=item.version).map(|version| content(&world, patient, item, version))).await;
            if item.version == 1 { single.extend(versions) } else { running = versions }
        }
        let sent = Vec::from_iter((0..=rounds).map(|round| of_round(number, round)));
        assert_eq!(items.len(), 5 * sent.len() + 1);
        assert_eq!(single, sent.iter().flat_map(|round| round[..5].to_vec()).collect());
        assert_eq!(running, Vec::from_iter(sent.iter().map(|round| round[5].clone())));
        assert!(logged(&gateway, patient).await.iter().all(|entry| entry.starts_with("gateway ")));
    }
    assert_eq!(gateway.metric("spool_bytes").await, 0);
}

#[tokio::test]
async fn a_full_spool_tells_each_sender_to_try_again() {
    let (gateway, number) = (Gateway::new(World::shared(), 2).await, new_number());
    let (first, second) = (result(&number, "a", "4.2"), result(&number, "b", "4.2"));
    gateway.restart(&[&format!("spool.max_bytes={}", first.len())]).await;
    let mut lab = gateway.connect().await;
    lab.send_accepted(&first).await;

    assert_eq!(lab.send(&second).await.unwrap(), "AR");
    assert_eq!(lab.send(&second.replace("|2.5\r", "|2.5|||AL|NE\r")).await.unwrap(), "CE");
    lab.send_accepted(&first).await;

    let image = gateway.world.file("image", slice(&number, 1, 1, 4));
    let stored = gateway.store(std::path::Path::new(&image).parent().unwrap(), &["--verbose"]);
    assert!(String::from_utf8_lossy(&[stored.stdout, stored.stderr].concat()).contains("Refused: OutOfResources"));

    let token = std::fs::read_to_string(gateway.world.dir.join(&gateway.plan.name).join("fhir.token")).unwrap();
    let letter = json!({
        "resourceType": "DocumentReference",
        "status": "current",
        "subject": {"identifier": {"system": "urn:oid:2.999", "value": number}},
        "content": [{"attachment": {"contentType": "text/plain", "data": "aGk="}}],
    });
    let url = format!("{}/DocumentReference", text(&gateway.plan.addresses()["fhir"]));
    let answer =
        medchain_sdk::client::http().build().unwrap().post(url).bearer_auth(token).json(&letter).send().await.unwrap();
    assert!(answer.status() == 503 && answer.headers().contains_key("retry-after"));

    assert_eq!(held(&gateway).await, ["a no_match"]);
    gateway.text("discard 1");
    lab.send_accepted(&second).await;
}
