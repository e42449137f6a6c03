use medchain_testnet::free_port;

use crate::prelude::*;

#[tokio::test]
async fn a_clinic_is_cut_off_works_restarts_and_reconnects() {
    let world = World::start(Options::new(1, 1)).await;
    let (patient, doctor) = world.visit(1).await;
    let (unwilling, dismissed, locum) = tokio::join!(world.patient(), world.doctor(1), world.doctor(1));
    world.grant(&unwilling, &doctor, "hospital:1", 7, 3600).await;
    world.grant(&patient, &dismissed, "hospital:1", 7, 3600).await;
    let anchors = [
        world.put(1, &doctor, &patient, b"first").await,
        world.put(1, &doctor, &patient, b"{}").await,
        world.put(1, &doctor, &unwilling, b"other").await,
    ];
    let enabled = world.offline_settings();
    world.restart_hospital(1, &enabled).await;
    world.json(&patient, "patient offline allow");
    world.wait_for_mirrors(1, 1).await;

    let (url, nowhere) = (&world.plan_of(1).url, format!("chain.nodes=127.0.0.1:{}", free_port().unwrap()));
    let cut_off = async |settings: &[String]| {
        world.restart_unready(1, &[settings, std::slice::from_ref(&nowhere)].concat()).await
    };
    cut_off(&[]).await;
    assert_eq!(refusal(world.read(&doctor, &anchors[0]).await), Code::ChainUnavailable);
    cut_off(&enabled).await;
    assert!(world.hospital(1).read(&doctor.key, &anchors[0]).await.unwrap().offline);
    assert_eq!(refusal(world.read(&doctor, &anchors[2]).await), Code::ChainUnavailable);

    // Meanwhile, on the chain: one doctor is revoked, and a version is taken.
    world.json(&patient, &format!("access revoke {dismissed} --hospital 1"));
    let taken = |version| medchain_proto::document::MsgUpdateDocument {
        doctor: doctor.to_string(),
        ..medchain_tests::abci::update("", "DOC-1", version, "elsewhere")
    };
    world.node().send(&doctor.key, taken(2)).await.unwrap();

    let offline =
        |who: &Person, command: String| world.json(who, &format!("{command} --offline {url} --node 127.0.0.1:1"));
    let file = |content: &str| world.file("note.txt", content);
    assert_eq!(offline(&doctor, format!("doc put {} --patient {patient}", file("kept")))["status"], "pending");
    offline(&dismissed, format!("doc put {} --patient {patient}", file("held")));
    assert_eq!(offline(&dismissed, format!("doc get DOC-1 --out {}", file("")))["offline"], true);
    cut_off(&enabled).await;
    for id in ["DOC-1", "DOC-1", "DOC-2"] {
        offline(&doctor, format!("doc update {id} {}", file("newer")));
    }
    let put = format!("doc put {} --patient {patient}", file("consented"));
    world.fails(&locum, &format!("{put} --offline {url}"), "medchain access consent");
    let consent = offline(&patient, format!("access consent {locum} --rights create --for 1h"))["consent"].take();
    offline(&locum, format!("{put} --consent {}", text(&consent)));
    assert_eq!(column(&offline(&patient, "doc list".into()), "version"), [1, 1]);
    world.tamper(1, "UPDATE versions SET content = content || '\\x00' WHERE document_id = 2").await;
    assert_eq!(refusal(world.read(&doctor, &anchors[1]).await), Code::IntegrityViolation);
    cut_off(&[enabled.clone(), vec!["offline.max_seconds=1".into()]].concat()).await;
    assert_eq!(refusal(world.read(&doctor, &anchors[0]).await), Code::ChainUnavailable);

    world.restart_hospital(1, &enabled).await;
    eventually("all were settled", async || {
        (world.count(1, "offline_writes WHERE state = 'pending'").await == 0).then_some(())
    })
    .await;
    let review = world.json(&patient, "doc pending");
    assert_eq!(column(&review, "status"), ["anchored", "held", "held", "held", "anchored", "anchored"]);
    assert_eq!(column(&review, "document_id"), ["DOC-4", "", "DOC-1", "DOC-1", "DOC-2", "DOC-5"]);
    assert_eq!(world.text(&patient, "doc get DOC-5 --out -"), "consented");
    let item = world.json(&patient, "doc history DOC-4")["items"][0].take();
    assert!(item["written_at"].as_u64() < item["anchored_at"].as_u64());

    let (own, out) = (world.text(&dismissed, &format!("doc pending --patient {patient}")), file(""));
    assert!(
        own.contains("HELD: the chain refused the anchor: no grant")
            && own.contains("FOR REVIEW")
            && !own.contains("write 1"),
        "{own}"
    );
    world.json(&dismissed, &format!("doc pending --patient {patient} --get 2 --out {out}"));
    assert_eq!(std::fs::read(out).unwrap(), b"held");
    let log = world.text(&patient, "log --verify");
    assert!(
        log.contains(&format!(
            "FOR REVIEW, AFTER A REVOCATION: OFFLINE: doctor {} read DOC-1",
            world.import(&dismissed)
        )),
        "{log}"
    );

    assert!(log.contains(&format!("OFFLINE: doctor {} added a document", world.import(&doctor))), "{log}");

    // In a later outage, a consent has ended with its doctor's revocation, and an old held write holds no new one.
    let consent = offline(&patient, format!("access consent {locum} --rights read --for 1h"))["consent"].take();
    let signed_at = medchain_sdk::time::now();
    eventually("block time passed it", async || {
        world.node().status().await.ok().filter(|at| at.block_time > signed_at)
    })
    .await;
    world.grant(&patient, &locum, "hospital:1", 2, 3600).await;
    world.json(&patient, &format!("access revoke {locum} --hospital 1"));
    world.node().send(&doctor.key, taken(3)).await.unwrap();
    world.wait_for_mirrors(1, 1).await;
    cut_off(&enabled).await;
    world.fails(
        &locum,
        &format!("doc list --patient {patient} --offline {url} --consent {}", text(&consent)),
        "no READ grant",
    );
    offline(&doctor, format!("doc update DOC-1 {}", file("newest")));
    world.fails(&doctor, &format!("{put} --code 718-7 --offline {url}"), "give --category too");
    let sent = crate::first_release::send(&world, (&doctor, &patient), None, json!({}), "").await;
    assert_eq!(sent.0, 202);
    world.restart_hospital(1, &enabled).await;
    eventually("it was anchored", async || {
        (world.count(1, "offline_writes WHERE state = 'anchored'").await == 5).then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_label_that_is_still_pending_protects_the_versions_after_it() {
    let world = World::start(Options::new(1, 1)).await;
    let (patient, doctor) = world.visit(1).await;
    for content in [b"one", b"two", b"3rd", b"4th"] {
        world.put(1, &doctor, &patient, content).await;
    }
    let enabled = world.offline_settings();
    world.restart_hospital(1, &enabled).await;
    world.json(&patient, "patient offline allow");
    world.wait_for_mirrors(1, 1).await;
    let sender = crate::fhir_sender::Proxy::start(&world, &doctor, 1);
    // This retraction is stored, and the mirror never hears of it.
    world.restart_hospital(1, &[]).await;
    world.json(&doctor, "doc retract DOC-4 --reason mistaken");
    world.tamper(1, "UPDATE preferences SET mirrored = changes").await;
    let nowhere = format!("chain.nodes=127.0.0.1:{}", free_port().unwrap());
    world.restart_unready(1, &[enabled.clone(), vec![nowhere]].concat()).await;
    assert_eq!(refusal(world.read(&doctor, &world.anchor("DOC-4", 1).await).await), Code::Forbidden);
    let offline = format!("--offline {}", world.plan_of(1).url);
    assert_eq!(
        world.json(&doctor, &format!("doc list --patient {patient} {offline}"))["items"][3]["status"],
        "retracted"
    );
    world.fails(
        &doctor,
        &format!("doc update DOC-1 {} --code 718-7 {offline}", world.file("a", "a")),
        "give --category too",
    );

    let update = |id: &str, flags: &str| {
        world.json(&doctor, &format!("doc update {id} {} {flags} {offline}", world.file("note.txt", "newer")))
    };
    update("DOC-1", "--category mental-health --restricted");
    update("DOC-1", "");
    update("DOC-2", "--category mental-health");
    // The hospital cannot tell yet that this one would lower it.
    let silent = crate::first_release::send(&world, (&doctor, &patient), Some(("DOC-2", 2)), json!({}), "").await;
    assert_eq!(silent.0, 202);
    update("DOC-3", "--category mental-health");
    let silent = crate::fhir_sender::note(&patient, json!({"meta": {"versionId": "2"}}));
    sender.ask(reqwest::Method::PUT, "DocumentReference/DOC-3", silent).await;

    world.restart_hospital(1, &enabled).await;
    eventually("all were settled", async || {
        (world.count(1, "offline_writes WHERE state = 'pending'").await == 0).then_some(())
    })
    .await;
    let listed = world.json(&patient, "doc list");
    assert_eq!(column(&listed, "version"), [3, 2, 2, 2]);
    assert_eq!(column(&listed, "categories")[..3], vec![json!(["mental-health"]); 3]);
    assert_eq!(listed["items"][0]["metadata"]["restricted"], true);
    assert!(
        world
            .text(&doctor, &format!("doc pending --patient {patient}"))
            .contains("HELD: this update names no category")
    );
}
