use std::path::Path;

use medchain_tests::shared;

use crate::keys::all_files;
use crate::prelude::*;

pub const PASSPHRASE: &str = "correct horse battery";

/// The stock `age` asks for its passphrase on a terminal, which `script` gives it.
pub fn age(folder: &Path, arguments: &str) {
    let line = format!(
        "(sleep 1; echo '{PASSPHRASE}'; sleep 1; echo '{PASSPHRASE}') | script -qec 'age {arguments}' /dev/null"
    );
    World::shell(folder, &line);
}

#[tokio::test]
async fn a_record_leaves_in_one_file_opens_without_us_and_moves_to_another_hospital() {
    let (Some(data), world) = (shared("data"), World::shared()) else { return };
    let ((patient, doctor), local, folder) = (world.visit(1).await, world.doctor(2).await, world.scratch());
    world.grant(&patient, &local, "hospital:2", 7, 3600).await;
    let sources = [
        "synthea-r4/Hernán_Heredia_e254b2a8-2545-4507-8424-f99197587031.json",
        "dicom/CT_small.dcm",
        "dicom/waveform_ecg.dcm",
    ]
    .map(|name| data.join(name));
    let put = |path: &Path| {
        world.json(&doctor, &format!("doc put {} --patient {patient} --title <script>../Zażółć", path.display()))
    };
    let ids = [0, 1].map(|index| text(&put(&sources[index])["document_id"]).to_owned());
    world.json(&doctor, &format!("doc update {} {}", ids[1], sources[2].display()));
    world.put(2, &local, &patient, b"already there").await;
    let flag = format!("--passphrase-file {}", world.file("passphrase", format!("{PASSPHRASE}\r\n")));
    world.json(&patient, &format!("patient passphrase set --hospital 1 {flag}"));
    let file = |name: &str| format!("{} {flag}", folder.join(name).display());
    let before = world.anchor(&ids[1], 2).await.anchored_at;
    let exported = world.json(&patient, &format!("export --out {}", file("record.age")));

    // Port 1 is no node: nothing here may need one.
    assert_eq!(world.json(&patient, &format!("verify {} --node 127.0.0.1:1", file("record.age")))["versions"], 4);
    let verified =
        world.json(&patient, &format!("verify {} --trust {}", file("record.age"), text(&exported["header"])));
    let now = world.node().status().await.unwrap().block_time;
    assert!((before..=now).contains(&verified["proved_at"].as_u64().unwrap()), "{verified}");
    age(&folder, "-d -o record.tar record.age");
    World::shell(
        &folder,
        "mkdir open; tar xf record.tar -C open; ls open/record/*/{wrapped-key-hospital-1.bin,preferences-hospital-1.json,access-log-hospital-2.jsonl}",
    );
    let documents = all_files(&folder.join("open/documents"));
    assert!(sources.iter().all(|source| documents.contains(&std::fs::read(source).unwrap())));
    let sandbox = if nix::unistd::geteuid().is_root() { "--no-sandbox" } else { "" };
    let quiet = "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let page = World::shell(
        &folder,
        &format!(
            "chromium {quiet} {sandbox} --user-data-dir=profile --dump-dom \"file://$PWD/open/index.html\" 2>/dev/null"
        ),
    );
    assert!(
        page.contains("Body weight")
            && page.contains("Problems")
            && page.contains("&lt;script&gt;../Zażółć")
            && !page.contains("<script")
    );

    let scan = format!("open/documents/*'{} v1'*", ids[1]);
    for (change, expected) in [
        (
            format!("printf x | dd of=\"$(ls {scan})\" bs=1 seek=500 conv=notrunc; tar cf x.tar -C open ."),
            format!("{} version 1 is not what the chain anchors", ids[1]),
        ),
        (
            format!("rm {scan} open/verification/versions/{}-v1.json; tar cf x.tar -C open .", ids[1]),
            format!("{} version 1, link 2 of the record chain, is missing", ids[1]),
        ),
        ("echo >> open/index.html; tar cf x.tar -C open .".into(), "index.html: it was added or changed".into()),
        ("tar cPf x.tar open/../open/README.txt".into(), "leads outside".into()),
        ("truncate -s 70G big; tar cf - big | head -c 10240 > x.tar; rm big".into(), "past the limit of 64 GiB".into()),
    ] {
        World::shell(&folder, &format!("rm -rf open x.age; mkdir open; tar xf record.tar -C open; {change}"));
        age(&folder, "-p -o x.age x.tar");
        world.fails(&patient, &format!("import {} --hospital 2", file("x.age")), &expected);
    }
    let mut bytes = std::fs::read(folder.join("record.age")).unwrap();
    bytes[600_000] ^= 1;
    std::fs::write(folder.join("x.age"), bytes).unwrap();
    world.fails(&patient, &format!("verify {}", file("x.age")), &format!("({} v1).json", ids[0]));
    world.fails(
        &patient,
        &format!(
            "import {}/record.age --hospital 2 --passphrase-file {}",
            folder.display(),
            world.file("p", "not that one")
        ),
        "passphrase is wrong",
    );
    world.fails(&world.account("patient1"), &format!("import {} --hospital 2", file("record.age")), "not this key's");
    let list = format!("{}:1", ids[0]);
    let length = world.prover().patient(patient.id()).await.unwrap().history_length;
    assert_eq!(
        refusal(world.hospital(2).take_custody(&patient.key, patient.id(), length, list).await),
        Code::InvalidRequest
    );
    assert_eq!(world.count(2, &format!("versions WHERE patient = '{patient}'")).await, 1);

    assert_eq!(
        [(); 2].map(|()| world.json(&patient, &format!("import {} --hospital 2", file("record.age")))["moved"].take()),
        [2, 0]
    );
    world.settle().await;
    assert_eq!(column(&world.json(&patient, "doc list"), "hospital_id"), [2, 2, 2]);
    assert!(world.run(&patient, &format!("doc get {} --out -", ids[1])).stdout == std::fs::read(&sources[2]).unwrap());
    assert!(world.operate(2, &format!("verify --patient {patient}")).0);
    for earlier in [&doctor, &local] {
        world.fails(earlier, &format!("doc get {} --out -", ids[0]), "no READ grant");
    }
    world.grant(&patient, &local, "hospital:2", 7, 3600).await;
    assert_eq!(column(&world.json(&local, &format!("doc list --patient {patient}")), "status"), ["available"; 3]);
}

