use medchain_proto::audit::QueryCheckpointsRequest;
use medchain_sdk::access_log::{entry_hash, receipt_signer};
use medchain_testnet::tools;

use crate::prelude::*;

#[tokio::test]
async fn the_patient_sees_every_access_and_refusal_in_one_timeline() {
    let world = World::shared();
    let ((patient, doctor), snoop, stranger) = (world.visit(1).await, world.doctor(2).await, Person::random());
    let anchor = world.put(1, &doctor, &patient, b"{}").await;
    let receipt = world.hospital(1).read(&doctor.key, &anchor).await.unwrap().receipt.unwrap();
    assert_eq!(
        (receipt.index, receipt_signer(&receipt).unwrap()),
        (2, world.service_key(world.plan_of(1)).unwrap().address())
    );
    assert_eq!(
        (refusal(world.read(&snoop, &anchor).await), refusal(world.read(&stranger, &anchor).await)),
        (Code::Forbidden, Code::Forbidden)
    );
    assert_eq!(refusal(world.hospital(1).access_log(&doctor.key, patient.id()).await), Code::Forbidden);
    world.grant(&patient, &snoop, "hospital:2", 1, 600).await;
    world.put(2, &snoop, &patient, b"{}").await;
    world.json(&patient, &format!("access revoke {snoop} --hospital 2"));

    let log = world.json(&patient, "log --verify");
    let expected = "REGISTERED CARD_CONFIRMED ACCESS_GRANTED CREATE_DOCUMENT READ_DOCUMENT READ_DOCUMENT READ_ACCESS_LOG ACCESS_GRANTED CREATE_DOCUMENT ACCESS_REVOKED";
    assert_eq!(
        (column(&log, "operation"), &log["verified"]),
        (expected.split(' ').map(Value::from).collect(), &json!(true))
    );
    let refused = world.json(&patient, &format!("log --refused --doctor {snoop} --hospital 1 --since 1h"));
    assert_eq!(
        column(&refused, "description"),
        [format!("REFUSED: doctor {snoop} tried to read a document ({} version 1): forbidden", anchor.document_id)]
    );
    assert_eq!(world.count(1, &format!("stranger_log WHERE signer = '{stranger}' AND outcome = 'forbidden'")).await, 1);

    let (_, lines) = world.operate(1, &format!("audit --patient {patient}"));
    assert_eq!(
        lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["index"].take()).collect::<Vec<_>>(),
        [1, 2, 3, 4]
    );
    world
        .tamper(
            1,
            &format!(
                "UPDATE log_entries SET actor = '=1+1', outcome = '12e3' WHERE patient = '{patient}' AND index = 1"
            ),
        )
        .await;
    let (_, table) = world.operate(1, &format!("audit --patient {patient} --format csv"));
    assert!(
        table.starts_with("hospital_id,patient,index") && table.contains(",'=1+1,doctor,CREATE_DOCUMENT,'12e3,"),
        "{table}"
    );
}

#[tokio::test]
async fn a_log_is_anchored_within_three_blocks() {
    let world = World::start(Options { profile: "standard".into(), ..Options::new(1, 1) }).await;
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"{}").await;
    for _ in 0..5 {
        world.read(&doctor, &anchor).await.unwrap();
        tokio::time::sleep(std::time::Duration::from_millis(700)).await;
    }
    world.wait_for_log_anchors(1, &patient).await;
    let points = world
        .node()
        .list(QueryCheckpointsRequest { hospital_id: 1, patient: patient.to_string(), pagination: None })
        .await
        .unwrap();
    let entries = world.hospital(1).access_log(&patient.key, patient.id()).await.unwrap();
    assert_eq!(entries.len(), 6);
    for entry in entries {
        let anchored_at = points.iter().find(|point| point.length >= entry.index).unwrap().height;
        assert!(
            anchored_at <= entry.height + 3,
            "entry {} of height {} was anchored at {anchored_at}",
            entry.index,
            entry.height
        );
    }
}

/// Two documents and five log entries, each anchored by itself.
async fn history(world: &World) -> (Person, [String; 2]) {
    let (patient, doctor) = world.visit(2).await;
    let mut anchors = Vec::new();
    for step in 0..5 {
        match anchors.get(1) {
            None => anchors.push(world.put(2, &doctor, &patient, format!("{{\"step\":{step}}}").as_bytes()).await),
            Some(anchor) => drop(world.read(&doctor, anchor).await.unwrap()),
        }
        world.wait_for_log_anchors(2, &patient).await;
    }
    (patient, [0, 1].map(|index| anchors[index].document_id[4..].to_owned()))
}

