use crate::keys::all_files;
use crate::prelude::*;

#[tokio::test]
async fn a_delegate_grants_revokes_and_reads_until_the_patient_ends_it() {
    let world = World::shared();
    let ((patient, doctor), carer) = (world.visit(1).await, Person::random());
    let id = world.put(1, &doctor, &patient, b"for the carer").await.document_id;
    let granting = format!("access grant doctor2 --hospital 1 --patient {patient}");
    world.fails(&carer, &granting, "medchain access delegate add");
    world.json(&patient, &format!("access delegate add {carer} --for 30d"));
    assert_eq!(column(&world.json(&patient, "access delegate list"), "can"), [json!(["grant", "read", "revoke"])]);
    world.json(&carer, &granting);
    world.json(&carer, &format!("access revoke {doctor} --hospital 1 --patient {patient}"));
    assert_eq!(column(&world.json(&patient, "access list"), "doctor"), [world.account("doctor2").to_string()]);
    assert_eq!(world.text(&carer, &format!("doc get {id} --out -")), "for the carer");
    assert!(world.text(&carer, &format!("log --patient {patient} --document {id}")).contains("delegate key-"));
    world.json(&patient, &format!("access delegate remove {carer}"));
    world.fails(&carer, &format!("doc get {id} --out -"), "403");
}

#[tokio::test]
async fn a_record_outlives_a_closure_a_new_card_a_new_key_and_a_lost_wallet() {
    let world = World::start(Options { params: vec!["recovery_wait_seconds=2".into()], ..Options::new(1, 1) }).await;
    let ((patient, doctor), admin) = (world.visit(1).await, world.account("admin1"));
    let anchor = world.put(1, &doctor, &patient, b"lasting").await;
    world.json(&admin, &format!("hospital close-record {patient}"));
    assert_eq!(refusal(world.try_put(1, &doctor, &patient, b"more", Value::Null).await), Code::Forbidden);
    world.read(&doctor, &anchor).await.unwrap();
    world.json(&patient, "patient contest-closure");
    world.put(1, &doctor, &patient, b"more").await;
    world.json(&admin, &format!("hospital confirm-card {patient} --card NEW-1"));

    let (second, third) = (Person::random(), Person::random());
    world.json(&patient, &format!("patient change-key --to {}", world.import(&second)));
    assert_eq!(refusal(world.read(&patient, &anchor).await), Code::Forbidden);
    let token = world.json(&third, &format!("patient recovery request {patient}"))["token"].take();
    let (propose, complete) = (
        format!("hospital propose-recovery {patient} --recovery-token {}", text(&token)),
        format!("hospital complete-recovery {patient}"),
    );
    world.fails(&admin, &propose, "has not allowed");
    world.json(&second, "patient recovery allow");
    world.json(&admin, &propose);
    assert!(world.text(&second, "patient show").contains("recovery veto"));
    world.json(&second, "patient recovery veto");
    world.fails(&admin, &complete, "vetoed");
    world.json(&admin, &propose);
    eventually("the wait was over", async || world.run(&admin, &complete).status.success().then_some(())).await;

    assert_eq!(column(&world.json(&third, "doc list"), "status"), ["available"; 2]);
    let log = world.text(&third, "log --verify");
    for words in [
        "closed the record",
        "contested the closure",
        "recorded a new card number",
        "handed the record to the key",
        "vetoed",
        "read DOC-1",
    ] {
        assert!(log.contains(words), "{words}: {log}");
    }
}

#[tokio::test]
async fn erasure_destroys_content_salts_and_key_and_the_log_still_verifies() {
    let world = World::start(Options::new(1, 2)).await;
    let (patient, doctor) = world.visit(2).await;
    let anchors = [world.put(2, &doctor, &patient, b"{}").await, world.put(2, &doctor, &patient, b"a scan").await];
    world.tamper(2, "CREATE TABLE old_keys AS TABLE patient_keys; CREATE TABLE old_versions AS TABLE versions").await;
    world.restart_hospital(2, &["records.retention_days=3650".into()]).await;
    world.fails(&patient, "patient erase --hospital 2 --yes", "must keep records for 3650 days: yours until 2");
    world.restart_hospital(2, &[]).await;
    world.fails(&patient, "patient erase --hospital 2", "nothing was erased");
    let by_doctor = Operation::EraseRecord { patient: patient.id(), version: Ordinal(1), record_length: 2 };
    assert_eq!(refusal(world.hospital(2).call::<Value>(&doctor.key, by_doctor).await), Code::Forbidden);

    assert_eq!(column(&world.json(&patient, "patient erase --hospital 2 --yes"), "versions_erased"), [2]);
    let left = async || {
        (
            world.count(2, "versions").await,
            world.count(2, "patient_keys").await,
            all_files(&world.dir.join("hospital2/blobs")).len(),
        )
    };
    assert_eq!(left().await, (0, 0, 0));
    assert_eq!(column(&world.json(&patient, "doc list"), "status"), ["erased"; 2]);

    // A restore brings the rows back, but not the right to read them; the scrub erases them again.
    world.tamper(2, "INSERT INTO patient_keys TABLE old_keys; INSERT INTO versions TABLE old_versions").await;
    for anchor in &anchors {
        assert_eq!(refusal(world.read(&doctor, anchor).await), Code::Erased);
    }
    let (hospital, document_id) = (world.hospital(2), "DOC-1".parse().unwrap());
    let signed = hospital.payload(&doctor.key, Operation::ReadDocument { document_id, version: Some(Ordinal(1)) });
    let binary = hospital.presigned_at(reqwest::Method::GET, "/fhir/Binary/DOC-1.v1", &signed.sign(&doctor.key));
    assert_eq!(binary.send().await.unwrap().status(), 410);
    assert!(world.operate(2, "verify").0);

    // With no version since, an erasure still takes the preferences and the key.
    world.json(&patient, "patient offline allow --hospital 2");
    assert_eq!(left().await, (0, 1, 0));
    world.json(&patient, "patient erase --hospital 2 --yes");
    assert_eq!(left().await, (0, 0, 0));
    assert_eq!(world.json(&patient, "log --verify")["verified"], true);
    assert_eq!(
        world.read(&patient, &world.put(2, &doctor, &patient, b"afterwards").await).await.unwrap(),
        b"afterwards"
    );
}

#[tokio::test]
async fn notices_and_offline_work_are_set_apart() {
    let world = World::start(Options::new(1, 1)).await;
    world.restart_hospital(1, &medchain_tests::MailServer::new(&world).settings()).await;
    let patient = world.patient().await;
    let after = |command: &str| {
        world.json(&patient, &format!("patient {command}"));
        let now = world.json(&patient, "patient notices show")["items"][0]["preferences"].take();
        (now["email"].as_str().map(str::to_owned), now["allow_offline"] == true)
    };
    let email = Some("me@patient.example".to_owned());
    assert_eq!(after("notices set --email me@patient.example"), (email.clone(), false));
    assert_eq!(after("offline allow"), (email, true));
    assert_eq!(after("notices set"), (None, true));
    assert_eq!(after("offline forbid"), (None, false));
}
