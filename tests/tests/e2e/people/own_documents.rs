use medchain_sdk::client::Upload;
use medchain_sdk::request::to_token;
use reqwest::Method;

use super::enrol;
use crate::fhir_sender::Proxy;
use crate::prelude::*;

fn allergy(world: &World, verification: &str) -> String {
    let [status, active] = [verification, "active"].map(|code| json!({"coding": [{"code": code}]}));
    let resource = json!({"resourceType": "AllergyIntolerance", "code": {"text": "Penicillin"}, "clinicalStatus": active, "verificationStatus": status});
    world.file("allergy.json", resource.to_string())
}

fn put(world: &World, writer: &Person, arguments: &str) -> String {
    text(&world.json(writer, &format!("doc put {arguments}"))["document_id"]).into()
}

fn states(chart: &Value) -> Vec<&str> {
    chart["allergies"].as_array().unwrap().iter().map(|entry| text(&entry["state"])).collect()
}

#[tokio::test]
async fn it_is_marked_everywhere_contradicts_no_doctor_and_only_its_patient_retracts_it() {
    let world = World::shared();
    let ((patient, doctor), letter) = (world.visit(1).await, allergy(world, "refuted"));
    world.fails(&patient, &format!("doc put {letter}"), "only to a hospital that has enrolled you");
    enrol(world, 1, &patient).await;
    world.fails(&patient, &format!("doc put {letter} --hospital 2"), "hospital 2 has not enrolled you");
    world.fails(&doctor, &format!("doc put {letter}"), "--patient");

    let own = put(world, &patient, &format!("{letter} --title Letter --restricted"));
    let doctors = put(world, &doctor, &format!("{} --patient {patient}", allergy(world, "confirmed")));
    let chart = world.json(&doctor, &format!("report --patient {patient}"));
    assert_eq!(states(&chart), ["current", "unconfirmed"]);
    assert_eq!(chart["allergies"][1]["sources"][0]["by_patient"], true);
    world.json(&patient, "report --check-facts");

    assert!(
        world
            .text(&doctor, &format!("doc list --patient {patient}"))
            .contains("[added by the patient, restricted] Letter")
    );
    let resource =
        Proxy::start(world, &doctor, 1).ask(Method::GET, &format!("DocumentReference/{own}"), Value::Null).await;
    assert_eq!(resource["author"][0]["reference"], format!("Patient/{patient}"));
    assert_eq!(resource["securityLabel"][0]["coding"][0]["code"], "PATRPT");

    world.fails(&doctor, &format!("doc update {own} {letter}"), "takes no new version");
    world.fails(&doctor, &format!("doc retract {own} --reason Wrong"), "the patient added this document");
    world.fails(&patient, &format!("doc update {doctors} {letter}"), "is a doctor's document");
    world.json(&patient, &format!("doc retract {own} --reason Wrong"));
    world.fails(&patient, &format!("doc retract {own} --reason Again"), "retracted already");
    assert_eq!(states(&world.json(&doctor, &format!("report --patient {patient}"))), ["current"]);

    assert!(world.text(&patient, "log --verify").contains(&format!("patient {} added {own}", world.import(&patient))));
    assert!(world.operate(1, &format!("verify --patient {patient}")).0);
}

#[tokio::test]
async fn a_client_can_neither_leave_the_mark_off_nor_borrow_it_nor_pass_the_size() {
    let world = World::shared();
    let ((patient, doctor), hospital) = (world.visit(1).await, world.hospital(1));
    enrol(world, 1, &patient).await;
    let own = json!({"by_patient": true});

    assert_eq!(refusal(world.try_put(1, &patient, &patient, b"letter", Value::Null).await), Code::Forbidden);
    assert_eq!(refusal(world.try_put(1, &doctor, &patient, b"letter", own.clone()).await), Code::Forbidden);
    assert_eq!(refusal(world.try_put(2, &patient, &patient, b"letter", own.clone()).await), Code::Forbidden);
    let large = world.file("scan.pdf", vec![0; (20 << 20) + 1]);
    world.fails(&patient, &format!("doc put {large}"), "20 MiB at most");

    let salt = Salt::random();
    let send = async |reshape: fn(Upload) -> Upload| {
        let (digests, upload) = World::upload(b"letter", salt, own.clone());
        hospital
            .write(&patient.key, Operation::CreateDocument { patient: patient.id(), digests }, reshape(upload))
            .await
    };
    assert_eq!(refusal(send(|upload| World::stalling(upload, (20 << 20) + 1, b"letter")).await), Code::TooLarge);
    let (first, again) = (send(|upload| upload).await.unwrap(), send(|upload| upload).await.unwrap());
    assert_eq!((first.created, again.created, &first.written.document_id), (true, false, &again.written.document_id));

    let document_id = first.written.document_id.parse().unwrap();
    let (digests, upload) = World::upload(b"other words", Salt::random(), own.clone());
    let update = Operation::UpdateDocument { document_id, version: Ordinal(2), digests };
    assert_eq!(refusal(hospital.write(&patient.key, update, upload).await), Code::InvalidRequest);

    // A refiling could pass it off as a doctor's, as a new document or as the next version of one.
    let consent = Operation::RefileConsent { patient: patient.id(), principal: patient.id() };
    let refiling = hospital
        .clone()
        .with_consent(Some(to_token(&hospital.unsealed_payload(&patient.key, consent).sign(&patient.key))));
    let provenance = json!({"document_id": first.written.document_id, "version": 1, "author": patient.to_string(), "salt": salt.to_hex(), "request": ""});
    let refile = async |metadata| {
        let (digests, upload) = World::upload(b"letter", Salt::random(), metadata);
        let operation = Operation::RefileDocument { patient: patient.id(), document_id: None, version: None, digests };
        refiling.write(&patient.key, operation, upload).await
    };
    assert_eq!(refusal(refile(json!({"provenance": provenance})).await), Code::Forbidden);
    refile(json!({"provenance": provenance, "by_patient": true})).await.unwrap();
}

#[tokio::test]
async fn it_stays_the_patients_through_a_rotation_and_a_move() {
    let world = World::shared();
    let ((patient, doctor), admin) = (world.visit(1).await, world.account("admin1"));
    let pseudonym = text(&world.json(&patient, "pseudonym new --hospital 1")["patient"]).to_owned();
    world.json(&admin, &format!("hospital enrol {pseudonym} --given Sample --family Example --born 1961"));
    let kept = format!("{} --patient {pseudonym}", allergy(world, "confirmed"));
    put(world, &patient, &kept);
    world.json(&patient, &format!("doc retract {} --reason Wrong", put(world, &patient, &kept)));

    let rotated = text(&column(&world.json(&patient, "pseudonym rotate"), "patient")[0]).to_owned();
    let passphrase = world.file("passphrase", "a sample passphrase");
    let file = format!("{} --passphrase-file {passphrase}", world.scratch().join("record.age").display());
    world.json(&patient, &format!("export --out {file}"));
    world.json(&patient, &format!("import {file} --hospital 2"));
    world.json(&patient, &format!("access grant {doctor} --hospital 2 --patient {rotated}"));

    let chart = world.json(&doctor, &format!("report --patient {rotated}"));
    assert_eq!(states(&chart), ["unconfirmed"]);
    let source = &chart["allergies"][0]["sources"][0];
    assert_eq!((&source["hospital_id"], &source["by_patient"]), (&json!(2), &json!(true)));
    world.json(&patient, &format!("doc retract {} --reason Wrong", text(&source["document_id"])));
}