#[track_caller]
fn scrub_finds(world: &World, patient: &Person, expected: &str) {
    let (passed, said) = world.operate(2, &format!("verify --patient {patient}"));
    assert!(!passed && said.contains(expected), "the scrub should find `{expected}`: {said}");
}

#[tokio::test]
async fn every_change_to_the_log_is_caught_and_located() {
    let world = World::shared();
    let (patient, _) = history(world).await;
    let own = format!("patient = '{patient}'");
    let copy = format!("saved_{patient}");
    world.tamper(2, &format!("CREATE TABLE {copy} AS SELECT * FROM log_entries WHERE {own}")).await;

    // A careful forger, who makes every hash fit again.
    let mut entries = world.hospital(2).access_log(&patient.key, patient.id()).await.unwrap();
    entries[2].outcome = "forbidden".into();
    let mut rewrite = String::new();
    for index in 2..5 {
        entries[index].previous = entries[index - 1].hash.clone();
        entries[index].hash = entry_hash(&entries[index]);
        let entry = &entries[index];
        rewrite += &format!(
            "UPDATE log_entries SET outcome = '{}', previous = '{}', hash = '{}' WHERE {own} AND index = {};",
            entry.outcome, entry.previous, entry.hash, entry.index
        );
    }
    let shift = |from, by| {
        format!(
            "UPDATE log_entries SET index = -index WHERE {own} AND index >= {from}; UPDATE log_entries SET index = {by} - index WHERE {own} AND index < 0;"
        )
    };
    for (sql, expected) in [
        (
            format!("UPDATE log_entries SET time = time - 1 WHERE {own} AND index = 3"),
            "entry 3 of the log at hospital 2: altered",
        ),
        (format!("DELETE FROM log_entries WHERE {own} AND index = 2"), "entry 2 of the log at hospital 2: missing"),
        (
            format!("DELETE FROM log_entries WHERE {own} AND index = 4; {}", shift(5, -1)),
            "entry 4 of the log at hospital 2: altered or moved",
        ),
        (
            format!("{} INSERT INTO log_entries SELECT * FROM {copy} WHERE index = 3", shift(3, 1)),
            "entry 4 of the log at hospital 2: altered or moved",
        ),
        (
            format!(
                "UPDATE log_entries SET index = -index WHERE {own} AND index IN (3, 4); UPDATE log_entries SET index = 7 + index WHERE {own} AND index < 0"
            ),
            "entry 3 of the log at hospital 2: altered or moved",
        ),
        (
            format!("DELETE FROM log_entries WHERE {own} AND index > 3"),
            "entries 4 to 5 of the log at hospital 2: missing",
        ),
        (format!("DELETE FROM log_entries WHERE {own}"), "entries 1 to 5 of the log at hospital 2: missing"),
        (rewrite, "entry 3 of the log at hospital 2: rewritten"),
    ] {
        world.tamper(2, &sql).await;
        world.fails(&patient, "log --verify", expected);
        scrub_finds(world, &patient, expected);
        world
            .tamper(2, &format!("DELETE FROM log_entries WHERE {own}; INSERT INTO log_entries SELECT * FROM {copy}"))
            .await;
    }
    assert_eq!(world.json(&patient, "log --verify")["verified"], true);

    // A receipt holds the hospital to an entry that it never anchored.
    let unanchored = medchain_proto::service::Receipt {
        chain_id: world.plan.chain_id.clone(),
        hospital_id: 2,
        patient: patient.to_string(),
        index: 6,
        ..Default::default()
    };
    let receipt = medchain_sdk::access_log::sign_receipt(unanchored, &world.service_key(world.plan_of(2)).unwrap());
    let file = world.file("receipt.json", serde_json::to_string(&receipt).unwrap());
    world.fails(
        &patient,
        &format!("log --verify --receipts {file}"),
        "entry 6 of the log at hospital 2: missing; the hospital's receipt",
    );
}

