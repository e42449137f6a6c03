use crate::prelude::*;
use crate::travel::PASSPHRASE;

fn move_to(world: &World, patient: &Person, hospital: u64) -> String {
    let (file, flag) = (world.scratch().join("record").display().to_string(), world.file("passphrase", PASSPHRASE));
    world.json(patient, &format!("export --out {file} --passphrase-file {flag}"));
    world.text(patient, &format!("import {file} --hospital {hospital} --passphrase-file {flag}"))
}

#[tokio::test]
async fn a_move_defeats_no_retention_and_the_patient_is_told_of_every_copy() {
    let world = World::start(Options::new(1, 2)).await;
    world.restart_hospital(1, &["records.retention_days=3650".into()]).await;
    let (patient, doctor) = world.visit(1).await;
    world.put(1, &doctor, &patient, b"must be kept").await;

    let moved = move_to(&world, &patient, 2);
    world.fails(&patient, "patient erase --hospital 1 --yes", "must keep records for 3650 days");
    assert_eq!(world.count(1, "versions WHERE state = 'published'").await, 1);
    assert!(moved.contains("Hospital 1 keeps its copy"), "{moved}");
    let copies = world.json(&patient, "patient copies");
    assert_eq!(column(&copies, "hospital_id"), [1, 2]);
    assert_eq!(
        (column(&copies, "documents"), column(&copies, "former_copy")),
        (vec![json!(0), json!(1)], vec![json!(true), json!(false)])
    );

    let erased = world.text(&patient, "patient erase --hospital 2 --yes");
    assert!(erased.contains("Hospital 1 still holds a copy"), "{erased}");

    world.restart_hospital(1, &[]).await;
    assert_eq!(world.json(&patient, "patient erase --hospital 1 --yes")["copies"], json!([]));
    assert_eq!(world.count(1, "versions").await, 0);
    assert!(world.text(&patient, "patient copies").contains("No hospital holds"));
}

#[tokio::test]
async fn a_copy_that_a_retired_pseudonym_left_is_listed_and_can_be_erased() {
    let world = World::start(Options::new(1, 2)).await;
    let (patient, doctor) = (world.patient().await, world.doctor(1).await);
    let pseudonym = world.json(&patient, "pseudonym new --hospital 1")["patient"].take();
    world.json(&patient, &format!("access grant {doctor} --hospital 1 --rights create --patient {}", text(&pseudonym)));
    world.json(&doctor, &format!("doc put {} --patient {}", world.file("note.txt", "left behind"), text(&pseudonym)));
    move_to(&world, &patient, 2);
    world.json(&patient, "pseudonym rotate");

    let copies = world.json(&patient, "patient copies");
    assert_eq!(
        (column(&copies, "hospital_id"), &copies["items"][0]["patient"]),
        (vec![json!(1), json!(2)], &pseudonym)
    );
    world.json(&patient, "patient erase --hospital 1 --yes");
    assert_eq!(world.count(1, "versions").await, 0);
    assert_eq!(column(&world.json(&patient, "patient copies"), "hospital_id"), [2]);
}
