use std::collections::BTreeSet;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::cosmos::tx::v1beta1::Tx;
use medchain_testnet::tools;
use prost::Message;

use crate::prelude::*;

/// Every text in a JSON value, looking into the signed payloads that it holds in base64.
fn texts(value: &Value, all: &mut BTreeSet<String>) {
    match value {
        Value::String(text) => {
            match BASE64_STANDARD.decode(text).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
                Some(payload @ Value::Object(_)) => texts(&payload, all),
                _ => drop(all.insert(text.clone())),
            }
        }
        Value::Array(items) => items.iter().for_each(|item| texts(item, all)),
        // Timing is what an observer still learns.
        Value::Object(members) => members
            .iter()
            .filter(|(name, _)| !TIMES.contains(&name.as_str()))
            .for_each(|(_, member)| texts(member, all)),
        _ => {}
    }
}

const TIMES: [&str; 8] =
    ["time", "height", "registered_at", "anchored_at", "issued_at", "quota_hour", "hour", "filed_at"];

/// Each transaction in every block, and each record of the state.
async fn everything_on_chain(world: &World) -> Vec<BTreeSet<String>> {
    let (node, client, mut all) = (&world.plan.nodes[0], medchain_sdk::client::http().build().unwrap(), Vec::new());
    for height in 1..world.node().status().await.unwrap().height {
        let block: Value = client
            .get(format!("{}/block?height={height}", node.url(node.rpc)))
            .send()
            .await
            .unwrap()
            .json()
            .await
            .unwrap();
        for tx in block["result"]["block"]["data"]["txs"].as_array().unwrap() {
            let tx =
                medchain_proto::to_json(&Tx::decode(BASE64_STANDARD.decode(text(tx)).unwrap().as_slice()).unwrap())
                    .unwrap();
            // A hospital's batch holds whichever patients came at that moment.
            match tx["body"]["messages"][0]["logs"].as_array() {
                Some(logs) => all.extend(logs.clone()),
                None => all.push(tx),
            }
        }
    }
    world.process("node1").stop();
    let exported = world.scratch().join("state.json");
    tools::run(world.medchaind("node1").unwrap().args(["genesis", "export", "--out"]).arg(&exported), "").unwrap();
    let state: Value = serde_json::from_slice(&std::fs::read(exported).unwrap()).unwrap();
    all.extend(state["app_state"].as_object().unwrap().values().flat_map(|table| table.as_array().unwrap().clone()));
    let flatten = |value: &Value| {
        let mut found = BTreeSet::new();
        texts(value, &mut found);
        found
    };
    all.iter().map(flatten).collect()
}

