use medchain_sdk::request::{header, to_token};
use medchain_sdk::time;
use medchain_tests::MailServer;

use crate::prelude::*;

/// A laboratory result, a bill and a psychiatric note, in that order.
async fn three_documents(world: &World, doctor: &Person, patient: &Person) -> [String; 3] {
    let mut ids = Vec::new();
    for category in ["laboratory", "billing", "mental-health"] {
        ids.push(
            world
                .try_put(1, doctor, patient, category.as_bytes(), json!({"category": category}))
                .await
                .unwrap()
                .written
                .document_id,
        );
    }
    world.settle().await;
    ids.try_into().unwrap()
}

#[tokio::test]
async fn access_needs_the_grant_and_the_licence_for_the_category() {
    let world = World::shared();
    let ((patient, doctor), specialist, chamber) =
        (world.visit(1).await, world.doctor(1).await, world.account("chamber"));
    let [result, bill, note] = three_documents(world, &doctor, &patient).await;
    let sees = |reader: &Person| column(&world.json(reader, &format!("doc list --patient {patient}")), "document_id");
    let file = world.file("new.txt", "new");

    world.json(
        &patient,
        &format!("access grant {specialist} --hospital 1 --rights create,read,update --category laboratory,billing"),
    );
    assert_eq!(sees(&specialist), [result.as_str(), &bill]);
    world.json(&chamber, &format!("licence issue {specialist} --category laboratory,mental-health --for 30d"));
    assert_eq!(sees(&specialist), [result.as_str()]);
    for refused in [
        format!("get {bill} --out -"),
        format!("history {note}"),
        format!("put {file} --patient {patient}"),
        format!("update {note} {file} --category laboratory"),
    ] {
        world.fails(&specialist, &format!("doc {refused}"), "outside the grant or the licence");
    }
    world.fails(
        &specialist,
        &format!("doc update {note} {file} --category laboratory --direct"),
        "write through the hospital",
    );
    assert_eq!(world.json(&specialist, &format!("doc update {result} {file}"))["version"], 2);
    world.json(&chamber, &format!("licence revoke {specialist}"));
    world.fails(&specialist, &format!("doc get {result} --out -"), "no valid licence");
    world.fails(&doctor, &format!("licence issue {specialist} --all-categories --for 1d"), "no active licenser");
    world.fails(&patient, &format!("access grant {doctor} --hospital 1 --category labratory"), "the categories are");

    let insurer = world.account("insurer");
    for terms in ["", "--category laboratory", "--category billing --rights read,update"] {
        world.fails(
            &patient,
            &format!("access grant insurer --hospital 1 {terms}"),
            "can only be granted reading of: billing",
        );
    }
    world.json(&patient, "access grant insurer --hospital 1 --category billing");
    assert_eq!(
        (sees(&insurer), world.text(&insurer, &format!("doc get {bill} --out -"))),
        (vec![json!(bill)], "billing".into())
    );
    world.fails(&insurer, &format!("doc get {note} --out -"), "403");

    // With the last one hidden, a page of two is the last page.
    world.json(&patient, &format!("access hide {note}"));
    let request = world
        .hospital(1)
        .request(&doctor.key, Operation::ListDocuments { patient: patient.id() })
        .query(&[("limit", 2)]);
    let page: Value = request.send().await.unwrap().json().await.unwrap();
    assert_eq!((column(&page, "document_id"), &page["next"]), (vec![json!(result), json!(bill)], &Value::Null));
    world.fails(&doctor, &format!("doc get {note} --out -"), "no READ grant");
    world.json(&patient, &format!("access grant {doctor} --document {note}"));
    assert_eq!(sees(&doctor).len(), 3);
}

