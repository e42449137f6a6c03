use medchain_proto::document::RecordHead;
use medchain_sdk::client::{HospitalError, Upload};
use medchain_sdk::digest::Digests;

use crate::prelude::*;

#[tokio::test]
async fn bad_input_names_its_cause_and_leaves_nothing_stored_or_anchored() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    let expect = async |(digests, upload): (Digests, Upload), code, cause: &str| match world
        .hospital(2)
        .write(&doctor.key, Operation::CreateDocument { patient: patient.id(), digests }, upload)
        .await
    {
        Err(HospitalError::Refused(problem)) => {
            assert!(problem.code == code && problem.detail.contains(cause), "{problem}")
        }
        other => panic!("{cause}: {:?}", other.map(|answer| answer.written)),
    };
    let salt = Salt::random();
    let of = |content: &[u8]| World::upload(content, salt, Value::Null);
    expect((of(b"{\"a\":1}").0, of(b"{\"a\":1.0}").1), Code::HashMismatch, "content_hash").await;
    expect((of(b"signed").0, of(&vec![1; 5 << 20]).1), Code::HashMismatch, "content_hash").await;
    expect((of(b"x").0, World::upload(b"x", salt, json!({"title": "added"})).1), Code::HashMismatch, "metadata_hash")
        .await;
    expect(of(b"{\"a\":1,\n\"a\":2}"), Code::InvalidRequest, "line 2, column 1: duplicate key").await;
    expect(
        of(format!("{{\"a\":{}{}}}", "[".repeat(256), "]".repeat(256)).as_bytes()),
        Code::InvalidRequest,
        "limit of 256 levels",
    )
    .await;
    expect(World::upload(b"x", salt, json!({"title": 7})), Code::InvalidRequest, "are strings").await;
    expect(World::upload(b"x", salt, json!({"title": "x".repeat(5000)})), Code::InvalidRequest, "limit of 4096 bytes")
        .await;
    for (content, limit) in [(b"{}", 32 << 20), (b"xx", 2 << 30)] {
        let too_large = World::stalling(of(content).1, limit + 1, content);
        expect((of(content).0, too_large), Code::TooLarge, &format!("{limit} bytes")).await;
    }

    assert_eq!(world.count(2, &format!("versions WHERE patient = '{patient}'")).await, 0);
    assert_eq!(world.prover().get::<RecordHead>(&patient.id()).await.unwrap(), None);
}