#[tokio::test]
async fn pseudonyms_give_one_view_to_their_patient_and_none_to_the_chain() {
    let world = World::start(Options::new(1, 2)).await;
    let (patient, [first, consultant, second]) =
        (world.patient().await, ["doctor1", "doctor2", "doctor3"].map(|name| world.account(name)));
    let new = |flags: &str| text(&world.json(&patient, &format!("pseudonym new {flags}"))["patient"]).to_owned();
    let mut names = vec![new("--hospital 1"), new("--hospital 2 --for-record")];
    let observation = r#"{"resourceType":"Observation","code":{"text":"Pulse"},"valueInteger":60}"#;
    for (number, doctor) in [(1, &first), (2, &second)] {
        let known_as = world.json(
            &patient,
            &format!("access grant {doctor} --hospital {number} --rights create,read,update --for 1year"),
        )["patient"]
            .take();
        assert_eq!(known_as, names[number - 1]);
        world.json(
            doctor,
            &format!("doc put {} --patient {} --title Pulse", world.file("same.json", observation), text(&known_as)),
        );
    }
    world.json(&first, &format!("doc update DOC-1 {}", world.file("v2.json", observation.replace("60", "61"))));

    // The recovery phrase alone, on another machine.
    let home = world.scratch();
    tools::run(world.medchain().unwrap().args(["keys", "import", "found", "--home"]).arg(&home), &patient.phrase)
        .unwrap();
    let found = tools::run(
        world.medchain().unwrap().args(["doc", "list", "--json", "--from", "found", "--home"]).arg(&home),
        "",
    )
    .unwrap();
    assert_eq!(column(&serde_json::from_str(&found).unwrap(), "patient"), names);
    assert_eq!(column(&world.json(&patient, "access list"), "patient"), names);
    assert_eq!(world.json(&patient, "report")["items"][0]["history"].as_array().unwrap().len(), 2);

    let (token, folder) = (world.scratch().join("token").display().to_string(), world.scratch().display().to_string());
    world.json(&patient, &format!("pseudonym share doctor2 --for 30d --out {token}"));
    world.fails(&second, &format!("doc list --token-file {token}"), "for another doctor");
    assert_eq!(
        column(&world.json(&consultant, &format!("doc gather --token-file {token} --out {folder}")), "document_id"),
        ["DOC-1", "DOC-2"]
    );
    for hospital in [1, 2] {
        world.json(&patient, &format!("access revoke doctor2 --hospital {hospital}"));
    }
    world.json(&patient, &format!("pseudonym share doctor1 --for 15s --out {token}"));
    tokio::time::sleep(std::time::Duration::from_secs(15)).await;
    world.fails(&first, &format!("doc list --token-file {token}"), "the token expired");

    world.json(&patient, "emergency policy arbiter");
    world.json(&patient, "emergency escrow --arbiter court --registrar registrar");
    world.json(&consultant, &format!("emergency request {patient} --reason unconscious"));
    world.fails(&world.account("registrar"), "emergency release 1", "not approved");
    world.json(&world.account("court"), "emergency approve 1");
    world.json(&world.account("court"), "emergency release 1");
    world.fails(&consultant, "doc list --released 1", "both the arbiter and the registrar");
    world.json(&world.account("registrar"), "emergency release 1");
    world.fails(&world.account("court"), "doc list --released 1", "released to another doctor");
    world.fails(&consultant, "doc get DOC-2 --out -", "403");
    assert_eq!(column(&world.json(&consultant, "doc list --released 1"), "document_id"), ["DOC-1", "DOC-2"]);
    assert_eq!(world.text(&consultant, "doc get DOC-2 --out - --released 1"), observation);
    assert_eq!(world.text(&patient, "log --verify").matches("released their share").count(), 2);

    // A write that was taken offline, and held, would go with the old pseudonym.
    let (hospital, digests) = (world.hospital(1), World::upload(b"held", Salt::random(), Value::Null).0);
    let held = hospital.payload(&first.key, Operation::CreateDocument { patient: names[0].parse().unwrap(), digests });
    let (whose, request) = (&names[0], medchain_sdk::request::to_token(&held.sign(&first.key)));
    world
        .tamper(1, &format!("INSERT INTO offline_writes VALUES (1, '{whose}', 0, '{request}', '', '', '', 'held')"))
        .await;
    world.fails(&patient, "pseudonym rotate", "then add --discard-held");

    world.json(&patient, "access hide DOC-2");
    names.extend(
        column(&world.json(&patient, "pseudonym rotate --discard-held"), "patient")
            .iter()
            .map(|name| text(name).to_owned()),
    );
    let listed = world.json(&patient, "doc list");
    assert_eq!(
        (column(&listed, "patient"), column(&listed, "version")),
        (vec![json!(names[2]), json!(names[3])], vec![json!(2), json!(1)])
    );
    assert_eq!(column(&world.json(&patient, "doc verify DOC-3"), "author"), [first.to_string(), first.to_string()]);
    assert!(world.prover().document("DOC-4".parse().unwrap()).await.unwrap().hidden);
    for (reader, flags) in [(&first, ""), (&consultant, "--released 1"), (&patient, "")] {
        world.fails(reader, &format!("doc get DOC-1 --out - {flags}"), "retired");
    }
    let container = format!("{folder}/record.age --passphrase-file {}", world.file("p", "a good passphrase"));
    assert_eq!(world.json(&patient, &format!("export --out {container}"))["versions"], 3);
    assert_eq!(column(&json!({"items": [world.json(&patient, &format!("verify {container}"))]}), "verified"), [true]);

    names.push(patient.to_string());
    let (items, summary) =
        (everything_on_chain(&world).await, std::fs::read_to_string(world.dir.join("testnet.json")).unwrap());
    let about = |name: &String| items.iter().filter(|item| item.contains(name)).flatten().collect::<BTreeSet<_>>();
    let staff: Vec<_> = ["doctor1", "doctor2", "doctor3"]
        .map(|name| world.plan.key(name).unwrap())
        .into_iter()
        .chain(world.plan.hospitals.iter().map(|plan| world.service_key(plan).unwrap()))
        .collect();
    let is_staff = |value: &str| {
        staff.iter().any(|key| {
            [key.address().to_string(), BASE64_STANDARD.encode(key.public_key().to_bytes())].contains(&value.into())
        })
    };
    // Counters, type names and the chain's ID are the same for everybody.
    let is_common = |value: &str| {
        value.len() < 4
            || value.starts_with('/')
            || value.starts_with("hospital:")
            || value.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
            || ["json", &world.plan.chain_id].contains(&value)
    };
    for (index, one) in names.iter().enumerate() {
        assert!(about(one).len() > 15 && !summary.contains(one));
        for other in &names[..index] {
            let shared: Vec<_> = about(one)
                .intersection(&about(other))
                .filter(|value| !is_staff(value) && !is_common(value))
                .map(|value| value.to_string())
                .collect();
            assert!(shared.is_empty(), "{one} and {other} share {shared:?}");
        }
    }
}

#[tokio::test]
async fn a_new_key_takes_the_pseudonyms_along_and_a_code_gives_its_category() {
    let world = World::shared();
    let ((old, doctor), new) = (tokio::join!(world.patient(), world.doctor(1)), Person::random());
    let pseudonym = world.json(&old, "pseudonym new --hospital 1")["patient"].take();
    world.json(&old, &format!("access grant {doctor} --hospital 1 --rights create,read"));
    let put = format!("doc put {} --patient {} --code 2339-0", world.file("a.json", "{}"), text(&pseudonym));
    let id = world.json(&doctor, &put)["document_id"].take();
    world.json(&old, &format!("patient change-key --to {}", world.import(&new)));
    world.settle().await;
    assert_eq!(column(&world.json(&new, "pseudonym list"), "patient"), [pseudonym]);
    assert_eq!(column(&world.json(&new, "doc list --category laboratory"), "document_id"), std::slice::from_ref(&id));
    world.fails(&old, &format!("doc get {} --out -", text(&id)), "not a registered doctor");
}
