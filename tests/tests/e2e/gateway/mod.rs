//! The gateway, from a sender's message to the patient's record. `tests/clients/gateway` has the stock clients.

mod corrections;
mod faults;
mod holding;
mod matching;
mod stolen_key;
mod study;

use medchain_proto::service::VersionItem;
use medchain_sdk::client::ListFilter;
use medchain_tests::gateway::{Gateway, new_number, result};

use crate::prelude::*;

/// The newest version of each of the patient's documents, once nothing waits.
async fn record(gateway: &Gateway<'_>, patient: &Person) -> Vec<VersionItem> {
    gateway.drained().await;
    let hospital = gateway.world.hospital(gateway.plan.hospital_id);
    hospital.list(&patient.key, patient.id(), &ListFilter::default()).await.unwrap()
}

/// Waits until it has so many documents.
async fn record_of(gateway: &Gateway<'_>, patient: &Person, count: usize) -> Vec<VersionItem> {
    let (world, whose) = (gateway.world, format!("versions WHERE patient = '{patient}' AND version = 1"));
    let is_there = async || (world.count(gateway.plan.hospital_id, &whose).await >= count as i64).then_some(());
    eventually("the documents were filed", is_there).await;
    let items = record(gateway, patient).await;
    assert_eq!(items.len(), count);
    items
}

async fn content(world: &World, patient: &Person, item: &VersionItem, version: u64) -> String {
    String::from_utf8(world.read(patient, &world.anchor(&item.document_id, version).await).await.unwrap()).unwrap()
}

/// Each held message's control ID and reason.
async fn held(gateway: &Gateway<'_>) -> Vec<String> {
    gateway.drained().await;
    let list = gateway.json("held");
    let pairs = column(&list, "reference").into_iter().zip(column(&list, "reason"));
    pairs.map(|(reference, reason)| format!("{} {}", text(&reference), text(&reason))).collect()
}

/// The patient's verified log, as far as it is about the gateway: each operation, and whether it was allowed.
async fn logged(gateway: &Gateway<'_>, patient: &Person) -> Vec<String> {
    let (world, hospital) = (gateway.world, gateway.plan.hospital_id);
    world.json(patient, "log --verify");
    let entries = world.hospital(hospital).access_log(&patient.key, patient.id()).await.unwrap();
    let own = entries
        .iter()
        .filter(|entry| entry.actor == gateway.account.to_string())
        .map(medchain_sdk::access_log::as_meant);
    own.map(|entry| format!("{} {} {}", entry.role, entry.operation, entry.outcome)).collect()
}
