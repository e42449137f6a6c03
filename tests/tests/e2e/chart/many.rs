//! A read of many documents at once: its notice, its entry in the log, and its limits.

use axum::extract::Request;
use medchain_sdk::access_log::{ADMINISTRATOR, Verifier, entry_hash};
use medchain_sdk::digest::Digests;
use medchain_tests::MailServer;

use super::{incomplete, put_case, states};
use crate::lying_node::{forward, serve};
use crate::prelude::*;

#[tokio::test]
async fn it_is_one_notice_and_one_line_that_proves_each_version() {
    let world = World::start(Options::new(1, 1)).await;
    let mail = MailServer::new(&world);
    mail.start().await;
    world.restart_hospital(1, &[mail.settings(), vec!["notices.cover_seconds=0".into()]].concat()).await;
    let (patient, doctor) = world.visit(1).await;
    for name in ["titre.json", "differential.json", "do-not-give.json"] {
        put_case(&world, 1, (&patient, &doctor), name).await;
    }
    // One of several chunks, and a scan that is too large to come with the others.
    let padded =
        format!(r#"{{"resourceType": "Condition", "code": {{"text": "Gout"}}, "id": "{}"}}"#, "a".repeat(5 << 20));
    world.json(&doctor, &format!("doc put {} --bytes --patient {patient}", world.file("export.txt", padded)));
    world.json(&doctor, &format!("doc put {} --patient {patient}", world.file("scan.pdf", vec![1; 3 << 20])));
    world.json(&doctor, &format!("doc update DOC-1 {}", medchain_tests::fixture("chart/cancelled.json").display()));
    world.json(&patient, "patient notices set --email me@patient.example --notify-on-access");

    let chart = world.json(&doctor, &format!("report --patient {patient}"));
    assert_eq!((column(&chart, "name"), states(&chart, "problems").len()), (vec!["Sodium".into()], 2));
    let notices = mail.inbox("me@patient.example");
    assert!(notices.len() == 1 && notices[0].contains("read several documents"), "{notices:?}");

    let line = format!("doctor {} read 5 documents", world.import(&doctor));
    assert_eq!(world.text(&patient, "log --verify").matches(&line).count(), 1);
    let opened = world.text(&patient, "log --versions");
    assert!(["- DOC-1 version 2", "- DOC-5 version 1"].iter().all(|row| opened.contains(row)));
    assert!(world.text(&patient, "log --document DOC-3").contains(&line));

    // The first release's verifier passes any entry of this role whose hash and link hold.
    let mut entries = world.hospital(1).access_log(&patient.key, patient.id()).await.unwrap();
    let entry = entries.pop().unwrap();
    assert_eq!([entry.role.as_str(), &entry.operation], [ADMINISTRATOR, "READ_DOCUMENTS as doctor"]);

    let record = world.prover().record_chain(patient.id()).await.unwrap();
    let verify = |change: fn(&mut medchain_proto::service::LogEntry)| {
        let mut verifier = Verifier::new(&world.plan.chain_id, world.hospital(1).id(), patient.id(), &[]);
        verifier.expect_anchors(record.clone());
        entries.iter().for_each(|earlier| verifier.push(earlier).unwrap());
        let mut forged = entry.clone();
        change(&mut forged);
        forged.hash = entry_hash(&forged);
        verifier.push(&forged).map_err(|bad| bad.cause)
    };
    assert_eq!(verify(|_| {}), Ok(()));
    for refused in [
        verify(|entry| entry.actor.clone_from(&entry.patient)),
        verify(|entry| entry.operation = "READ_FACTS as doctor".into()),
        verify(|entry| entry.signature.clear()),
        verify(|entry| entry.document_id = entry.document_id.replace("DOC-1.2", "DOC-1.1")),
        verify(|entry| entry.document_id = entry.document_id.replace(",DOC-2.1", "")),
        verify(|entry| entry.document_id.push_str(",DOC-9.1")),
    ] {
        assert!(refused.unwrap_err().starts_with("forged"));
    }

    mail.stop();
    world.fails(&doctor, &format!("report --patient {patient}"), "notification_unavailable");
    assert_eq!(refusal(world.hospital(1).facts(&doctor.key, patient.id(), None).await), Code::NotificationUnavailable);
    assert!(
        world.text(&patient, "log --verify --refused").contains("tried to read the chart: notification unavailable")
    );
}

#[tokio::test]
async fn a_damaged_document_is_a_gap_and_costs_no_other() {
    let world = World::start(Options::new(1, 1)).await;
    let (patient, doctor) = world.visit(1).await;
    for name in ["allergy-by-substance.json", "drug-by-reference.json", "differential.json"] {
        put_case(&world, 1, (&patient, &doctor), name).await;
    }
    world.tamper(1, "UPDATE versions SET content = content || '\\x00' WHERE document_id = 1").await;
    world.tamper(1, "UPDATE versions SET header = header || '\\x00' WHERE document_id = 3").await;

    let (chart, failure) = incomplete(&world, &doctor, &format!("--patient {patient}"));
    assert_eq!((states(&chart, "medications"), &chart["allergies"]), (vec!["Warfarin: current".into()], &json!([])));
    assert_eq!(column(&json!({"items": chart["gaps"]}), "document_id"), ["DOC-1", "DOC-3"]);
    assert_eq!(failure.matches("integrity_violation").count(), 2, "{failure}");
    assert_eq!(column(&world.json(&patient, "log --verify --refused"), "outcome"), ["integrity_violation"; 2]);

    let facts = String::from_utf8(world.hospital(1).facts(&doctor.key, patient.id(), None).await.unwrap().0).unwrap();
    assert_eq!((facts.matches(r#""is_read":false"#).count(), facts.contains("Warfarin")), (2, true), "{facts}");
}

#[tokio::test]
async fn a_revocation_stops_an_answer_that_its_reader_has_kept_open() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    let mut anchors = Vec::new();
    // More than the sockets between them hold.
    for _ in 0..5 {
        anchors.push(world.put(2, &doctor, &patient, &vec![1; 12 << 20]).await);
    }

    let mut documents = world.hospital(2).read_all(&doctor.key, patient.id(), None).await.unwrap();
    world.json(&patient, &format!("access revoke {doctor} --hospital 2"));
    world.settle().await;
    tokio::time::sleep(std::time::Duration::from_secs(1)).await;

    let mut last = None;
    while let Some(sent) = documents.next().await.unwrap() {
        last = Some(sent);
    }
    assert_eq!(refusal(last.unwrap().check(&Digests::of(&anchors[4]).unwrap())), Code::Forbidden);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_record_longer_than_one_answer_is_read_whole() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    for name in ["titre", "cancelled", "critical-flag", "corrected.1", "undated.1"] {
        put_case(world, 2, (&patient, &doctor), &format!("{name}.json")).await;
    }

    let in_pages_of_two = async move |mut request: Request| {
        let (path, query) = (request.uri().path(), request.uri().query().unwrap_or_default());
        *request.uri_mut() = format!("{path}?limit=2&{query}").parse().unwrap();
        forward(&world.plan_of(2).url, request).await
    };
    let url = serve(axum::Router::new().fallback(in_pages_of_two)).await;
    let chart = world.json(&doctor, &format!("report --patient {patient} --check-facts --offline {url}"));
    assert_eq!((column(&chart, "name").len(), &chart["gaps"]), (5, &json!([])));
    assert_eq!(chart["facts"], json!({"agreed": 5, "differences": []}));

    let log = column(&world.json(&patient, "log --verify"), "documents");
    let listed = log.iter().map(|documents| documents.as_array().unwrap().len()).filter(|count| *count > 0);
    assert_eq!(Vec::from_iter(listed), [2, 2, 1, 2, 2, 1]);
}

#[tokio::test]
async fn long_lists_of_versions_shorten_a_page_of_the_log_and_lose_no_entry() {
    let world = World::start(Options::new(1, 1)).await;
    let ((patient, doctor), hospital) = (world.visit(1).await, world.hospital(1));
    for _ in 0..5 {
        hospital.read_all(&doctor.key, patient.id(), None).await.unwrap();
    }
    world.tamper(1, "UPDATE log_entries SET document_id = repeat('DOC-1.1,', 12000)").await;

    let page: Value = hospital.call(&patient.key, Operation::ReadAccessLog { patient: patient.id() }).await.unwrap();
    assert_eq!((column(&page, "index").len(), &page["next"]), (3, &json!("3")));
    assert_eq!(hospital.access_log(&patient.key, patient.id()).await.unwrap().len(), 5);
}
