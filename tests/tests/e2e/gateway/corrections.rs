//! Corrections become versions in their order, and the chart shows the right one.

use super::*;

fn stamped(message: String, status: &str, time: &str) -> String {
    message.replace("|F\r", &format!("|{status}\r")).replace("202603030915", &format!("20260303{time}"))
}

#[tokio::test]
async fn a_run_of_corrections_is_one_document_and_a_late_one_is_not_the_latest() {
    let gateway = Gateway::start(World::shared(), 2).await;
    let (world, (patient, number), mut lab) = (gateway.world, gateway.patient().await, gateway.connect().await);
    // The control ID is the same each time.
    let run = [("3.1", "P", "0900"), ("3.2", "F", "0910"), ("3.3", "C", "0920"), ("3.4", "C", "0930")];
    let run = run.map(|(value, status, time)| stamped(result(&number, "o1", value), status, time));
    let replayed = run[3].replace("R01|o1", "R01|another");
    for message in run.iter().chain([&run[1], &replayed, &stamped(result(&number, "o1", "9.9"), "C", "0915")]) {
        lab.send_accepted(message).await;
    }

    let items = record(&gateway, &patient).await;
    let standing = items.iter().map(|item| (item.version, item.metadata.as_ref().unwrap().superseded()));
    assert_eq!(Vec::from_iter(standing), [(4, false), (1, true)]);
    for (version, message) in (1..).zip(&run) {
        assert_eq!(content(world, &patient, &items[0], version).await, *message);
    }
    assert!(world.text(&patient, "report").contains("Potassium: 3.4 mmol/L"));
}

#[tokio::test]
async fn a_correction_hides_no_other_result_and_no_doctors_version() {
    let gateway = Gateway::start(World::shared(), 2).await;
    let (world, ((patient, number), doctor)) =
        (gateway.world, tokio::join!(gateway.patient(), gateway.world.doctor(2)));
    let (mut lab, sodium) = (gateway.connect().await, "OBX|2|NM|2951-2^Sodium^LN||141|mmol/L|||||F\r");
    lab.send_accepted(&(result(&number, "panel", "6.9") + sodium)).await;
    lab.send_accepted(&stamped(result(&number, "panel", "4.1"), "C", "1000")).await;
    let items = record_of(&gateway, &patient, 2).await;
    let chart = world.text(&patient, "report");
    assert!(chart.contains("Potassium: 4.1 mmol/L") && chart.contains("Sodium: 141 mmol/L"), "{chart}");

    world.grant(&patient, &doctor, "hospital:2", 7, 3600).await;
    world.json(&doctor, &format!("doc update {} {}", items[1].document_id, world.file("note.txt", "haemolysed")));
    world.settle().await;
    lab.send_accepted(&stamped(result(&number, "panel", "4.4"), "C", "1100")).await;
    let authors = Vec::from_iter(record_of(&gateway, &patient, 3).await.into_iter().map(|item| item.author));
    assert_eq!(authors, [&gateway.account, &doctor, &gateway.account].map(Person::to_string));
}

#[tokio::test]
async fn a_correction_finds_its_own_measurement_and_a_doubtful_one_waits_for_a_person() {
    let gateway = Gateway::start(World::shared(), 2).await;
    let (world, (patient, number), mut lab) = (gateway.world, gateway.patient().await, gateway.connect().await);
    let measured = |day: &str, value, status, time| {
        stamped(result(&number, "series", value), status, time).replace("202603030830", day)
    };
    let first_correction = measured("20260301", "4.3", "C", "0920");
    let note = |event: &str, rest: &str| {
        format!(
            "MSH|^~\\&|EHR||||202603031000||MDM^{event}|{event}|P|2.5\rPID|1||{number}^^^mrn||Patient^Sample||19610309\rTXA|1|CN{}n1{rest}\r",
            "|".repeat(10)
        )
    };
    for message in [
        measured("20260301", "4.1", "F", "0900"),
        measured("20260302", "6.9", "F", "0910"),
        first_correction.clone(),
        measured("20260301", "4.4", "C", "0930"),
        first_correction.replace("0920||ORU^R01|series", "0940||ORU^R01|again"),
        note("T02", "\rOBX|1|TX|||Sample words"),
        note("T03", "||||||V"),
    ] {
        lab.send_accepted(&message).await;
    }

    assert_eq!(held(&gateway).await, ["again repeat", "T03 restricts"]);
    assert!(world.text(&patient, "report").contains("Potassium: 6.9 mmol/L"));
    gateway.text(&format!("assign 5 --patient {patient}"));
    let mut versions = Vec::from_iter(record(&gateway, &patient).await.iter().map(|item| item.version));
    versions.sort_unstable();
    assert_eq!(versions, [1, 1, 4]);

    // With no right to update, it must still reach the chart.
    world.grant(&patient, &gateway.account, "hospital:2", 1, 3600).await;
    lab.send_accepted(&measured("20260302", "3.9", "C", "0950")).await;
    record_of(&gateway, &patient, 4).await;
    assert!(world.text(&patient, "report").contains("Potassium: 3.9 mmol/L"));
}

#[tokio::test]
async fn a_replay_under_new_control_ids_and_another_spelling_of_the_patient_double_nothing() {
    let gateway = Gateway::start(World::shared(), 2).await;
    let ((patient, number), mut lab) = tokio::join!(gateway.patient(), gateway.connect());
    let start = |kind: &str, id: u8| {
        format!(
            "MSH|^~\\&|EHR||||2026030310{id}0||{kind}|{id}|P|2.5\rPID|1||{number}^^^mrn||Patient^Sample||19610309\r"
        )
    };
    for id in [1, 2] {
        lab.send_accepted(&(start("VXU^V04", id) + "RXA|0|1|20260301||88^Influenza^CVX|1\r")).await;
        lab.send_accepted(&(start("ADT^A01", id) + "EVN|A01|202603010800\r")).await;
    }
    lab.send_accepted(&stamped(result(&number, "o1", "4.1"), "P", "0900")).await;
    lab.send_accepted(&result(&number, "o1", "4.2").replace("^MR|", "^MR~9^^^other|")).await;

    // Either may be first, so the preliminary one is an earlier version or is marked.
    let items = record(&gateway, &patient).await;
    assert_eq!(items.iter().filter(|item| !item.metadata.as_ref().unwrap().superseded()).count(), 3);
}
