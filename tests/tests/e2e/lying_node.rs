//! A node, or a hospital, that answers falsely is caught by the client itself.

use std::sync::Arc;

use axum::extract::Request;
use axum::response::{IntoResponse, Response};
use medchain_proto::Call;
use medchain_proto::document::Document;
use medchain_proto::node::*;
use medchain_sdk::client::{Chain, Hospital, HospitalError, Prover, TrustRoot};
use medchain_sdk::state::Record;
use medchain_sdk::{DocumentId, HospitalId};
use prost::Message;

use crate::prelude::*;

pub async fn serve(router: axum::Router) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(async { axum::serve(listener, router).await });
    url
}

/// Passes a request on to the server at `url`.
pub async fn forward(url: &str, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    let request = medchain_sdk::client::http().build().unwrap().request(parts.method, format!("{url}{}", parts.uri));
    let body = axum::body::to_bytes(body, 1 << 20).await.unwrap();
    let answer = request.headers(parts.headers).body(body).send().await.unwrap();
    let mut headers = answer.headers().clone();
    headers.remove("transfer-encoding");
    (answer.status(), headers, answer.bytes().await.unwrap()).into_response()
}

async fn relay<Q: Call>(chain: &Chain, frame: &[u8]) -> Q::Response {
    chain.query(Q::decode(&frame[5..]).unwrap()).await.unwrap()
}

/// Passes an honest node's answers on, with its proofs changed by `lie`.
async fn lying_node(honest: Chain, lie: impl Fn(&mut QueryProveResponse) + Send + Sync + 'static) -> String {
    let lie = Arc::new(lie);
    let answer = async move |request: Request| {
        let (parts, body) = request.into_parts();
        let frame = axum::body::to_bytes(body, 1 << 20).await.unwrap();
        let message = match parts.uri.path() {
            QueryLightBlockRequest::PATH => relay::<QueryLightBlockRequest>(&honest, &frame).await.encode_to_vec(),
            QueryNextBlockRequest::PATH => relay::<QueryNextBlockRequest>(&honest, &frame).await.encode_to_vec(),
            _ => {
                let mut proofs = relay::<QueryProveRequest>(&honest, &frame).await;
                lie(&mut proofs);
                proofs.encode_to_vec()
            }
        };
        let framed = [&[0], &(message.len() as u32).to_be_bytes()[..], &message].concat();
        let done = axum::http::HeaderMap::from_iter([("grpc-status".parse().unwrap(), 0.into())]);
        let body = http_body_util::BodyExt::with_trailers(axum::body::Body::from(framed), async { Some(Ok(done)) });
        ([("content-type", "application/grpc")], axum::body::Body::new(body)).into_response()
    };
    serve(axum::Router::new().fallback(answer)).await
}

type Lie = Box<dyn Fn(&mut QueryProveResponse) + Send + Sync>;

