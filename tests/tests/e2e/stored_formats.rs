//! What format version 1 stored must open in every later build: chain data, database, blobs, keyring and container.

use std::path::Path;

use medchain_proto::document::QueryRecordChainRequest;
use medchain_sdk::HospitalId;
use medchain_sdk::client::Hospital;
use medchain_testnet::tools;
use medchain_tests::fixture;

use crate::prelude::*;

const PASSPHRASE: &str = "a passphrase for a fixture";
const CONTENTS: [&[u8]; 2] = [br#"{"glucose": 5.50}"#, b"%PDF-1.7 a scan"];
const FILES: &str = "node1/data node1/config/genesis.json node1/config/priv_validator_key.json genesis.json \
                     hospital2/blobs hospital2/master.key hospital2/service.key wallet/passphrase wallet/keys/patient1.json";

fn shell(world: &World, script: &str, archive: &Path) {
    let mut command = tools::command("bash").unwrap();
    tools::run(command.args(["-ec", script]).arg(archive).current_dir(&world.dir), "").unwrap();
}

#[tokio::test]
async fn what_version_1_stored_opens_whole() {
    let world = World::start(Options::new(1, 2)).await;
    ["hospital1", "hospital2", "node1"].iter().for_each(|name| world.process(name).stop());
    shell(&world, &format!(r#"rm -r {FILES}; tar xzf "$0""#), &fixture("network-v1.tar.gz"));
    let mut restore = world.postgres_tool("pg_restore").unwrap();
    tools::run(restore.args(["--clean", "-d", "hospital2"]).arg(world.dir.join("database")), "").unwrap();
    world.start_node("node1", &[]).unwrap();
    world.wait_for_node(&world.plan.nodes[0]).await.unwrap();
    let chain_id = world.node().status().await.unwrap().chain_id;
    world.start_hospital(world.plan_of(2), &[format!("chain.id={chain_id}")]).await.unwrap();

    let patient = Person::of(&std::fs::read_to_string(world.dir.join("phrase")).unwrap());
    let hospital = Hospital::new(&chain_id, HospitalId(2), &world.plan_of(2).url).unwrap();
    let anchors =
        world.node().list(QueryRecordChainRequest { patient: patient.to_string(), pagination: None }).await.unwrap();
    assert_eq!(anchors.len(), CONTENTS.len());
    for (anchor, content) in anchors.iter().zip(CONTENTS) {
        assert_eq!(hospital.read(&patient.key, anchor).await.unwrap().bytes().await.unwrap(), content);
    }
    for command in ["verify", "keys verify"] {
        let (passed, said) = world.operate(2, &format!("{command} --set chain.id={chain_id}"));
        assert!(passed, "{said}");
    }
    // The old keyring signs, and the old container verifies.
    tools::run(world.medchain().unwrap().args(["patient", "recovery", "allow", "--from", "patient1"]), "").unwrap();
    let flag = format!("--passphrase-file {}", world.file("passphrase", PASSPHRASE));
    let genesis = format!("--genesis {}", fixture("genesis-v1.json").display());
    assert_eq!(
        world.json(&patient, &format!("verify {} {flag} {genesis}", fixture("record-v1.age").display()))["versions"],
        2
    );
}

#[tokio::test]
#[ignore = "it makes fixtures: see docs/testing.md"]
async fn store_a_network() {
    assert!(!fixture("network-v1.tar.gz").exists(), "a fixture is never replaced");
    let world = World::start(Options::new(1, 2)).await;
    let (patient, doctor) = (world.account("patient1"), world.account("doctor3"));
    world.grant(&patient, &doctor, "hospital:2", 7, 3600).await;
    for content in CONTENTS {
        world.put(2, &doctor, &patient, content).await;
    }
    let flag = format!("--passphrase-file {}", world.file("passphrase", PASSPHRASE));
    world.json(&patient, &format!("patient passphrase set --hospital 2 {flag}"));
    world.json(&patient, &format!("export --out {} {flag}", fixture("record-v1.age").display()));
    world.wait_for_log_anchors(2, &patient).await;
    ["hospital1", "hospital2", "node1"].iter().for_each(|name| world.process(name).stop());
    let mut dump = world.postgres_tool("pg_dump").unwrap();
    tools::run(dump.args(["-Fc", "-d", "hospital2", "-f"]).arg(world.dir.join("database")), "").unwrap();
    std::fs::write(world.dir.join("phrase"), &patient.phrase).unwrap();
    std::fs::copy(world.genesis(), fixture("genesis-v1.json")).unwrap();
    let pack = format!(r#"tar czSf "$0" --numeric-owner --exclude LOG --exclude engine.pid {FILES} database phrase"#);
    shell(&world, &pack, &fixture("network-v1.tar.gz"));
}
