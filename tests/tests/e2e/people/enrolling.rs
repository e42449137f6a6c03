use medchain_sdk::identity::{Identity, Overwrite};

use super::{clerk, enrol, events, unique};
use crate::keys::all_files;
use crate::prelude::*;

#[tokio::test]
async fn a_number_points_to_one_record_until_it_is_released_or_moved() {
    let world = World::shared();
    let (clerk, old, new, other) = tokio::join!(clerk(world, 2), world.patient(), world.patient(), world.patient());
    let number = enrol(world, 2, &old).await;
    let holders = || column(&world.json(&clerk, &format!("patient find --id {number}")), "patient");
    let enrol_other = format!("hospital enrol {other} --given Test --born 1990 --id {}", number.to_uppercase());

    world.fails(&clerk, &enrol_other, "is another record's");
    world.fails(&clerk, &format!("hospital enrol {old} --given Test --family Specimen --born 1990"), "--replace");
    world.json(&clerk, &format!("hospital move-number {number} {new}"));
    assert_eq!(holders(), [new.to_string()]);
    assert!(world.text(&new, "patient show").contains(&format!("Sample Example, born 1961-03-09, {number}")));
    assert!(world.text(&new, "patient show").contains("Confirmed by:   hospital 1, hospital 2"));

    world.json(&clerk, &format!("hospital release-number {number}"));
    assert_eq!(holders(), [""; 0]);
    world.json(&clerk, &enrol_other);
    assert_eq!(world.json(&clerk, &enrol_other)["changed"], false);
    let seen = events(world, &old);
    assert!(seen.iter().any(|(operation, _)| operation == "IDENTITY_CHANGED"), "{seen:?}");
    assert!(seen.contains(&("ENROL_PATIENT".into(), clerk.to_string())));

    let name = unique();
    world.json(&world.account("admin2"), &format!("hospital add-clerk {clerk} --name {name}"));
    world.json(&world.account("admin1"), &format!("hospital add-clerk {clerk} --name Forged"));
    let log = world.text(&old, "log");
    assert!(log.contains("clerk at Test Hospital 2") && !log.contains("Forged"), "{log}");

    world.json(&world.account("admin2"), &format!("hospital remove-clerk {name}"));
    world.settle().await;
    world.fails(&clerk, &format!("patient find --id {number} --hospital 2"), "forbidden");
}

#[tokio::test]
async fn of_enrolments_that_race_for_one_number_at_most_one_wins() {
    let (world, number) = (World::shared(), format!("mrn|{}", unique()));
    let (patients, admin) =
        (futures::future::join_all([(); 4].map(|()| world.patient())).await, world.account("admin1"));
    let identity = Identity::new("Sample", "", "1961", "", &[number.parse().unwrap()]).unwrap();
    let enrol = async |patient: &Person| {
        world
            .hospital(1)
            .enrol(&admin.key, patient.id(), &Default::default(), &identity, Overwrite::Numbers)
            .await
            .is_ok()
    };

    let won = futures::future::join_all(patients.iter().map(enrol)).await.into_iter().filter(|won| *won).count();
    assert!(won == 1 || won == 0 && enrol(&patients[0]).await, "{won} won");
    assert_eq!(column(&world.json(&admin, &format!("patient find --id {number}")), "patient").len(), 1);
}

#[tokio::test]
async fn a_sheet_enrols_its_good_rows_and_names_each_other_one() {
    let (world, system) = (World::shared(), unique());
    let (clerk, first, second, third) =
        tokio::join!(clerk(world, 1), world.patient(), world.patient(), world.patient());
    let rows = [
        "Patient;First name;Surname;Date of birth;ID;Ward".to_owned(),
        format!("{first};Sample;Ex\u{e4}mple;09.03.1961;001;A"),
        format!("{second};Test;;1990;002;A"),
        format!("{third};Test;Specimen;1990;0-02;A"),
        format!("{third};Test;Specimen;3/9/1961;003;A"),
        format!("{};Test;Specimen;1990;004;A", Person::random()),
    ];
    let windows: Vec<u8> = rows.join("\r\n").chars().map(|letter| letter as u8).collect();
    let command = format!("hospital enrol --csv {} --system {system} --json", world.file("list.csv", windows));

    for enrolled in [2, 0] {
        let output = world.run(&clerk, &command);
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let refused = Vec::from_iter(report["refused"].as_array().unwrap().iter().map(|row| row["line"].clone()));
        assert_eq!(
            (output.status.success(), &report["enrolled"], refused),
            (false, &json!(enrolled), [4, 5, 6].map(Value::from).into())
        );
    }
    assert_eq!(column(&world.json(&clerk, &format!("patient find --id {system}|001")), "family"), ["Exämple"]);

    let numberless = world.file("short.csv", format!("patient,given,born\n{second},Test,1990"));
    world.fails(&clerk, &format!("hospital enrol --csv {numberless}"), "leaves out the patient's number");
}

#[tokio::test]
async fn an_identity_is_sealed_checked_exported_and_erased() {
    let world = World::start(Options::new(1, 1)).await;
    let ((patient, doctor), other, admin) = (world.visit(1).await, world.patient().await, world.account("admin1"));
    let enrol_secret =
        format!("hospital enrol {patient} --given Zzsample --family Qqexample --born 1961-03-09 --id mrn|7654321987");
    let (id, find) = (world.put(1, &doctor, &patient, b"{}").await.document_id, "patient find --id mrn|7654321987");
    world.json(&admin, &enrol_secret);
    enrol(&world, 1, &other).await;
    assert!(
        world
            .text(&doctor, &format!("doc history {id}"))
            .starts_with("Patient: Zzsample Qqexample, born 1961-03-09, mrn|7654321987")
    );

    let (passphrase, file) = (world.file("p", "a passphrase for a test"), world.file("record.age", ""));
    world.json(&patient, &format!("export --out {file} --passphrase-file {passphrase}"));
    assert!(
        world
            .text(&patient, &format!("verify {file} --passphrase-file {passphrase}"))
            .contains("Patient: Zzsample Qqexample")
    );

    let dump = world.postgres_tool("pg_dump").unwrap().args(["-d", "hospital1"]).output().unwrap().stdout;
    let kept = [all_files(&world.dir.join("node1")), all_files(&world.dir.join("run")), vec![dump]].concat().concat();
    let kept = String::from_utf8_lossy(&kept).to_lowercase();
    assert!(
        kept.contains("identities")
            && ["qqexample", "7654321987", "1961-03-09"].iter().all(|secret| !kept.contains(secret))
    );

    // The index is made to lead to someone else, who must not be given out for that number.
    world
        .tamper(
            1,
            &format!("UPDATE identities SET tokens = (SELECT tokens FROM identities WHERE patient = '{patient}')"),
        )
        .await;
    world.fails(&doctor, find, "integrity_violation");
    assert!(matches!(world.operate(1, "verify"), (false, said) if said.contains(&format!("identity of {other}"))));
    enrol(&world, 1, &other).await;
    assert_eq!(column(&world.json(&doctor, find), "patient"), [patient.to_string()]);

    assert_eq!(column(&world.json(&other, "patient copies"), "identity"), [true]);
    world.json(&patient, "patient erase --hospital 1 --yes");
    assert_eq!(world.count(1, &format!("identities WHERE patient = '{patient}'")).await, 0);
    assert_eq!(column(&world.json(&doctor, find), "patient"), [""; 0]);
    world.json(&admin, &enrol_secret);
    assert!(world.operate(1, "verify").0);
}
