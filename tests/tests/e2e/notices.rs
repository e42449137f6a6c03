use std::sync::{Arc, Mutex};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_sdk::PublicKey;
use medchain_sdk::client::ListFilter;
use medchain_tests::MailServer;

use crate::lying_node::serve;
use crate::prelude::*;

#[tokio::test]
async fn nothing_is_decrypted_until_the_mail_server_has_the_notice() {
    let world = World::start(Options::new(1, 1)).await;
    let mail = MailServer::new(&world);
    mail.start().await;
    world.restart_hospital(1, &mail.settings()).await;
    let ((patient, doctor), colleague) = (world.visit(1).await, world.doctor(1).await);
    world.grant(&patient, &colleague, "hospital:1", 2, 3600).await;
    let written = world.try_put(1, &doctor, &patient, b"{}", json!({"title": "Biopsy"})).await.unwrap().written;
    let anchor = world.anchor(&written.document_id, 1).await;
    world.fails(&patient, "patient notices set --email a@b.example\u{1}Bcc:c@d.example", "not a mail address");
    world.json(&patient, "patient notices set --email first@patient.example");
    world.tamper(1, "CREATE TABLE earlier AS SELECT * FROM preferences").await;
    world.json(&patient, "patient notices set --email me@patient.example --notify-on-access");
    assert!(mail.inbox("first@patient.example")[0].contains("change the preferences"));

    for _ in 0..3 {
        world.read(&doctor, &anchor).await.unwrap();
    }
    let [notice] = &mail.inbox("me@patient.example")[..] else { panic!("one notice covers the three reads") };
    assert!(
        notice.contains(&format!("Who: doctor {doctor}"))
            && notice.contains("Where: hospital 1")
            && notice.contains("When: 20"),
        "{notice}"
    );
    assert!(!notice.contains("Biopsy") && !notice.contains("DOC-"));

    mail.stop();
    assert!(world.read(&doctor, &anchor).await.is_ok());
    assert_eq!(refusal(world.read(&colleague, &anchor).await), Code::NotificationUnavailable);
    assert_eq!(
        refusal(world.hospital(1).list(&colleague.key, patient.id(), &ListFilter::default()).await),
        Code::NotificationUnavailable
    );
    assert_eq!(
        refusal(world.hospital(1).history(&colleague.key, anchor.document_id.parse().unwrap()).await),
        Code::NotificationUnavailable
    );
    world.fails(&colleague, &format!("report --patient {patient}"), "503 notification_unavailable");
    assert!(world.operate(1, "verify").0, "a scrub releases nothing, so it needs no notice");

    // Neither another reader's cover nor the earlier preferences open the gate.
    world
        .tamper(1, &format!("INSERT INTO notice_covers SELECT patient, '{colleague}', sealed FROM notice_covers"))
        .await;
    assert_eq!(refusal(world.read(&colleague, &anchor).await), Code::NotificationUnavailable);
    for sql in ["UPDATE preferences SET sealed = (SELECT sealed FROM earlier)", "DELETE FROM preferences"] {
        world.tamper(1, sql).await;
        assert_eq!(refusal(world.read(&colleague, &anchor).await), Code::IntegrityViolation);
    }
    world.fails(&patient, "patient notices show", "altered or rolled back");

    // Without the gate, the read goes ahead and the notice waits.
    world.json(&patient, "patient notices set --email later@patient.example");
    world.read(&colleague, &anchor).await.unwrap();
    eventually("a try failed", async || (world.count(1, "notice_queue WHERE attempts > 0").await == 1).then_some(()))
        .await;
    mail.start().await;
    let queued = eventually("the queued notice came", async || mail.inbox("later@patient.example").pop()).await;
    assert!(queued.contains(&colleague.to_string()));

    // A row as version 1 queued it goes out, though a damaged one stands before it.
    let stored = json!({
        "hospital_id": 1, "patient": patient.to_string(), "actor": doctor.to_string(), "role": "doctor",
        "operation": "READ_DOCUMENT", "time": 946_684_800, "emergency": false,
    });
    let rows = format!("('{patient}', '{{}}'), ('{patient}', '{stored}')");
    world.tamper(1, &format!("INSERT INTO notice_queue (patient, notice) VALUES {rows}")).await;
    let is_stored_one = |notice: &String| notice.contains("When: 2000-01-01");
    eventually("it came", async || mail.inbox("later@patient.example").into_iter().find(is_stored_one)).await;

    // The administrator's acts are logged and notified.
    let (old, new) = (world.file("old", "the old passphrase\n"), world.file("new", "the new passphrase\r\n"));
    world.json(&patient, &format!("patient passphrase set --passphrase-file {old}"));
    world.fails(
        &patient,
        &format!("patient passphrase set --passphrase-file {new} --current-passphrase-file {new}"),
        "current passphrase is wrong",
    );
    assert!(world.operate(1, &format!("admin rewrap {patient} --passphrase-file {new}")).0);
    world.json(&patient, &format!("patient passphrase check --passphrase-file {new}"));
    world.fails(&patient, &format!("patient passphrase check --passphrase-file {old}"), "passphrase is wrong");
    world.json(&patient, "patient recovery allow");
    let token = world.json(&Person::random(), &format!("patient recovery request {patient}"))["token"].take();
    world.json(
        &world.account("admin1"),
        &format!("hospital propose-recovery {patient} --recovery-token {}", text(&token)),
    );
    for act in ["replace the passphrase", "hand the record to a new wallet"] {
        eventually(act, async || mail.inbox("later@patient.example").into_iter().find(|notice| notice.contains(act)))
            .await;
        assert!(world.text(&patient, "log --verify").contains(act));
    }
    assert!(!world.process("hospital1").log().contains("patient.example"));
    assert_eq!(mail.greetings(), ["hospital.example".to_owned()].into());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_webhook_is_signed_and_reaches_no_inner_address() {
    let world = World::start(Options::new(1, 1)).await;
    let received = Arc::new(Mutex::new(Vec::new()));
    let inbox = received.clone();
    let accept =
        async move |headers: axum::http::HeaderMap, body: bytes::Bytes| inbox.lock().unwrap().push((headers, body));
    let redirect = async || axum::response::Redirect::temporary("/hook");
    let url = serve(axum::Router::new().route("/hook", axum::routing::post(accept)).fallback(redirect)).await;
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"{}").await;
    let set = |url: &str| format!("patient notices set --notify-on-access --webhook {url}");
    for inner in [url.clone(), url.replace("http:", "https:"), url.replace("http://127.0.0.1", "https://localhost")] {
        world.fails(&patient, &set(&inner), "public internet");
    }

    world.restart_hospital(1, &["notices.webhook_allow=127.0.0.1/32".into(), "notices.cover_seconds=0".into()]).await;
    world.json(&patient, &set(&format!("{url}/moved")));
    assert_eq!(refusal(world.read(&doctor, &anchor).await), Code::NotificationUnavailable);
    world.json(&patient, &set(&format!("{url}/hook")));
    world.read(&doctor, &anchor).await.unwrap();
    let (headers, body) = received.lock().unwrap().pop().unwrap();
    let header = |name: &str| BASE64_STANDARD.decode(&headers[name]).unwrap();
    let key = PublicKey::from_bytes(&header("x-medchain-pubkey")).unwrap();
    key.verify_arbitrary(&body, &header("x-medchain-signature")).unwrap();
    assert_eq!(key.address(), world.service_key(world.plan_of(1)).unwrap().address());
    assert_eq!(serde_json::from_slice::<Value>(&body).unwrap()["actor"], doctor.to_string());

    // The address is checked again at each delivery.
    world.restart_hospital(1, &["notices.cover_seconds=0".into()]).await;
    assert_eq!(refusal(world.read(&doctor, &anchor).await), Code::NotificationUnavailable);
    assert!(received.lock().unwrap().is_empty());
}
