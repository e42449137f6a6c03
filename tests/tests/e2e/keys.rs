use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::{StreamExt, stream};
use medchain_testnet::{HospitalPlan, free_port, tools};
use medchain_tests::MailServer;
use tokio::sync::oneshot;

use crate::prelude::*;

pub fn all_files(folder: &Path) -> Vec<Vec<u8>> {
    let entries = std::fs::read_dir(folder).unwrap().flatten().map(|entry| entry.path());
    entries
        .flat_map(|path| if path.is_dir() { all_files(&path) } else { vec![std::fs::read(path).unwrap_or_default()] })
        .collect()
}

pub fn replica_of(plan: &HospitalPlan) -> HospitalPlan {
    let port = free_port().unwrap();
    HospitalPlan { port, admin_port: free_port().unwrap(), url: format!("http://127.0.0.1:{port}"), ..plan.clone() }
}

/// For a test that counts daily keys: close to midnight UTC, it waits for the new day.
async fn stay_within_one_day() {
    let left = 86_400 - medchain_sdk::time::now() % 86_400;
    if left < 300 {
        tokio::time::sleep(std::time::Duration::from_secs(left + 1)).await;
    }
}

#[tokio::test]
async fn nothing_is_readable_at_rest_in_a_log_or_on_the_chain() {
    let world = World::start(Options::new(1, 2)).await;
    world.restart_hospital(2, &MailServer::new(&world).settings()).await;
    let ((patient, doctor), salt) = (world.visit(2).await, Salt::random());
    let metadata =
        json!({"title": "SECRET-TITLE", "filename": "SECRET-NAME", "code": "29463-7", "category": "laboratory"});
    let large = "SECRET-BLOB ".repeat(400_000);
    for content in [r#"{"note": "SECRET-JSON"}"#, &large, r#"{"SECRET-BROKEN" 1}"#] {
        let (digests, upload) = World::upload(content.as_bytes(), salt, metadata.clone());
        let written = world
            .hospital(2)
            .write(&doctor.key, Operation::CreateDocument { patient: patient.id(), digests }, upload)
            .await;
        assert!(written.err().is_none_or(|error| content.contains("BROKEN") && !error.to_string().contains("SECRET")));
    }
    world.json(&patient, "patient notices set --email SECRET@patient.example --hospital 2");
    world.json(
        &patient,
        &format!("patient passphrase set --hospital 2 --passphrase-file {}", world.file("p", "SECRET passphrase")),
    );
    world.json(&patient, "doc list");
    // No mail server listens, so the notice fails, and that is logged.
    world.json(&doctor, &format!("doc list --patient {patient}"));
    let failed = async || world.process("hospital2").log().contains("a notice was not accepted").then_some(());
    eventually("a delivery failed", failed).await;

    let dump = tools::run(world.postgres_tool("pg_dump").unwrap().arg("hospital2"), "").unwrap();
    let blobs = all_files(&world.dir.join("hospital2/blobs"));
    let stored: usize = blobs.iter().map(Vec::len).sum();
    assert!(stored > large.len() && stored - large.len() < large.len() / 1000);
    assert_eq!(
        world.count(2, "patient_keys k WHERE passphrase_wrapped IS NOT NULL AND pg_column_size(k.*) <= 256").await,
        1
    );

    let master = std::fs::read_to_string(world.dir.join("hospital2/master.key")).unwrap();
    let secrets = [
        "SECRET".into(),
        hex::encode("SECRET"),
        salt.to_hex(),
        master.trim()[master.len() - 65..].to_owned(),
        hex::encode("29463-7"),
        BASE64_STANDARD.encode(World::upload(b"", salt, metadata).1.metadata)[..60].to_owned(),
        BASE64_STANDARD.encode(salt.0),
        std::fs::read_to_string(world.dir.join("hospital2/service.key")).unwrap()[..40].to_owned(),
        world.plan.postgres_password.clone(),
        world.plan_of(1).s3.as_ref().unwrap().secret_key.clone(),
    ];
    assert!(!dump.contains("29463-7") && !dump.contains("laboratory"));
    let places =
        [vec![dump.into_bytes()], blobs, all_files(&world.dir.join("run")), all_files(&world.dir.join("node1/data"))];
    for bytes in places.iter().flatten() {
        let text = String::from_utf8_lossy(bytes);
        assert!(secrets.iter().all(|secret| !text.contains(secret)));
    }
}