#[tokio::test]
async fn emergency_access_follows_the_policy_that_the_patient_signed() {
    let world = World::start(Options::new(1, 1)).await;
    let mail = MailServer::new(&world);
    mail.start().await;
    world.restart_hospital(1, &mail.settings()).await;
    let ((patient, doctor), rescuer, court) = (world.visit(1).await, world.doctor(1).await, world.account("court"));
    let [result, bill, note] = three_documents(&world, &doctor, &patient).await;
    world.json(
        &world.account("chamber"),
        &format!("licence issue {rescuer} --category laboratory,mental-health --for 30d"),
    );
    world.json(&patient, &format!("access hide {note}"));
    world.json(&patient, "patient notices set --email me@patient.example --notify-on-access");
    let (request, read) =
        (|reason: &str| format!("emergency request {patient} --reason {reason}"), format!("doc get {result} --out -"));
    world.fails(&rescuer, &request("unconscious"), "has not allowed emergency access");

    world.json(&patient, "emergency policy arbiter");
    assert_eq!(world.json(&rescuer, &request("found␣unconscious"))["emergency_id"], 1);
    world.fails(&rescuer, &read, "403");
    assert_eq!(column(&world.json(&court, "emergency list"), "id"), [1]);
    assert_eq!(world.json(&court, "emergency show 1")["reason"], "found unconscious");
    world.fails(&doctor, "emergency show 1", "403");
    world.fails(&rescuer, "emergency approve 1", "no active arbiter");
    world.json(&court, "emergency approve 1");
    assert_eq!(world.text(&rescuer, &read), "laboratory");
    assert_eq!(
        column(&world.json(&rescuer, &format!("doc list --patient {patient}")), "document_id"),
        [result.as_str()]
    );
    for refused in [
        format!("get {bill} --out -"),
        format!("get {note} --out -"),
        format!("update {result} {}", world.file("x.txt", "x")),
    ] {
        world.fails(&rescuer, &format!("doc {refused}"), "403");
    }
    assert!(
        world
            .text(&patient, "log --verify")
            .contains(&format!("EMERGENCY 1: doctor {} read {result}", world.import(&rescuer)))
    );
    assert!(
        mail.inbox("me@patient.example")
            .iter()
            .any(|notice| notice.contains("Subject: EMERGENCY") && notice.contains("read a document"))
    );
    world.json(&patient, "emergency end 1");
    world.fails(&rescuer, &read, "403");

    // Breaking the glass works at once, but not for a doctor whom the patient has stopped.
    world.json(&patient, "emergency policy break-glass");
    world.json(&rescuer, &request("again"));
    world.fails(&rescuer, &read, "403");
    let second = world.account("doctor2");
    world.json(&second, &request("cardiac␣arrest"));
    mail.stop();
    world.restart_hospital(1, &[mail.settings(), vec!["notices.cover_seconds=0".into()]].concat()).await;
    world.fails(&second, &read, "notification_unavailable");
    world.json(&patient, "emergency policy break-glass --allow-without-notice");
    assert_eq!(world.text(&second, &read), "laboratory");
    assert!(world.count(1, "notice_queue WHERE notice->>'operation' = 'READ_DOCUMENT'").await > 0);
    world.json(&court, "emergency refuse 3");
    world.fails(&second, &read, "403");

    let (silent, willing) = (Person::random(), Person::random());
    world.json(&silent, "patient register");
    world.json(&willing, "patient register --emergency arbiter");
    assert_eq!([&silent, &willing].map(|who| world.json(who, "emergency policy")["mode"].take()), ["none", "arbiter"]);
}

#[tokio::test]
async fn a_sealed_answer_shows_a_proxy_nothing() {
    let world = World::shared();
    let (patient, doctor) = world.visit(1).await;
    let content = "PRIVATE ".repeat(400_000);
    let id = world
        .try_put(1, &doctor, &patient, content.as_bytes(), json!({"title": "PRIVATE"}))
        .await
        .unwrap()
        .written
        .document_id;
    let operation = Operation::ReadDocument { document_id: id.parse().unwrap(), version: None };
    let seen = world.hospital(1).sealed().request(&doctor.key, operation).send().await.unwrap();
    assert!(seen.status() == 200 && !seen.headers().keys().any(|name| name.as_str().starts_with("x-medchain")));
    assert!(!String::from_utf8_lossy(&seen.bytes().await.unwrap()).contains("PRIVATE"));
    assert!(world.text(&doctor, &format!("doc get {id} --out - --sealed")) == content);
    assert!(world.text(&patient, "doc list --sealed").contains("PRIVATE"));
}

#[tokio::test]
async fn a_sessions_key_only_reads_and_only_for_its_time_and_hospital() {
    let world = World::shared();
    let ((patient, doctor), browser, hospital) = (world.visit(1).await, Person::random(), world.hospital(1));
    let document_id = world.put(1, &doctor, &patient, b"{}").await.document_id.parse().unwrap();
    let open = |at: u64, holder: &Person, from: u64, seconds: u64| {
        let operation = Operation::OpenSession { session_key: holder.key.address(), expires_at: from + seconds };
        let mut payload = world.hospital(at).payload(&patient.key, operation);
        payload.issued_at = from;
        to_token(&payload.sign(&patient.key))
    };
    let send = async |session: String, operation| {
        hospital.send(hospital.request(&browser.key, operation).header(header::SESSION, session)).await
    };
    let (read, now) = (Operation::ReadDocument { document_id, version: None }, time::now());
    send(open(1, &browser, now, 900), read.clone()).await.unwrap();
    for session in [
        open(2, &browser, now, 900),
        open(1, &doctor, now, 900),
        open(1, &browser, now - 901, 900),
        open(1, &browser, now, 3601),
    ] {
        assert_eq!(refusal(send(session, read.clone()).await), Code::Unauthenticated);
    }
    let erase = Operation::EraseRecord { patient: patient.id(), version: Ordinal(1), record_length: 1 };
    assert_eq!(refusal(send(open(1, &browser, now, 900), erase).await), Code::Unauthenticated);
    assert_eq!(column(&world.json(&patient, "log --verify"), "actor").last().unwrap(), &patient.to_string());
}
