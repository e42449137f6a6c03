use medchain_sdk::request::Payload;
use medchain_sdk::sealed::Key;
use medchain_sdk::{DocumentId, HospitalId, time};
use ring::aead::{Aad, Nonce};

use crate::prelude::*;

#[tokio::test]
async fn a_request_works_once_here_and_now_for_its_own_target() {
    let world = World::shared();
    let ((patient, doctor), hospital) = (world.visit(1).await, world.hospital(1));
    let document_id = world.put(1, &doctor, &patient, b"{}").await.document_id.parse().unwrap();
    let read = Operation::ReadDocument { document_id, version: None };
    let fresh = || hospital.payload(&doctor.key, read.clone());
    let send = async |payload: Payload| hospital.send(hospital.presigned(&read, &payload.sign(&doctor.key))).await;

    let (earlier, later) = (fresh(), fresh());
    assert!(send(later.clone()).await.is_ok() && send(earlier).await.is_ok());
    let replay = hospital.presigned(&read, &later.sign(&doctor.key)).send().await.unwrap();
    assert_eq!(
        (replay.status().as_u16(), replay.headers()["content-type"].to_str().unwrap()),
        (409, "application/problem+json")
    );
    assert_eq!(replay.json::<Value>().await.unwrap()["code"], "replay");
    let next = DocumentId(document_id.0 + 1);
    let changes: [&dyn Fn(&mut Payload); 8] = [
        &|payload| payload.chain_id = "another-chain".into(),
        &|payload| payload.hospital_id = HospitalId(2),
        &|payload| payload.signer = patient.key.address(),
        &|payload| payload.issued_at = time::now() - 400,
        &|payload| payload.issued_at = time::now() + 400,
        &|payload| payload.operation = Operation::ReadHistory { document_id },
        &|payload| payload.operation = Operation::ReadDocument { document_id, version: Some(Ordinal(1)) },
        &|payload| payload.operation = Operation::ReadDocument { document_id: next, version: None },
    ];
    for change in changes {
        let mut wrong = fresh();
        change(&mut wrong);
        assert_eq!(refusal(send(wrong).await), Code::Unauthenticated);
    }
    for missing in [
        Operation::ReadDocument { document_id, version: Some(Ordinal(2)) },
        Operation::ReadHistory { document_id: DocumentId(1 << 40) },
    ] {
        assert_eq!(refusal(hospital.call::<Value>(&doctor.key, missing).await), Code::NotFound);
    }
}

#[tokio::test]
async fn an_expired_grant_allows_nothing() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    let anchor = world.put(2, &doctor, &patient, b"{}").await;
    assert!(world.read(&doctor, &anchor).await.is_ok());
    world.grant(&patient, &doctor, "hospital:2", 7, 20).await;
    tokio::time::sleep(std::time::Duration::from_secs(20)).await;
    assert_eq!(refusal(world.read(&doctor, &anchor).await), Code::Forbidden);
    assert_eq!(refusal(world.try_put(2, &doctor, &patient, b"{}", Value::Null).await), Code::Forbidden);
}

pub async fn object_name(world: &World, hospital: u64, document_id: &str, chunk: u32) -> String {
    let select = sqlx::query_scalar("SELECT encode(id, 'hex') FROM versions WHERE document_id = $1");
    let id: String = select
        .bind(document_id[4..].parse::<i64>().unwrap())
        .fetch_one(&mut world.database(hospital).await)
        .await
        .unwrap();
    format!("{}/{id}.{chunk}", &id[..2])
}