#[tokio::test]
async fn a_doctor_hands_a_colleague_only_what_the_patient_allowed_both() {
    let world = World::shared();
    let ((patient, doctor), colleague, folder) =
        (world.visit(1).await, world.account("doctor3"), world.scratch().display().to_string());
    let id = world.put(1, &doctor, &patient, b"a referral").await.document_id;
    let send = format!("doc send {id} --to doctor3 --out {folder}/bundle");
    world.fails(&doctor, &send, "both doctors need a grant");
    world.json(&patient, &format!("access grant doctor3 --document {id}"));
    world.json(&doctor, &send);
    let receive = format!("doc receive {folder}/bundle --out {folder}/in");
    world.fails(&world.account("doctor2"), &receive, "encrypted to someone else");
    assert_eq!(world.json(&colleague, &receive)["sender"], doctor.to_string());
    assert_eq!(all_files(&Path::new(&folder).join("in")), [b"a referral"]);
    assert!(world.text(&patient, "log --verify").contains(&format!("handed {id} version 1 to Dr Sample Three")));
}

#[tokio::test]
async fn a_clinic_frees_its_copy_only_for_an_archive_that_holds_it() {
    let world = World::start(Options::new(1, 2)).await;
    let (consenting, doctor) = world.visit(1).await;
    let (silent, recent) = tokio::join!(world.patient(), world.patient());
    let mut anchors = Vec::new();
    for patient in [&consenting, &silent, &recent] {
        world.grant(patient, &doctor, "hospital:1", 1, 3600).await;
        anchors.push(world.put(1, &doctor, patient, &vec![9; 3 << 20]).await);
    }
    [&consenting, &recent].iter().for_each(|patient| drop(world.json(patient, "patient archive allow --hospital 2")));
    [&consenting, &silent]
        .iter()
        .for_each(|patient| drop(world.json(&world.account("admin1"), &format!("hospital close-record {patient}"))));

    world.restart_hospital(1, &medchain_tests::MailServer::new(&world).settings()).await;
    world.json(&consenting, "patient notices set --email me@patient.example --hospital 1");
    let (handed_on, said) = world.operate(1, "offload --to 2");
    assert!(!handed_on && said.contains("no preferences at the archive"), "{said}");
    world.json(&consenting, "patient offline allow --hospital 2");

    // An archive whose disk loses what it was given.
    let lose = "CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.header = NULL; RETURN NEW; END';
                CREATE TRIGGER lose BEFORE UPDATE ON versions FOR EACH ROW EXECUTE FUNCTION lose(); SELECT 1";
    world.tamper(2, lose).await;
    assert!(!world.operate(1, "offload --to 2").0);
    assert_eq!(
        (
            world.count(1, "versions").await,
            world.prover().document("DOC-1".parse().unwrap()).await.unwrap().hospital_id
        ),
        (3, 1)
    );
    world.tamper(2, "DROP TRIGGER lose ON versions; SELECT 1").await;

    assert_eq!(
        world.operate(1, "offload --to 2 --older-than-days 1"),
        (true, format!("{}\n", json!({"patient": consenting.to_string(), "versions_freed": 1})))
    );
    assert_eq!(
        (world.count(1, "versions").await, world.read(&consenting, &anchors[0]).await.unwrap().len()),
        (2, 3 << 20)
    );
    assert!(world.operate(1, "offload --to 2 --older-than-days 0").0);
    assert_eq!(world.count(1, &format!("versions WHERE patient <> '{silent}'")).await, 0);
    assert!(world.text(&consenting, "log --verify").contains("hand documents on to the archive"));
    assert!(world.operate(1, "verify").0 && world.operate(2, "verify").0);
}

