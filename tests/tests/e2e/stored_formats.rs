//! What format version 1 stored must open in every later build, and a newer format is named as such.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_sdk::files::read_secret;
use medchain_sdk::sealed::open_with_passphrase;
use medchain_testnet::{free_port, tools};
use medchain_tests::fixture;

use crate::prelude::*;

const ARCHIVE: &str = "network-v1.tar.gz";
const PASSPHRASE: &str = "a passphrase for a fixture";
/// The last is a pseudonym's.
const CONTENTS: [&str; 3] = [r#"{"glucose": 5.50}"#, "%PDF-1.7 a scan", "a note"];
const FILES: &str = "node1/data node1/config/genesis.json node1/config/priv_validator_key.json genesis.json \
                     hospital2/blobs hospital2/master.key hospital2/service.key wallet";
/// Beside those: what people were handed, and the database's dump.
const HANDED: &str = "handed";

/// Runs `medchain` in that folder, with the keys of the network's wallet, whichever that is.
#[track_caller]
fn medchain(world: &World, line: &str) -> String {
    let mut command = world.medchain().unwrap();
    tools::run(command.args(line.split(' ')).current_dir(world.dir.join(HANDED)), "").unwrap()
}

fn postgres(world: &World, tool: &str, arguments: &str) {
    let mut command = world.postgres_tool(tool).unwrap();
    tools::run(command.args(arguments.split(' ')).arg(world.dir.join(HANDED).join("database")), "").unwrap();
}

fn backup(world: &World) -> String {
    format!("{0}/key-backup --passphrase-file {0}/passphrase", world.dir.join(HANDED).display())
}

/// With no node, the stored mirror and roster are all that the hospital has. They last a day, so the clock is set back.
async fn list_offline_on_the_fixtures_day(world: &World, chain_id: &str) -> String {
    let made = world.dir.join(HANDED).join("database").metadata().unwrap().modified().unwrap();
    let clock = [
        ("LD_PRELOAD", World::shell(&world.dir, "faketime -m now printenv LD_PRELOAD").trim().to_owned()),
        ("FAKETIME", format!("-{}", made.elapsed().unwrap().as_secs().saturating_sub(60))),
        ("DONT_FAKE_MONOTONIC", "1".into()),
    ];
    let (plan, settings) =
        (world.plan_of(2), [world.offline_settings(), vec![format!("chain.id={chain_id}")]].concat());
    let mut service = world.hospital_svc(plan).unwrap();
    service.arg("serve").args(settings.iter().flat_map(|setting| ["--set", setting])).envs(clock.clone());
    world.process("hospital2").start(&mut service).unwrap();
    let mut list = world.medchain().unwrap();
    list.args(["doc", "list", "--offline", &plan.url, "--from", "patient1"]).envs(clock);
    let listed = eventually("the hospital served offline", async || tools::run(&mut list, "").ok()).await;
    world.process("hospital2").stop();
    listed
}

#[tokio::test]
async fn what_version_1_stored_opens_whole_before_and_after_the_upgrade() {
    let world = World::start(Options::new(1, 2)).await;
    ["hospital1", "hospital2", "node1"].iter().for_each(|name| world.process(name).stop());
    World::shell(&world.dir, &format!("rm -r {FILES}; tar xzf '{}'", fixture(ARCHIVE).display()));
    postgres(&world, "pg_restore", "--clean -d hospital2");
    let genesis: Value = std::fs::read_to_string(world.genesis()).unwrap().parse().unwrap();
    let (chain_id, plan) = (text(&genesis["chain_id"]), world.plan_of(2));

    assert!(list_offline_on_the_fixtures_day(&world, chain_id).await.contains("DOC-2"));

    world.start_node("node1", &[]).unwrap();
    world.wait_for_node(&world.plan.nodes[0]).await.unwrap();
    let operate = |command: &str| {
        let (passed, said) = world.operate(2, &format!("{command} --set chain.id={chain_id}"));
        assert!(passed, "{said}");
    };
    operate("keys verify");
    World::shell(&world.dir, "rm hospital2/master.key hospital2/service.key");
    operate(&format!("keys restore {}", backup(&world)));
    world.start_hospital(plan, &[format!("chain.id={chain_id}")]).await.unwrap();
    operate("verify");

    let run = |line: &str| medchain(&world, line);
    let proposal = run(&format!("gov propose update-hospital-endpoint 2 {} --from operator1 --json", plan.url));
    run(&format!("gov vote {} yes --from operator1", serde_json::from_str::<Value>(&proposal).unwrap()["proposal_id"]));
    for (number, content) in (1..).zip(CONTENTS) {
        assert_eq!(run(&format!("doc get DOC-{number} --out - --from patient1")), content);
    }
    for (line, expected) in [
        ("patient notices show --hospital 2 --from patient1", "offline work is allowed"),
        ("patient passphrase check --hospital 2 --passphrase-file passphrase --from patient1", "opens your key"),
        ("emergency show 1 --from patient1", "Reason: unconscious"),
        ("verify record.age --passphrase-file passphrase", "confirms 3 versions"),
        ("doc receive bundle --out received --from doctor2", "DOC-1"),
    ] {
        assert!(run(line).contains(expected), "{line}");
    }
    let is_settled =
        async || run("doc pending --hospital 2 --from patient1").contains("HELD: the chain refused").then_some(());
    eventually("the offline write was replayed", is_settled).await;
    run("doc pending --hospital 2 --get 1 --out held --from patient1");
    assert_eq!(World::shell(&world.dir.join(HANDED), "cat held"), "held");
    run("patient recovery allow --from patient1");
    let token = World::shell(&world.dir.join(HANDED), "cat recovery-token");
    run(&format!("hospital propose-recovery patient1 --recovery-token {token} --from admin1"));
    let receipts = std::fs::read_to_string(world.dir.join("wallet/receipts.jsonl")).unwrap();
    for line in receipts.trim().lines() {
        medchain_sdk::access_log::receipt_signer(&serde_json::from_str(line).unwrap()).unwrap();
    }

    // The token and the escrow, under a licence and an emergency of today.
    for doctor in ["doctor2", "doctor3"] {
        run(&format!("licence issue {doctor} --all-categories --for 1h --from chamber"));
    }
    assert!(run("doc list --token-file token --from doctor2").contains("DOC-3"));
    run("emergency request patient1 --reason again --from doctor3");
    for step in ["approve 2 --from court", "release 2 --from court", "release 2 --from registrar"] {
        run(&format!("emergency {step}"));
    }
    assert_eq!(run("doc get DOC-3 --out - --released 2 --from doctor3"), CONTENTS[2]);

    upgrade(&world, chain_id);
}

/// Writes the plan that the fixture's network would have had: its chain, its wallet's keys, and its one hospital.
fn adopt(world: &World, chain_id: &str) {
    let (mut plan, wallet) = (world.plan.clone(), world.dir.join("wallet"));
    let passphrase = read_secret(&wallet.join("passphrase")).unwrap();
    for (name, phrase) in &mut plan.accounts {
        let entry: Value = std::fs::read_to_string(wallet.join(format!("keys/{name}.json"))).unwrap().parse().unwrap();
        let sealed = BASE64_STANDARD.decode(text(&entry["sealed_phrase"])).unwrap();
        let opened =
            open_with_passphrase(&passphrase, &format!("medchain/keyring/v1 {} 0", text(&entry["address"])), &sealed);
        *phrase = String::from_utf8(opened.unwrap().to_vec()).unwrap();
    }

    World::shell(&world.dir, &format!("sed -i s/{}/{chain_id}/ hospital2/config.toml", plan.chain_id));
    plan.chain_id = chain_id.into();
    plan.hospitals.remove(0);
    std::fs::write(world.dir.join("plan.json"), serde_json::to_vec(&plan).unwrap()).unwrap();
}

/// A new command waits for the vote, and the old ones and the old data outlast it.
fn upgrade(world: &World, chain_id: &str) {
    let run = |line: &str| medchain(world, line);
    let new_commands = [
        "hospital enrol patient1 --given Sample --born 1961 --id mrn|1 --from admin2",
        "patient find --id mrn|1 --from doctor3",
        "hospital add-doctor doctor3 --name Sample --from admin2",
        "hospital add-clerk patient3 --from admin2",
        "hospital team create Ward --from admin2",
        "hospital team add Ward doctor3 --from admin2",
        "access grant --team Ward --hospital 2 --rights create,read --from patient1",
        "access block doctor1 --from patient1",
    ];
    for line in new_commands {
        let refusal = tools::run(world.medchain().unwrap().args(line.split(' ')), "").unwrap_err();
        assert!(format!("{refusal:#}").contains("needs the upgrade to protocol 2"), "{line}: {refusal:#}");
    }

    adopt(world, chain_id);
    let upgrade =
        || tools::run(tools::command("medchain-testnet").unwrap().args(["upgrade", "--dir"]).arg(&world.dir), "");
    assert!(upgrade().unwrap().contains("from protocol 1 to 2"));
    assert!(run("hospital doctors").contains("Dr Sample Three"));
    new_commands.into_iter().for_each(|line| drop(run(line)));

    for (number, content) in (1..).zip(CONTENTS) {
        assert_eq!(run(&format!("doc get DOC-{number} --out - --from patient1")), content);
    }
    for line in [
        "doc put passphrase --patient patient1 --from doctor3",
        "access grant doctor2 --document DOC-1 --from patient1",
        "access revoke doctor2 --document DOC-1 --from patient1",
        "access hide DOC-2 --from patient1",
        "access delegate add patient2 --for 1h --from patient1",
        "access grant doctor3 --hospital 2 --patient patient1 --from patient2",
        "emergency end 2 --from patient1",
        "pseudonym rotate --discard-held --from patient1",
        "patient notices set --hospital 2 --from patient1",
        "report --from patient1",
        "export --out upgraded.age --passphrase-file passphrase --from patient1",
        "verify upgraded.age --passphrase-file passphrase",
        "verify record.age --passphrase-file passphrase",
    ] {
        run(line);
    }
    // The fixture has nothing of hospital 1, which confirmed the patient.
    let log = world.medchain().unwrap().args(["log", "--verify", "--json", "--from", "patient1"]).output().unwrap();
    let faults = serde_json::from_slice::<Value>(&log.stdout).unwrap()["faults"].take();
    assert!(faults[1].is_null() && text(&faults[0]).starts_with("hospital 1 did not give its log"), "{faults}");
    assert!(world.operate(2, "verify").0 && upgrade().unwrap().contains("already"));
}

#[tokio::test]
async fn a_newer_format_is_not_taken_for_damage() {
    let world = World::start(Options::new(1, 1)).await;
    let (patient, doctor) = world.visit(1).await;
    let (id, passphrase) = (world.put(1, &doctor, &patient, b"{}").await.document_id, world.file("p", PASSPHRASE));
    let file = |kind: &str| world.file("newer", format!("medchain-{kind}-v2:00"));
    let refuses = |arguments: String| {
        let (passed, said) = world.operate(1, &arguments);
        assert!(!passed && said.contains("has format 2"), "{arguments}: {said}");
    };
    refuses(format!("keys verify --set vault.master_key_file={}", file("master-key")));
    refuses(format!("keys restore {} --passphrase-file {passphrase}", file("key-backup")));
    world.fails(&doctor, &format!("doc list --token-file {}", file("share-token")), "has format 2");
    world.tamper(1, "UPDATE versions SET header = set_byte(header, 0, 3)").await;
    world.fails(&doctor, &format!("doc get {id} --out -"), "has format 3");
    world.tamper(1, "INSERT INTO _sqlx_migrations VALUES (3, 'newer', now(), true, '', 0)").await;
    assert!(matches!(world.operate(1, "keys verify"), (false, said) if said.contains("has format 3")));
}

#[tokio::test]
#[ignore = "it makes a fixture: see docs/testing.md"]
async fn store_a_network() {
    assert!(!fixture(ARCHIVE).exists(), "a fixture is never replaced");
    let world = World::start(Options::new(1, 2)).await;
    World::shell(&world.dir, &format!("mkdir {HANDED}; echo {PASSPHRASE} >{HANDED}/passphrase"));
    let run = |line: &str| medchain(&world, line);
    let put = |name: &str, content: &str, patient: &str| {
        run(&format!(
            "access grant doctor3 --hospital 2 --rights create,read --for 1h --patient {patient} --from patient1"
        ));
        run(&format!("doc put {} --patient {patient} --from doctor3", world.file(name, content)));
    };
    put("result.json", CONTENTS[0], "patient1");
    put("scan.pdf", CONTENTS[1], "patient1");
    let pseudonym = world.json(&world.account("patient1"), "pseudonym new --hospital 2")["patient"].take();
    put("note.txt", CONTENTS[2], text(&pseudonym));
    for line in [
        "patient passphrase set --hospital 2 --passphrase-file passphrase --from patient1",
        "patient offline allow --hospital 2 --from patient1",
        "pseudonym share doctor2 --for 100years --out token --from patient1",
        "doc send DOC-1 --to doctor2 --out bundle --from doctor3",
        "emergency policy arbiter --from patient1",
        "emergency escrow --arbiter court --registrar registrar --from patient1",
        "emergency request patient1 --reason unconscious --from doctor3",
        "emergency refuse 1 --from court",
        "export --out record.age --passphrase-file passphrase --from patient1",
    ] {
        run(line);
    }
    let token = run("patient recovery request patient1 --from doctor1");
    std::fs::write(world.dir.join(HANDED).join("recovery-token"), token.lines().last().unwrap()).unwrap();
    assert!(world.operate(2, &format!("keys backup --out {}", backup(&world))).0);
    world.wait_for_log_anchors(2, &world.account("patient1")).await;

    // A write that is taken offline, and still waits when its grant is revoked.
    world.restart_hospital(2, &world.offline_settings()).await;
    world.wait_for_mirrors(2, 2).await;
    world
        .restart_unready(
            2,
            &[world.offline_settings(), vec![format!("chain.nodes=127.0.0.1:{}", free_port().unwrap())]].concat(),
        )
        .await;
    run(&format!(
        "doc put {} --patient patient1 --offline {} --from doctor3",
        world.file("held.txt", "held"),
        world.plan_of(2).url
    ));
    run("access revoke doctor3 --hospital 2 --from patient1");
    ["hospital1", "hospital2", "node1"].iter().for_each(|name| world.process(name).stop());
    postgres(&world, "pg_dump", "-Fc -d hospital2 -f");
    // The CLI's own test damages this container.
    std::fs::copy(world.dir.join(HANDED).join("record.age"), fixture("record-v1.age")).unwrap();
    std::fs::copy(world.genesis(), fixture("genesis-v1.json")).unwrap();
    let leave_out = "--numeric-owner --exclude LOG --exclude engine.pid --exclude wallet/config.toml";
    World::shell(&world.dir, &format!("tar czSf '{}' {leave_out} {FILES} {HANDED}", fixture(ARCHIVE).display()));
}