#[tokio::test]
async fn every_change_to_the_records_is_caught_and_located() {
    let world = World::shared();
    let (patient, [first, second]) = history(world).await;
    let (own, copy) = (format!("patient = '{patient}'"), format!("saved_{patient}"));
    world.tamper(2, &format!("CREATE TABLE {copy} AS SELECT * FROM versions WHERE {own}")).await;
    let swap = format!(
        "UPDATE versions SET document_id = -document_id WHERE {own}; UPDATE versions SET document_id = {first} + {second} + document_id WHERE {own}"
    );
    for (sql, expected) in [
        (
            format!("UPDATE versions SET header = header || '\\x00' WHERE document_id = {second}"),
            format!("link 2 of the record chain: the stored key or metadata of DOC-{second}"),
        ),
        (
            format!("DELETE FROM versions WHERE document_id = {first}"),
            format!("link 1 of the record chain: DOC-{first} version 1 is anchored on the chain, and missing"),
        ),
        (
            format!("DELETE FROM versions WHERE document_id = {second}"),
            format!("link 2 of the record chain: DOC-{second} version 1 is anchored on the chain, and missing"),
        ),
        (swap, format!("link 1 of the record chain: DOC-{first} version 1 is stored out of order")),
    ] {
        world.tamper(2, &sql).await;
        scrub_finds(world, &patient, &expected);
        world.fails(&patient, "doc list", "integrity_violation");
        world.tamper(2, &format!("DELETE FROM versions WHERE {own}; INSERT INTO versions SELECT * FROM {copy}")).await;
    }
    assert!(world.operate(2, &format!("verify --patient {patient}")).0);
    world.tamper(2, &format!("UPDATE {copy} SET id = id || '\\x00', version = 2; INSERT INTO versions SELECT * FROM {copy} WHERE document_id = {first}")).await;
    scrub_finds(world, &patient, &format!("DOC-{first} version 2 was added"));
}

#[tokio::test]
async fn a_restored_backup_shows_what_it_lacks_and_the_hospital_goes_on() {
    let world = World::start(Options::new(1, 2)).await;
    let (patient, doctor) = world.visit(2).await;
    let kept = world.put(2, &doctor, &patient, b"kept").await;
    let backup = world.scratch();
    let shell = |line: &str| drop(World::shell(&world.dir, &format!("BACKUP={}; {line}", backup.display())));
    let postgres = |tool: &str, arguments: &[&str]| {
        drop(tools::run(world.postgres_tool(tool).unwrap().args(arguments).arg(backup.join("database")), "").unwrap())
    };
    let keys = format!(
        "{}/keys --passphrase-file {}",
        backup.display(),
        world.file("passphrase", "a long backup passphrase\n")
    );
    postgres("pg_dump", &["-Fc", "-d", "hospital2", "-f"]);
    shell(r#"cp -a hospital2/blobs "$BACKUP""#);
    assert!(world.operate(2, &format!("keys backup --out {keys}")).0);
    let lost = world.put(2, &doctor, &patient, b"lost").await;
    world.wait_for_log_anchors(2, &patient).await;

    world.process("hospital2").stop();
    shell(r#"rm -r hospital2/blobs hospital2/master.key hospital2/service.key; cp -a "$BACKUP/blobs" hospital2"#);
    for tool in ["dropdb", "createdb"] {
        tools::run(world.postgres_tool(tool).unwrap().arg("hospital2"), "").unwrap();
    }
    postgres("pg_restore", &["--no-owner", "-d", "hospital2"]);
    assert!(world.operate(2, &format!("keys restore {keys}")).0);
    world.restart_hospital(2, &["records.scrub_interval_seconds=1".into()]).await;

    let (passed, said) = world.operate(2, "verify");
    assert!(
        !passed
            && said.contains(&format!(
                "link 2 of the record chain: {} version 1 is anchored on the chain, and missing",
                lost.document_id
            )),
        "{said}"
    );
    assert!(said.contains("entry 2 of the log at hospital 2: missing"), "{said}");
    eventually("the scheduled scrub found both", async || {
        World::metric(world.plan_of(2).admin_port, "medchain_hospital_scrub_faults").await.filter(|faults| *faults == 2)
    })
    .await;
    assert_eq!(world.hospital(2).read(&doctor.key, &kept).await.unwrap().receipt.unwrap().index, 3);
    assert_eq!(refusal(world.read(&doctor, &lost).await), Code::IntegrityViolation);
    world.fails(&patient, "log --verify", "entry 2 of the log at hospital 2: missing");
    world.tamper(2, "UPDATE log_entries SET outcome = 'forbidden' WHERE index = 3").await;
    world.fails(&patient, "log --verify", "entry 3 of the log at hospital 2: altered");
}
