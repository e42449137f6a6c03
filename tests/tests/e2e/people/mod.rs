//! Names, identities and care teams, as a clinic uses them.

mod enrolling;
mod finding;
mod names;
mod own_documents;
mod teams;
mod wrong_person;

use crate::prelude::*;

/// New at each call, since the shared network's hospitals keep what other tests enrol and name.
fn unique() -> String {
    hex::encode(medchain_sdk::random::<5>())
}

async fn clerk(world: &World, hospital: u64) -> Person {
    let clerk = Person::random();
    world.json(&world.account(&format!("admin{hospital}")), &format!("hospital add-clerk {clerk} --name Sample␣Clerk"));
    world.settle().await;
    clerk
}

/// Enrols them as Sample Example, and gives their number.
async fn enrol(world: &World, hospital: u64, patient: &Person) -> String {
    let (admin, number) = (world.account(&format!("admin{hospital}")), format!("mrn|{}", unique()));
    world.json(
        &admin,
        &format!("hospital enrol {patient} --given Sample --family Example --born 1961-03-09 --id {number}"),
    );
    world.settle().await;
    number
}

/// The `operation` and the `actor` of each event in the patient's verified log.
fn events(world: &World, patient: &Person) -> Vec<(String, String)> {
    let log = world.json(patient, "log --verify");
    let pairs = column(&log, "operation").into_iter().zip(column(&log, "actor"));
    pairs.map(|(operation, actor)| (text(&operation).into(), text(&actor).into())).collect()
}
