use medchain_sdk::fhir::{Interaction, Submission};
use medchain_sdk::request::header;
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
    let (hospital, salt) = (world.hospital(1), Salt::random());
    let resource = json!({
        "resourceType": "DocumentReference", "status": "current", "subject": {"reference": format!("Patient/{patient}")},
        "content": [{"attachment": {"contentType": "text/plain", "data": "bm90ZQ=="}}],
    })
    .to_string();
    let operation =
        Submission::parse(Interaction::Create, resource.as_bytes(), None).unwrap().operation(&salt).unwrap();
    let signed = hospital.payload(&doctor.key, operation).sign(&doctor.key);
    let create = hospital.presigned_at(reqwest::Method::POST, "/fhir/DocumentReference", &signed);
    assert_eq!(create.header(header::SALT, salt.to_hex()).body(resource).send().await.unwrap().status(), 202);
    world.restart_hospital(1, &enabled).await;
    eventually("it was anchored", async || {
        (world.count(1, "offline_writes WHERE state = 'anchored'").await == 5).then_some(())
    })
    .await;
}
