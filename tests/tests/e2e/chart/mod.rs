//! The chart, from stored documents to the terminal, the page and the summary.

mod journey;
mod many;
mod samples;
mod untrusted;

use medchain_proto::document::Version;
use medchain_tests::fixture;

use crate::prelude::*;

async fn put_case(world: &World, hospital: u64, (patient, doctor): (&Person, &Person), name: &str) -> Version {
    world.put(hospital, doctor, patient, &std::fs::read(fixture(&format!("chart/{name}"))).unwrap()).await
}

/// Each entry of a list, as `name: state`.
fn states(chart: &Value, list: &str) -> Vec<String> {
    let entries = chart[list].as_array().unwrap().iter();
    entries.map(|entry| format!("{}: {}", text(&entry["name"]), text(&entry["state"]))).collect()
}

/// For a report that has a chart to show, and fails all the same. Gives the chart, and the failure.
#[track_caller]
fn incomplete(world: &World, reader: &Person, flags: &str) -> (Value, String) {
    let output = world.run(reader, &format!("report --json {flags}"));
    assert!(!output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    (serde_json::from_slice(&output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}
