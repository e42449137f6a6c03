//! A server that gives no answer holds nobody for ever, and a write whose answer was lost is not doubled.

use std::future::pending;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, UNIX_EPOCH};

use axum::body::Body;
use axum::extract::Request;
use axum::http::{Method, StatusCode};
use axum::response::IntoResponse;
use futures::{StreamExt, stream};
use medchain_proto::Call;
use medchain_proto::authorize::QueryAuthorizeBatchRequest;
use medchain_sdk::HospitalId;
use medchain_sdk::client::{Hospital, HospitalError};
use medchain_sdk::digest::Hash;
use medchain_tests::fixture;
use tokio::sync::Notify;

use crate::keys::replica_of;
use crate::lying_node::{forward, serve};
use crate::prelude::*;

#[tokio::test]
async fn a_client_gives_up_on_a_silent_hospital_and_on_a_stalled_answer() {
    let (asked, patient) = (Arc::new(Notify::new()), Person::random());
    let tell = asked.clone();
    let answer = async move |request: Request| {
        if request.uri().path().ends_with("preferences") {
            tell.notify_one();
            pending::<()>().await;
        }
        Body::from_stream(stream::iter([std::io::Result::Ok("{")]).chain(stream::pending()))
    };
    let hospital = Hospital::new("chain", HospitalId(1), &serve(axum::Router::new().fallback(answer)).await).unwrap();
    let gave_up = |outcome: Result<Value, _>, cause: &str| {
        assert!(matches!(&outcome, Err(HospitalError::Unreachable(said)) if said.contains(cause)), "{outcome:?}")
    };

    // A paused clock jumps to the next time-out.
    let skip_ahead = async {
        asked.notified().await;
        tokio::time::pause();
    };
    let call = hospital.call(&patient.key, Operation::ReadPreferences { patient: patient.id() });
    gave_up(tokio::join!(call, skip_ahead).0, "none came in 600 seconds");
    tokio::time::resume();
    let request = hospital.request(&patient.key, Operation::ListDocuments { patient: patient.id() });
    let started = hospital.send(request).await.unwrap();
    tokio::time::pause();
    gave_up(hospital.json(started).await, "nothing came for 120 seconds");
}

#[tokio::test]
async fn requests_that_queue_behind_a_hung_node_do_not_each_wait_for_it() {
    let (world, questions) = (World::shared(), Arc::new(AtomicUsize::new(0)));
    let counted = questions.clone();
    let hang = async move |request: Request| {
        counted.fetch_add(usize::from(request.uri().path() == QueryAuthorizeBatchRequest::PATH), SeqCst);
        pending::<()>().await
    };
    let (node, plan) = (serve(axum::Router::new().fallback(hang)).await, replica_of(world.plan_of(2)));
    let settings = [format!("chain.nodes={node}")];
    world.launch_replica("hospital2-hung", &plan, &settings).await.unwrap();

    let (hospital, patient) =
        (Hospital::new(&world.plan.chain_id, HospitalId(2), &plan.url).unwrap(), world.account("patient1"));
    let is_refused = async || {
        let list = hospital.list(&patient.key, patient.id(), &Default::default()).await;
        assert_eq!(refusal(list), Code::ChainUnavailable);
    };
    eventually("a request was refused with no question of its own", async || {
        tokio::time::sleep(Duration::from_secs(1)).await;
        let before = questions.load(SeqCst);
        let behind = async {
            tokio::time::sleep(Duration::from_secs(2)).await;
            let is_first_under_way = questions.load(SeqCst) == before + 1;
            is_refused().await;
            is_first_under_way
        };
        (tokio::join!(is_refused(), behind).1 && questions.load(SeqCst) == before + 1).then_some(())
    })
    .await;
    world.process("hospital2-hung").stop();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_write_whose_answer_was_lost_is_taken_up_and_not_doubled() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    let lose_answer = async move |request: Request| {
        let is_write = request.method() == Method::POST;
        let answer = forward(&world.plan_of(2).url, request).await;
        if is_write { StatusCode::BAD_GATEWAY.into_response() } else { answer }
    };
    let proxy = serve(axum::Router::new().fallback(lose_answer)).await;
    let put = format!("doc put {} --patient {patient}", world.file("note.txt", "once"));
    world.fails(&doctor, &format!("{put} --offline {proxy}"), "can safely be run again");
    world.settle().await;
    let id = world.json(&doctor, &put)["document_id"].take();
    assert_eq!(column(&world.json(&patient, "doc list"), "document_id"), [id]);
}

#[tokio::test]
async fn a_write_that_version_1_left_unfinished_keeps_its_salt() {
    let world = World::shared();
    let ((patient, doctor), file) = (world.visit(2).await, world.file("note.txt", "once"));
    std::fs::File::open(&file).unwrap().set_modified(UNIX_EPOCH + Duration::from_secs(1)).unwrap();
    let metadata = r#"{"content_type":"text/plain","filename":"note.txt"}"#;
    let name = Hash::of_fields(&[&doctor.to_string(), &patient.to_string(), "1000000000", "4", metadata]);
    let (saved, retries) = (std::fs::read(fixture("retry-v1.json")).unwrap(), world.dir.join("wallet/retries"));
    std::fs::create_dir_all(&retries).unwrap();
    std::fs::write(retries.join(format!("{name}.json")), &saved).unwrap();

    let salt: Salt = text(&serde_json::from_slice::<Value>(&saved).unwrap()["salt"]).parse().unwrap();
    let written = world.json(&doctor, &format!("doc put {file} --patient {patient}"));
    assert_eq!(written["content_hash"], salt.hash(b"once").to_string());
}
