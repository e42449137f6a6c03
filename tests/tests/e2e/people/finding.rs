use medchain_proto::privacy::Instructions;
use medchain_sdk::identity::{Identity, Overwrite, Search};
use reqwest::Method;

use super::{clerk, enrol, events, unique};
use crate::fhir_sender::{Proxy, note};
use crate::prelude::*;

#[tokio::test]
async fn staff_find_exactly_and_each_hit_is_in_the_log() {
    let (world, tag) = (World::shared(), unique());
    let (clerk, doctor, patient, twin) =
        tokio::join!(clerk(world, 1), world.doctor(1), world.patient(), world.patient());
    world.json(
        &clerk,
        &format!("hospital enrol {patient} --given A --family Mü{tag} --born 1961-03-09 --id mrn|ab-{tag}"),
    );
    world.json(&clerk, &format!("hospital enrol {twin} --given B --family Mü{tag} --born 1961-03-09"));
    let found = |search: String| column(&world.json(&doctor, &format!("patient find {search}")), "patient").len();

    assert_eq!(found(format!("--id MRN|A␣B{tag}")), 1);
    assert_eq!(found(format!("--family MU\u{308}{tag} --born 1961-03-09")), 2);
    assert_eq!(found(format!("--family mu{tag} --born 1961-03-09")), 2);
    for near in [format!("--id mrn|{tag}"), format!("--id other|ab{tag}"), format!("--family Mü{tag} --born 1961")] {
        assert_eq!(found(near), 0);
    }
    let hits = |person| {
        events(world, person).into_iter().filter(|event| *event == ("FIND_PATIENT".into(), doctor.to_string())).count()
    };
    assert_eq!([&patient, &twin].map(hits), [3, 2]);

    world.fails(&twin, &format!("patient find --id mrn|ab{tag} --hospital 1"), "forbidden");
    world.fails(&clerk, &format!("doc list --patient {patient} --hospital 1"), "only enrols and finds");
    let (hospital, guess) = (world.hospital(1), Search::person("Nobody", "1961").unwrap());
    let guesses = futures::future::join_all((0..60).map(|_| hospital.find(&clerk.key, &guess))).await;
    assert!(guesses.iter().any(|guess| guess.as_ref().is_err_and(|error| error.is(Code::RateLimited))));

    let taken = Identity::new("B", &format!("Mü{tag}"), "1961-03-09", "", &[format!("mrn|ab{tag}").parse().unwrap()]);
    let (taken, current) = (taken.unwrap(), Instructions { identity_version: 1, ..Default::default() });
    let probes = (0..20).map(|_| hospital.enrol(&clerk.key, twin.id(), &current, &taken, Overwrite::Numbers));
    let probes = futures::future::join_all(probes).await;
    assert!(probes.iter().any(|probe| probe.as_ref().is_err_and(|error| error.is(Code::RateLimited))));
}

#[tokio::test]
async fn another_hospitals_doctor_finds_by_number_only_those_who_allow_emergencies() {
    let (world, tag) = (World::shared(), unique());
    let (patient, doctor) = tokio::join!(world.patient(), world.doctor(2));
    let enrol = format!("hospital enrol {patient} --family Example --born 1961 --id nhs|{tag} --id mrn|{tag}");
    world.json(&world.account("admin1"), &enrol);
    let find = format!("patient find --id nhs|{tag} --all-hospitals");
    assert_eq!(column(&world.json(&doctor, &find), "patient"), [""; 0]);

    world.json(&patient, "emergency policy arbiter");
    world.settle().await;
    assert_eq!(column(&world.json(&doctor, &find), "ids"), [json!([{"system": "nhs", "value": tag}])]);
    world.fails(&doctor, "patient find --family Example --born 1961 --hospital 1", "an exact number");
    world.json(&world.account("chamber"), &format!("licence revoke {doctor}"));
    world.settle().await;
    world.fails(&doctor, &format!("patient find --id nhs|{tag} --hospital 1"), "licence");
}

#[tokio::test]
async fn a_fhir_client_finds_a_patient_and_files_by_their_number() {
    let world = World::shared();
    let (patient, doctor) = world.visit(1).await;
    let (number, proxy) = (enrol(world, 1, &patient).await, Proxy::start(world, &doctor, 1));
    let get = async |path: String| proxy.ask(Method::GET, &path, Value::Null).await;

    let read = get(format!("Patient/{patient}")).await;
    assert_eq!((&read["name"][0]["family"], &read["birthDate"]), (&json!("Example"), &json!("1961-03-09")));
    assert_eq!(get(format!("Patient?identifier={number}")).await["entry"][0]["resource"], read);

    let mut document = note("", json!({}));
    document["subject"] = json!({"identifier": read["identifier"][0]});
    let stored = proxy.ask(Method::POST, "DocumentReference", document).await;
    assert_eq!(stored["subject"]["reference"], format!("Patient/{patient}"));
    assert_eq!(
        get(format!("DocumentReference?patient.identifier={number}")).await["entry"][0]["resource"]["id"],
        stored["id"]
    );
    let summary = get(format!("Patient/{patient}/$summary")).await;
    assert_eq!(summary["entry"][1]["resource"]["name"], read["name"]);
}