#[tokio::test]
async fn a_row_or_an_object_altered_behind_the_services_back_is_never_served() {
    let world = World::shared();
    let ((patient, doctor), (other, colleague), large) = (world.visit(1).await, world.visit(2).await, vec![7; 5 << 20]);
    let (row, on_s3, in_folder) = tokio::join!(
        world.put(1, &doctor, &patient, br#"{"dose": 1}"#),
        world.put(1, &doctor, &patient, &large),
        world.put(2, &colleague, &other, &large)
    );
    let violations = async || {
        World::metric(world.plan_of(1).admin_port, "medchain_hospital_integrity_violations_total").await.unwrap()
    };
    let before = violations().await;

    world
        .tamper(
            1,
            &format!(
                "UPDATE versions SET content = set_bit(content, 3, 1 - get_bit(content, 3)) WHERE document_id = {}",
                &row.document_id[4..]
            ),
        )
        .await;
    let (s3, last) = (world.plan_of(1).s3.as_ref().unwrap(), object_name(world, 1, &on_s3.document_id, 2).await);
    let client = crate::s3::client(s3);
    let mut bytes =
        client.get_object().bucket(&s3.bucket).key(&last).send().await.unwrap().body.collect().await.unwrap().to_vec();
    bytes[0] ^= 1;
    client.put_object().bucket(&s3.bucket).key(last).body(bytes.into()).send().await.unwrap();
    let path = async |chunk| {
        world.dir.join("hospital2/blobs").join(object_name(world, 2, &in_folder.document_id, chunk).await)
    };
    std::fs::copy(path(0).await, path(1).await).unwrap();

    for (reader, anchor) in [(&doctor, &row), (&doctor, &on_s3), (&colleague, &in_folder)] {
        assert_eq!(refusal(world.read(reader, anchor).await), Code::IntegrityViolation);
    }
    assert!(violations().await >= before + 2);
    assert!(
        world
            .process("hospital1")
            .log()
            .contains(&format!("ALERT integrity_violation: the stored content of {} ", row.document_id))
    );
}

#[tokio::test]
async fn a_chunk_forged_with_the_vaults_own_keys_during_a_read_does_not_leave() {
    let world = World::shared();
    let (patient, doctor) = world.visit(2).await;
    let anchor = world.put(2, &doctor, &patient, &vec![7; 64 << 20]).await;
    let select = sqlx::query_as(
        "SELECT v.id, d.link, d.day, d.wrapped, k.wrapped FROM versions v
         JOIN daily_keys d ON d.link = v.daily_key JOIN patient_keys k USING (patient) WHERE patient = $1",
    );
    let (id, link, day, daily, own): (Vec<u8>, i64, i64, Vec<u8>, Vec<u8>) =
        select.bind(&anchor.patient).fetch_one(&mut world.database(2).await).await.unwrap();
    // As docs/formats.md derives them.
    let master = std::fs::read_to_string(world.dir.join("hospital2/master.key")).unwrap();
    let master = Key::from_slice(&hex::decode(master.trim().rsplit(':').next().unwrap()).unwrap()).unwrap();
    let daily = master.unwrap(&format!("medchain/daily-key/v1 {link} {day}"), &daily).unwrap();
    let own = daily.unwrap(&format!("medchain/patient-key/v1 {patient} 0"), &own).unwrap();
    let chunks = own.derive(&[daily.expose(), id.as_slice()].concat(), "medchain/version/v1").derive(&[], "chunks");
    let last_chunk_of = |byte| {
        let (mut chunk, binding) = (vec![byte; 2 << 20], format!("{patient} {}", anchor.content_hash));
        let nonce = Nonce::assume_unique_for_key([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 31]);
        chunks.cipher().seal_in_place_append_tag(nonce, Aad::from(binding), &mut chunk).map(|()| chunk).unwrap()
    };
    let path = world.dir.join("hospital2/blobs").join(object_name(world, 2, &anchor.document_id, 31).await);
    assert!(std::fs::read(&path).unwrap() == last_chunk_of(7));

    let mut download = world.hospital(2).read(&doctor.key, &anchor).await.unwrap();
    std::fs::write(&path, last_chunk_of(8)).unwrap();
    while let Some(part) = download.next().await.ok().map(Option::unwrap) {
        assert!(!part.contains(&8));
    }
}