#[tokio::test]
async fn preferences_move_with_a_record_and_it_outlives_the_hospital_that_it_left() {
    let world = World::start(Options::new(1, 2)).await;
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"kept").await;
    world.json(&patient, "patient offline allow");
    let (folder, flag) = (world.scratch().display().to_string(), world.file("passphrase", PASSPHRASE));
    world.json(&patient, &format!("export --out {folder}/first --passphrase-file {flag}"));
    world.json(&patient, &format!("import {folder}/first --hospital 2 --passphrase-file {flag}"));
    assert_eq!(world.count(2, "preferences WHERE allow_offline").await, 1);
    // A second import that fails as it replaces the row leaves the first.
    let refuse = "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''no''; END';
                  CREATE TRIGGER refuse BEFORE UPDATE ON versions FOR EACH ROW WHEN (NEW.state = 'published') EXECUTE FUNCTION refuse(); SELECT 1";
    world.tamper(2, refuse).await;
    let salt = world.hospital(2).read(&patient.key, &anchor).await.unwrap().salt;
    let again = Operation::ImportVersion { document_id: anchor.document_id.parse().unwrap(), version: Ordinal(1) };
    let imported = world.hospital(2).write(&patient.key, again, World::upload(b"kept", salt, Value::Null).1).await;
    assert_eq!(refusal(imported), Code::StorageUnavailable);
    assert_eq!(world.text(&patient, "doc get DOC-1 --out -"), "kept");
    world.process("hospital1").stop();
    world.fails(&patient, "status", "does not answer");
    assert_eq!(world.json(&patient, &format!("export --out {folder}/second --passphrase-file {flag}"))["versions"], 1);
}