fn replace(bytes: &mut [u8], from: &str, to: &str) {
    if let Some(at) = bytes.windows(from.len()).position(|window| window == from.as_bytes()) {
        bytes[at..at + to.len()].copy_from_slice(to.as_bytes());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn doc_get_and_verify_trust_no_node() {
    let world = World::shared();
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"true").await;
    let (id, hash, url) = (anchor.document_id.clone(), anchor.content_hash.clone(), world.plan_of(1).url.clone());
    let honest = lying_node(world.node(), |_| {}).await;
    assert_eq!(world.text(&patient, &format!("doc get {id} --out - --node {honest}")), "true");

    let absence =
        world.node().query(QueryProveRequest { keys: vec![Document::key(&DocumentId(1 << 40))] }).await.unwrap();
    let lies: [Lie; 4] = [
        Box::new(move |answer| answer.proofs.iter_mut().for_each(|proof| replace(proof, &hash, "zzzz"))),
        Box::new(move |answer| answer.proofs.iter_mut().for_each(|proof| replace(proof, &url, "http://127.0.0.2"))),
        Box::new(move |answer| *answer = absence.clone()),
        Box::new(|answer| answer.proofs.clear()),
    ];
    for lie in lies {
        let liar = lying_node(world.node(), lie).await;
        world.fails(&patient, &format!("doc get {id} --out - --node {liar}"), "failed verification");
        world.fails(&patient, &format!("doc verify {id} --node {liar}"), "failed verification");
    }

    // A whole chain with the same ID and other validators.
    let mut genesis: Value = serde_json::from_slice(&std::fs::read(world.genesis()).unwrap()).unwrap();
    let own_key = |number: u8| {
        let validator = medchain_tests::abci::validator(number, 10);
        let (address, key) = (
            medchain_chain::modules::gov::consensus_address(&validator),
            medchain_proto::to_json(&validator).unwrap()["consensus_key"].take(),
        );
        json!({"address": hex::encode_upper(address), "pub_key": {"type": "tendermint/PubKeyEd25519", "value": key}, "power": "10"})
    };
    genesis["validators"] = json!([own_key(1)]);
    world.fails(
        &patient,
        &format!("doc verify {id} --genesis {}", world.file("genesis.json", genesis.to_string())),
        "failed verification",
    );
}

#[tokio::test]
async fn presence_and_absence_are_proved_from_a_trusted_header() {
    let world = World::shared();
    let header = world.prover().fetch(Vec::new()).await.unwrap().0;
    let (patient, doctor) = world.visit(1).await;
    let id: DocumentId = world.put(1, &doctor, &patient, b"{}").await.document_id.parse().unwrap();
    let from = |hash: &[u8]| {
        Prover::new(world.node(), format!("{}:{}", header.height(), hex::encode(hash)).parse::<TrustRoot>().unwrap())
    };
    let keys: Vec<_> = [id].into_iter().chain((1..450).map(|offset| DocumentId((1 << 40) + offset))).collect();
    let found = from(header.hash()).get_many::<Document>(&keys).await.unwrap();
    assert_eq!(found.into_iter().flatten().map(|document| document.patient).collect::<Vec<_>>(), [patient.to_string()]);
    assert!(from(&[1; 32]).document(id).await.unwrap_err().to_string().contains("not the trusted one"));
}

#[tokio::test]
async fn a_hospital_that_serves_other_bytes_is_caught() {
    let world = World::shared();
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"true").await;
    let operation = Operation::ReadDocument { document_id: anchor.document_id.parse().unwrap(), version: None };
    let headers = world.hospital(1).request(&patient.key, operation).send().await.unwrap().headers().clone();
    let liar = serve(axum::Router::new().fallback(async move || (headers, "fake"))).await;
    let mut download =
        Hospital::new(&world.plan.chain_id, HospitalId(1), &liar).unwrap().read(&patient.key, &anchor).await.unwrap();
    assert!(matches!(download.bytes().await, Err(HospitalError::Tampered(_))));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_hospital_that_lists_an_old_version_cannot_hide_the_correction() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    let result = |value: &str| {
        let observation = json!({
            "resourceType": "Observation", "status": "final", "code": {"text": "Culture"},
            "effectiveDateTime": "2026-03-02", "valueString": value,
        });
        world.file("result.json", observation.to_string())
    };
    let id = world.json(&doctor, &format!("doc put {} --patient {patient}", result("mistaken")))["document_id"].take();
    let old_list: Value =
        world.hospital(2).call(&patient.key, Operation::ListDocuments { patient: patient.id() }).await.unwrap();
    let all = world.hospital(2).request(&patient.key, Operation::ReadDocuments { patient: patient.id() });
    let old_contents = all.send().await.unwrap().bytes().await.unwrap();
    world.json(&doctor, &format!("doc update {} {}", text(&id), result("corrected")));
    let answer = async move |request: Request| match request.uri().path().rsplit('/').next() {
        Some("documents") => axum::Json(old_list).into_response(),
        Some("contents") => old_contents.into_response(),
        _ => forward(&world.plan_of(2).url, request).await,
    };
    let liar = format!("--offline {}", serve(axum::Router::new().fallback(answer)).await);

    assert_eq!(column(&world.json(&patient, &format!("doc list {liar}")), "version"), [1]);
    let report = world.text(&patient, &format!("report {liar}"));
    let saved = world.json(&patient, &format!("doc gather --out {} {liar}", world.scratch().display()));
    for shown in [report, std::fs::read_to_string(text(&saved["items"][0]["path"])).unwrap()] {
        assert!(shown.contains("corrected") && !shown.contains("mistaken"), "{shown}");
    }
}
