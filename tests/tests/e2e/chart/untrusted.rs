//! A hospital that lies about a chart, or is too old to give one.

use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use medchain_clinical::signed::{Statement, Writer};
use medchain_sdk::SigningKey;

use super::{incomplete, put_case, states};
use crate::lying_node::{forward, serve};
use crate::prelude::*;

/// Of the answer to a read of many documents. `None` is no such route.
type Change = fn(String) -> Option<String>;

/// The flag that leads to hospital 2, with that answer changed.
async fn behind(world: &'static World, change: Change) -> String {
    let answer = async move |request: Request| {
        let is_changed = request.uri().path().ends_with("/contents");
        let honest = forward(&world.plan_of(2).url, request).await;
        if !is_changed {
            return honest;
        }
        let body = axum::body::to_bytes(honest.into_body(), 1 << 20).await.unwrap();
        let unknown = (StatusCode::NOT_FOUND, Code::NotFound.because("there is no such route").to_json().to_string());
        change(String::from_utf8(body.into()).unwrap()).ok_or(unknown).into_response()
    };
    format!("--offline {}", serve(axum::Router::new().fallback(answer)).await)
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_document_that_is_changed_or_withheld_is_a_gap() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    put_case(world, 2, (&patient, &doctor), "allergy-by-substance.json").await;

    let lies: [(Change, _); 4] = [
        (|body| Some(body.replace("Ceftriaxone", "Cefuroximum")), "is not what the chain anchors"),
        (|_| Some("{\"count\": 0}\n".into()), "which left it out"),
        (|body| Some(body.split_once('\n')?.0.to_owned() + "\n"), "it ends early"),
        (
            |body| Some(body.replacen(r#""size":"#, r#""size":99999"#, 1).replacen(r#""length":"#, r#""unsent":"#, 1)),
            "too large for the chart",
        ),
    ];
    for (lie, cause) in lies {
        let (chart, failure) = incomplete(world, &doctor, &format!("--patient {patient} {}", behind(world, lie).await));
        assert!(failure.contains(cause) && chart["allergies"][0].is_null(), "{failure}");
    }

    let from_an_older_hospital = world.json(&patient, &format!("report {}", behind(world, |_| None).await));
    assert_eq!(states(&from_an_older_hospital, "allergies"), ["Ceftriaxone: current"]);
}

fn signed(statement: &Statement, key: &SigningKey) -> Vec<u8> {
    let (mut writer, mut lines) = Writer::start(&statement.heading);
    lines.extend(statement.documents.iter().flat_map(|document| writer.add(document)));
    [lines, writer.finish(key)].concat()
}

#[tokio::test]
async fn signed_facts_that_differ_from_the_documents_are_found_out() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    let id = put_case(world, 2, (&patient, &doctor), "allergy-by-substance.json").await.document_id;
    let honest = String::from_utf8(world.hospital(2).facts(&patient.key, patient.id(), None).await.unwrap().0).unwrap();
    let check = |lines: &[u8]| format!("report --check-facts {}", world.file("facts.jsonl", lines));
    let (key, read) =
        (world.service_key(world.plan_of(2)).unwrap(), || Statement::read_all(&honest).unwrap().remove(0));

    let mut changed = read();
    let findings = json!(changed.documents[0].findings).to_string().replace("current", "negated");
    changed.documents[0].findings = serde_json::from_str(&findings).unwrap();
    world.fails(
        &patient,
        &check(&signed(&changed, &key)),
        &format!("{id} version 1: they are not what the document says"),
    );
    world.fails(
        &patient,
        &check(&signed(&Statement { documents: Vec::new(), ..read() }, &key)),
        &format!("leave out {id}"),
    );
    world.fails(&patient, &check(&signed(&read(), &doctor.key)), "not signed by the service account of hospital 2");
    let mut cut_short = read();
    cut_short.heading.next = Some("0".into());
    world.fails(&patient, &check(&signed(&cut_short, &key)), "lacks a part of a hospital's answer");
    world.fails(&patient, &check(honest.replace("current", "negated").as_bytes()), "damaged");

    // Facts that were saved still hold once the record has moved on.
    world.json(&doctor, &format!("doc update {id} {}", world.file("note.txt", "withdrawn")));
    put_case(world, 2, (&patient, &doctor), "titre.json").await;
    assert_eq!(world.json(&patient, &check(honest.as_bytes()))["facts"], json!({"agreed": 1, "differences": []}));
}
