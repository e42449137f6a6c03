//! A read of many documents at once: its notice, its entry in the log, and its limits.

use futures::{StreamExt, stream};
use medchain_sdk::access_log::{ADMINISTRATOR, Verifier, entry_hash};
use medchain_sdk::many::MAX_DOCUMENTS;
use medchain_tests::MailServer;

use super::{incomplete, put_case, states};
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

    let line = format!("doctor {} read 4 documents", world.import(&doctor));
    assert_eq!(world.text(&patient, "log --verify").matches(&line).count(), 1);
    let opened = world.text(&patient, "log --versions");
    assert!(
        ["- DOC-1 version 2", "- DOC-4 version 1"].iter().all(|row| opened.contains(row))
            && !opened.contains("- DOC-5")
    );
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

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_record_longer_than_one_answer_is_read_whole() {
    let world = World::start(Options::new(1, 1)).await;
    let (patient, doctor) = world.visit(1).await;
    let hospital = world.hospital(1);
    let write = async |number| {
        let content =
            json!({"resourceType": "Procedure", "status": "completed", "code": {"text": format!("Sample {number}")}});
        let (digests, upload) = World::upload(content.to_string().as_bytes(), Salt::random(), Value::Null);
        hospital
            .write(&doctor.key, Operation::CreateDocument { patient: patient.id(), digests }, upload)
            .await
            .unwrap();
    };
    stream::iter(0..=MAX_DOCUMENTS).for_each_concurrent(200, write).await;
    world.settle().await;

    let chart = world.json(&doctor, &format!("report --patient {patient} --check-facts"));
    assert_eq!((states(&chart, "procedures").len(), &chart["gaps"]), (MAX_DOCUMENTS + 1, &json!([])));
    assert_eq!(chart["facts"], json!({"agreed": MAX_DOCUMENTS + 1, "differences": []}));

    // Their lists fill more than one page of the log.
    for _ in 0..4 {
        hospital.read_all(&doctor.key, patient.id(), None).await.unwrap();
    }
    let log = hospital.access_log(&patient.key, patient.id()).await.unwrap();
    assert_eq!(log.len(), MAX_DOCUMENTS + 1 + 8);
}