#[tokio::test]
async fn daily_keys_chain_rotate_and_survive_the_master_keys_rotation() {
    stay_within_one_day().await;
    let world = World::start(Options::new(1, 1)).await;
    let (patient, doctor) = world.visit(1).await;
    let mut anchors = vec![world.put(1, &doctor, &patient, b"{}").await];

    // libfaketime moves the programs' clock, and two of them make each day's key at once.
    let verify_with = |day: &str, flags: &[&str]| {
        let service = world.hospital_svc(world.plan_of(1)).unwrap();
        let mut command = tools::command("faketime").unwrap();
        command
            .args(["--exclude-monotonic", "-f", day])
            .arg(service.get_program())
            .args(service.get_args())
            .args(["keys", "verify"])
            .args(flags);
        serde_json::from_str::<Value>(&tools::run(&mut command, "").unwrap()).unwrap()["todays_link"].take()
    };
    for (day, link) in [("+5d", 2), ("-3d", 3), ("+5d", 2), ("+40d", 4)] {
        let both = std::thread::scope(|scope| {
            [(); 2].map(|()| scope.spawn(|| verify_with(day, &[]))).map(|thread| thread.join().unwrap())
        });
        assert_eq!(both, [link, link]);
    }

    let keys =
        format!("{}/keys --passphrase-file {}", world.scratch().display(), world.file("p", "a long backup passphrase"));
    assert!(world.operate(1, &format!("keys backup --out {keys}")).0);
    let files = ["master.key", "service.key"].map(|name| world.dir.join("hospital1").join(name));
    let contents = || files.clone().map(|file| std::fs::read_to_string(file).unwrap().trim().to_owned());
    let before = contents();
    files.iter().for_each(|file| std::fs::remove_file(file).unwrap());
    assert!(world.operate(1, &format!("keys restore {keys}")).0 && contents() == before);
    for (sql, expected) in [
        ("UPDATE daily_keys SET day = day + 1 WHERE link = 2", "link 2 of the daily keys was altered"),
        ("UPDATE daily_keys SET hash = md5(hash) WHERE link = 3", "link 3 of the daily keys was altered"),
        ("DELETE FROM daily_keys WHERE link = 1", "link 1 of the daily keys is missing"),
        ("DELETE FROM daily_keys WHERE link = 4", "link 4 of the daily keys is missing"),
    ] {
        world.tamper(1, sql).await;
        let (started, said) = world.operate(1, "serve");
        assert!(!started && said.contains(expected), "{said}");
        assert!(world.operate(1, &format!("keys restore {keys}")).0);
    }

    // A crash before the commit leaves the old key in force.
    let passphrase = world.file("master", "a new master passphrase");
    let rotate = format!("keys rotate --new-passphrase-file {passphrase}");
    let crash = "CREATE FUNCTION crash() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';
                 CREATE TRIGGER crash BEFORE UPDATE ON vault FOR EACH ROW EXECUTE FUNCTION crash(); CREATE TABLE before AS SELECT * FROM versions";
    world.tamper(1, crash).await;
    assert!(!world.operate(1, &rotate).0 && world.operate(1, "keys verify").0);
    world.tamper(1, "DROP TRIGGER crash ON vault; SELECT 1").await;
    assert!(world.operate(1, &rotate).0);
    assert_eq!(world.count(1, "(SELECT * FROM versions INTERSECT SELECT * FROM before) unchanged").await, 1);
    assert!(world.operate(1, "keys verify").1.contains("does not open"));

    anchors.push(world.put(1, &doctor, &patient, b"while rotating").await);
    let config = world.dir.join("hospital1/config.toml");
    let mut settings: toml::Table = std::fs::read_to_string(&config).unwrap().parse().unwrap();
    settings["vault"] = toml::toml! { master_passphrase_file = passphrase }.into();
    std::fs::write(config, settings.to_string()).unwrap();
    world.restart_hospital(1, &[]).await;
    for anchor in &anchors {
        world.read(&doctor, anchor).await.unwrap();
    }

    // The hour of rotation decides which day it is.
    let noon = format!("+{}", 50 * 86_400 + 43_200 - medchain_sdk::time::now() % 86_400);
    let links = [0, 6, 18].map(|hour| verify_with(&noon, &["--set", &format!("vault.rotation_hour_utc={hour}")]));
    assert_eq!(links, [5, 5, 6]);
}

