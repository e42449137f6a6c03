//! The sender's DocumentReference is as secret as the content, under the anchor, and goes wherever the version does.

use medchain_sdk::client::Upload;
use medchain_sdk::{HospitalId, Seed};
use reqwest::Method;

use crate::fhir_sender::{Proxy, note};
use crate::prelude::*;

const SECRET: &str = "SECRET-IDENTIFIER";

/// Larger and deeper than metadata may be.
fn elements() -> Value {
    let nested = (0..6).fold(
        json!({"url": "urn:example", "valueString": "x".repeat(9000)}),
        |inner, _| json!({"url": "urn:example", "extension": [inner]}),
    );
    json!({"identifier": [{"system": "urn:example", "value": SECRET}], "extension": [nested], "docStatus": "preliminary"})
}

async fn read_back(world: &World, reader: &Person, hospital: u64, id: &str) -> Value {
    Proxy::start(world, reader, hospital).ask(Method::GET, &format!("DocumentReference/{id}"), Value::Null).await
}

fn is_whole(resource: &Value) -> bool {
    resource["identifier"] == elements()["identifier"] && resource["extension"][0] == elements()["extension"][0]
}

#[tokio::test]
async fn it_survives_export_import_offload_and_rotation() {
    let world = World::start(Options::new(1, 2)).await;
    let (patient, doctor) = world.visit(1).await;
    let sender = Proxy::start(&world, &doctor, 1);
    sender.ask(Method::POST, "DocumentReference", note(&patient, elements())).await;
    assert_eq!(
        world
            .count(1, &format!("versions v WHERE v::text LIKE '%{SECRET}%' OR position('{SECRET}' IN header) > 0"))
            .await,
        0
    );
    assert!(world.text(&patient, "doc list").contains("[preliminary]"));
    assert_eq!(world.text(&patient, "doc get DOC-1 --out - --sealed"), "note");

    let file =
        format!("{}/record.age --passphrase-file {}", world.scratch().display(), world.file("p", "a good passphrase"));
    world.json(&patient, &format!("export --out {file}"));
    world.json(&patient, &format!("import {file} --hospital 2"));
    assert!(is_whole(&read_back(&world, &patient, 2, "DOC-1").await));

    world.tamper(1, "DELETE FROM versions").await;
    world.json(&patient, "patient archive allow --hospital 1");
    let (handed_on, said) = world.operate(2, "offload --to 1 --older-than-days 0");
    assert!(handed_on && said.contains("versions_freed"), "{said}");
    assert!(is_whole(&read_back(&world, &patient, 1, "DOC-1").await));

    let pseudonym = world.json(&patient, "pseudonym new --hospital 1")["patient"].take();
    world.json(&patient, &format!("access grant {doctor} --hospital 1 --rights create --patient {}", text(&pseudonym)));
    sender.ask(Method::POST, "DocumentReference", note(text(&pseudonym), elements())).await;
    let rotated = column(&world.json(&patient, "pseudonym rotate"), "patient").remove(0);
    world.json(&patient, &format!("access grant {doctor} --hospital 1 --patient {}", text(&rotated)));
    let refiled = read_back(&world, &doctor, 1, "DOC-3").await;
    assert!(is_whole(&refiled) && !refiled.to_string().contains(text(&pseudonym)), "{refiled}");
    assert!(world.operate(1, "verify").0);
}

#[tokio::test]
async fn another_one_is_refused_and_a_missing_one_shows_as_a_gap() {
    let world = World::start(Options::new(1, 2)).await;
    let (patient, doctor) = world.visit(1).await;
    Proxy::start(&world, &doctor, 1).ask(Method::POST, "DocumentReference", note(&patient, elements())).await;
    let anchor = world.anchor("DOC-1", 1).await;
    let original = world.hospital(1).read(&patient.key, &anchor).await.unwrap();

    // The first release's CLI does not ask for the resource, and gets the content alone.
    let read = Operation::ReadDocument { document_id: "DOC-1".parse().unwrap(), version: None };
    assert_eq!(world.hospital(1).request(&patient.key, read).send().await.unwrap().text().await.unwrap(), "note");
    let import = async |hospital, resource| {
        let upload = Upload::new(original.salt, original.metadata_bytes.clone(), 4, "note").with_resource(resource);
        let operation = Operation::ImportVersion { document_id: "DOC-1".parse().unwrap(), version: Ordinal(1) };
        world.hospital(hospital).write(&patient.key, operation, upload).await
    };
    assert_eq!(refusal(import(1, Some(b"{}".into())).await), Code::HashMismatch);
    import(1, None).await.unwrap();
    assert!(is_whole(&read_back(&world, &patient, 1, "DOC-1").await));

    import(2, None).await.unwrap();
    let history_length = world.prover().patient(patient.id()).await.unwrap().history_length;
    let list = medchain_sdk::custody::list_documents([("DOC-1".parse().unwrap(), 1)]);
    world.hospital(2).take_custody(&patient.key, patient.id(), history_length, list).await.unwrap();
    let moved = read_back(&world, &patient, 2, "DOC-1").await;
    assert!(moved.to_string().contains("resource_missing") && moved["docStatus"] == "preliminary", "{moved}");
    import(2, original.resource.clone()).await.unwrap();
    assert!(is_whole(&read_back(&world, &patient, 2, "DOC-1").await));

    world.tamper(2, "UPDATE versions SET search = '{}' WHERE state = 'published'").await;
    assert!(world.operate(2, "verify").1.contains("the search index of DOC-1"));
}

#[tokio::test]
async fn a_pseudonym_whose_resource_was_lost_can_still_be_rotated() {
    let world = World::start(Options::new(1, 2)).await;
    let (patient, doctor) = world.visit(1).await;
    let pseudonym = world.json(&patient, "pseudonym new --hospital 1")["patient"].take();
    world.json(&patient, &format!("access grant {doctor} --hospital 1 --rights create --patient {}", text(&pseudonym)));
    Proxy::start(&world, &doctor, 1).ask(Method::POST, "DocumentReference", note(text(&pseudonym), elements())).await;

    // Its patient imports it over a damaged copy, with a program that sends no resource.
    let key = Seed::from_mnemonic(&patient.phrase).unwrap().pseudonym(0, HospitalId(1), 0, 0).unwrap();
    let original = world.hospital(1).read(&key, &world.anchor("DOC-1", 1).await).await.unwrap();
    world.tamper(1, "UPDATE versions SET header = header || '\\x00'").await;
    let import = Operation::ImportVersion { document_id: "DOC-1".parse().unwrap(), version: Ordinal(1) };
    world
        .hospital(1)
        .write(&key, import, Upload::new(original.salt, original.metadata_bytes, 4, "note"))
        .await
        .unwrap();

    assert_eq!(column(&world.json(&patient, "pseudonym rotate"), "versions"), [1]);
    assert!(world.text(&patient, "doc list").contains("[preliminary]"));
}
