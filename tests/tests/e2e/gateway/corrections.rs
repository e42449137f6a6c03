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