#[tokio::test]
async fn administration_beyond_loopback_needs_a_list_and_a_token() {
    let world = World::shared();
    let (started, said) = world.operate(1, "keys verify --set admin.listen=0.0.0.0:1");
    assert!(!started && said.contains("admin.allow and admin.token_file"), "{said}");
    assert!(world.operate(1, "keys verify --set limits.jsn_bytes=1").1.contains("jsn_bytes"));

    let (replica, token) = (replica_of(world.plan_of(1)), "0123456789abcdef0123456789abcdef");
    let settings = ["admin.allow=127.0.0.2/32".into(), format!("admin.token_file={}", world.file("token", token))];
    world.start_replica("hospital1-guarded", &replica, &settings).await.unwrap();
    let status = async |from: u8, token: &str, header: &str| {
        let client = medchain_sdk::client::http().local_address(Some([127, 0, 0, from].into())).build().unwrap();
        let request = client
            .get(format!("http://127.0.0.1:{}/metrics", replica.admin_port))
            .bearer_auth(token)
            .header(header, "x");
        request.send().await.unwrap().status().as_u16()
    };
    let statuses = [
        status(2, token, "accept").await,
        status(1, token, "accept").await,
        status(2, "wrong", "accept").await,
        status(2, token, "origin").await,
    ];
    assert_eq!(statuses, [200, 403, 401, 403]);
    world.process("hospital1-guarded").stop();
}

#[tokio::test]
async fn no_write_is_acknowledged_under_a_key_that_the_database_has_lost() {
    stay_within_one_day().await;
    let world = World::start(Options::new(1, 1)).await;
    let ((patient, doctor), hospital) = (world.visit(1).await, world.hospital(1));
    world.tamper(1, "CREATE TABLE old_vault AS TABLE vault").await;
    assert_eq!(world.count(1, "daily_keys").await, 0);

    // A failover to a copy from before the day's first write, while the service runs on.
    world.json(&patient, "patient offline forbid");
    world
        .tamper(1, "TRUNCATE patient_keys, daily_keys CASCADE; UPDATE vault SET head = (SELECT head FROM old_vault)")
        .await;
    let other = world.patient().await;
    world.grant(&other, &doctor, "hospital:1", 7, 3600).await;
    assert_eq!(refusal(world.try_put(1, &doctor, &other, b"{}", Value::Null).await), Code::StorageUnavailable);
    let kept = world.put(1, &doctor, &other, b"{}").await;

    // The patient's key is replaced while an upload that was begun under it is on its way.
    let racer = world.patient().await;
    world.grant(&racer, &doctor, "hospital:1", 7, 3600).await;
    let ((digests, mut upload), (go_on, told)) =
        (World::upload(b"{}", Salt::random(), Value::Null), oneshot::channel::<&str>());
    upload.content = reqwest::Body::wrap_stream(stream::iter([Ok("{")]).chain(stream::once(told)));
    let write = hospital.write(&doctor.key, Operation::CreateDocument { patient: racer.id(), digests }, upload);
    let replace = async {
        let own = format!("patient_keys WHERE patient = '{racer}'");
        eventually("the key was made", async || (world.count(1, &own).await == 1).then_some(())).await;
        world.tamper(1, &format!("DELETE FROM {own}")).await;
        let later = world.put(1, &doctor, &racer, b"later").await;
        go_on.send("}").map(|()| later).unwrap()
    };
    let (raced, later) = tokio::join!(write, replace);
    assert_eq!(refusal(raced), Code::StorageUnavailable);
    world.restart_hospital(1, &[]).await;
    for anchor in [kept, later] {
        world.read(&doctor, &anchor).await.unwrap();
    }
}
