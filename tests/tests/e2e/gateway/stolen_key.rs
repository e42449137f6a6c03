//! What the gateway's key gets from the hospital. The table of roles has each route that refuses it.

use medchain_sdk::HospitalId;
use medchain_sdk::client::Hospital;
use medchain_sdk::matching::Wanted;

use super::*;
use crate::keys::replica_of;

#[tokio::test]
async fn its_look_up_gives_an_address_for_a_number_and_a_birth_date_at_its_own_rate() {
    let (gateway, world) = (Gateway::new(World::shared(), 2).await, World::shared());
    let (patient, number, plan) =
        (world.patient().await, format!("mrn|{}", new_number()), replica_of(world.plan_of(2)));
    gateway.enrol(patient.id(), &number, "1961-03-09").await;
    world.start_replica("hospital2-matches", &plan, &["limits.matches_per_minute=1".into()]).await.unwrap();
    let (hospital, slow) = (world.hospital(2), Hospital::new(&world.plan.chain_id, HospitalId(2), &plan.url).unwrap());

    let (key, wanted) =
        (&gateway.account.key, |born: Option<&str>| Wanted::new(number.parse().unwrap(), born.map(Into::into)));
    let ask = async |born| {
        let operation = |content_hash| Operation::MatchPatient { content_hash };
        hospital.instruct(key, wanted(born).to_bytes(), operation).await.unwrap()["items"].clone()
    };
    let found = json!([{"patient": patient.to_string(), "identity_version": 1}]);
    assert_eq!(
        [ask(Some("1961-03-09")).await, ask(Some("1961-03-10")).await, ask(None).await],
        [found.clone(), json!([]), json!([])]
    );
    gateway.be_granted(&patient).await;
    assert_eq!(ask(None).await, found);
    assert_eq!(logged(&gateway, &patient).await, ["gateway MATCH_PATIENT allowed"; 2]);

    slow.match_patient(key, &wanted(None)).await.unwrap();
    assert_eq!(refusal(slow.match_patient(key, &wanted(None)).await), Code::RateLimited);
    world.process("hospital2-matches").stop();
}

#[tokio::test]
async fn it_reads_not_even_its_own_document_and_lifts_no_restriction() {
    let (gateway, world) = (Gateway::new(World::shared(), 2).await, World::shared());
    let (patient, thief) = (world.patient().await, &gateway.account);
    world.fails(&patient, &format!("access grant {thief} --hospital 2"), "a gateway reads nothing");
    world.grant(&patient, thief, "hospital:2", 7, 3600).await;
    let written = world.try_put(2, thief, &patient, b"result", json!({"restricted": true})).await.unwrap().written;
    assert_eq!(refusal(world.read(thief, &world.anchor(&written.document_id, 1).await).await), Code::Forbidden);

    let (digests, upload) = World::upload(b"opened", Salt::random(), json!({"restricted": false}));
    let update =
        Operation::UpdateDocument { document_id: written.document_id.parse().unwrap(), version: Ordinal(2), digests };
    assert_eq!(refusal(world.hospital(2).write(&thief.key, update, upload).await), Code::Forbidden);
    let listed = world.text(&patient, "access list");
    assert!(listed.contains("Hospital systems, gateway at Test Hospital 2") && !listed.contains("read"), "{listed}");
}
