//! FHIR writes as the first release's proxy signs them. Its metadata is spelled out here, and shares no code with ours.

use medchain_sdk::digest::{Digests, HashMode};
use medchain_sdk::request::header;
use reqwest::Method;

use crate::fhir_sender::note;
use crate::prelude::*;

/// `members` are those of the metadata after its content type. Gives the status, and the refusal's words or the resource.
pub async fn send(
    world: &World,
    (doctor, patient): (&Person, &Person),
    updated: Option<(&str, u64)>,
    elements: Value,
    members: &str,
) -> (u16, Value) {
    let (hospital, salt, metadata) =
        (world.hospital(1), Salt::random(), format!(r#"{{"content_type":"text/plain"{members}}}"#));
    let digests =
        Digests { content: salt.hash(b"note"), mode: HashMode::Bytes, metadata: salt.hash(metadata.as_bytes()) };
    let (method, id, operation) = match updated {
        None => (Method::POST, "", Operation::CreateDocument { patient: patient.id(), digests }),
        Some((id, replaced)) => (
            Method::PUT,
            id,
            Operation::UpdateDocument { document_id: id.parse().unwrap(), version: Ordinal(replaced + 1), digests },
        ),
    };
    let signed = hospital.payload(&doctor.key, operation).sign(&doctor.key);
    let request = hospital.presigned_at(method, &format!("/fhir/DocumentReference/{id}"), &signed);
    let request =
        request.header("if-match", updated.map_or(0, |(_, replaced)| replaced)).header(header::SALT, salt.to_hex());
    let answer = request.json(&note(patient, elements)).send().await.unwrap();
    (answer.status().as_u16(), answer.json().await.unwrap())
}

fn coded(system: &str, code: &str) -> Value {
    json!({"coding": [{"system": system, "code": code}]})
}

#[tokio::test]
async fn its_metadata_is_accepted_unless_protection_or_meaning_would_be_lost() {
    let world = World::shared();
    let (patient, doctor) = world.visit(1).await;
    let (ours, glucose) = (|code| coded("urn:medchain:category", code), coded("http://loinc.org", "2345-7"));
    let label = |code| json!([coded("http://terminology.hl7.org/CodeSystem/v3-Confidentiality", code)]);
    let note = coded("http://hl7.org/fhir/us/core/CodeSystem/us-core-documentreference-category", "clinical-note");

    for (elements, members, filed) in [
        (json!({"description": "", "docStatus": "final", "securityLabel": label("N")}), r#","title":"""#, "general"),
        (
            json!({"identifier": [{"value": "1"}], "author": [{"display": "Sample"}], "date": "2026-01"}),
            r#","date":"2026-01""#,
            "general",
        ),
        (
            json!({"category": [{"text": "laboratory"}], "type": glucose}),
            r#","category":"laboratory","code":"LOINC|2345-7""#,
            "laboratory",
        ),
        (json!({"type": glucose}), r#","code":"LOINC|2345-7""#, "laboratory"),
        (json!({"category": [note, ours("imaging")]}), r#","category":"clinical-note""#, "clinical-note"),
    ] {
        let (status, stored) = send(world, (&doctor, &patient), None, elements, members).await;
        assert_eq!((status, &stored["category"]), (201, &json!([ours(filed)])), "{stored}");
    }

    let replaces = json!([{"code": "appends", "target": {"reference": "DocumentReference/DOC-1"}}]);
    for (elements, members, named) in [
        (json!({"securityLabel": label("R")}), "", "securityLabel"),
        (json!({"meta": {"security": label("V")[0]["coding"]}}), "", "meta.security"),
        (json!({"category": [ours("general"), ours("mental-health")]}), r#","category":"general""#, "category would"),
        (json!({"category": ours("mental-health")}), "", "category must be a list"),
        (json!({"type": coded("http://loinc.org", "34788-0")}), r#","code":"LOINC|34788-0""#, "category would"),
        (json!({"docStatus": "preliminary"}), "", "docStatus"),
        (json!({"relatesTo": replaces}), "", "relatesTo"),
        (json!({"type": coded("http://hl7.org/fhir/sid/icd-10-cm", "E11")}), r#","code":"ICD-10|E11""#, "type would"),
        (json!({"date": "15/01/2026"}), r#","date":"15/01/2026""#, "date must"),
    ] {
        let (status, outcome) = send(world, (&doctor, &patient), None, elements, members).await;
        assert!(status == 400 && text(&outcome["issue"][0]["diagnostics"]).contains(named), "{named}: {outcome}");
    }

    let sensitive = json!({"category": [ours("mental-health")]});
    let id = send(world, (&doctor, &patient), None, sensitive.clone(), r#","category":"mental-health""#).await.1["id"]
        .take();
    let update =
        async |elements, members| send(world, (&doctor, &patient), Some((text(&id), 1)), elements, members).await.0;
    assert_eq!(update(json!({}), "").await, 400);
    let by_its_type = json!({"category": [{"text": "laboratory"}], "type": glucose});
    assert_eq!(update(by_its_type, r#","category":"laboratory","code":"LOINC|2345-7""#).await, 400);
    assert_eq!(update(sensitive, r#","category":"mental-health""#).await, 200);
}
