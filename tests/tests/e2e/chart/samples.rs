//! Records that others wrote: read, damaged at random, and summarized for a validator that is not ours.

use std::path::{Path, PathBuf};

use medchain_clinical::chart::{Chart, Draft, Reader};
use medchain_clinical::ips::{Occasion, summary};
use medchain_clinical::{Findings, Source};
use medchain_sdk::fhir;
use medchain_tests::{fixture, records, setting, shared};

use super::states;
use crate::prelude::*;

fn chart(documents: impl IntoIterator<Item = Vec<u8>>) -> Chart {
    let mut draft = Draft::default();
    for (number, content) in (1..).zip(documents) {
        draft.add(Findings::of(Source::new(&format!("DOC-{number}"), 1, 1), "", &Default::default(), Some(&content)));
    }
    draft.finish("2026-06-01", Reader::Other)
}

fn read(path: &Path) -> Vec<u8> {
    std::fs::read(path).unwrap()
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut paths = Vec::from_iter(folder.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    paths.sort();
    paths.into_iter().filter(|path| path.extension().is_some_and(|ending| ending != "md" && ending != "jsonl"))
}

fn ips(chart: &Chart) -> String {
    let patients = [medchain_sdk::AUTHORITY.to_owned()];
    fhir::json::write(&summary(chart, &Occasion { patients: &patients, author: "a test", time: 1_780_000_000 }))
}

#[test]
fn each_vendors_allergies_are_those_of_its_narrative() {
    let Some(folder) = shared("vendor-ccda") else { return };
    for (vendor, allergies, drug) in [
        ("cerner", &["Codeine: current", "Penicillin G: current"][..], "NovoLog: current"),
        ("allscripts", &["Codeine: current", "Penicillin G Potassium SOLR: current"], "Proventil HFA"),
        (
            "greenway",
            &[
                "Bicillin L-A (penicillin G benzathine): current",
                "codeine sulfate: current",
                "Ecpirin (aspirin): current",
            ],
            "25 mg: past",
        ),
        ("nist", &["Aspirin: current", "Codeine: current", "Penicillin G benzathine: past"], "Albuterol"),
        (
            "practice-fusion",
            &["Bicillin L-A: current", "Aspirin: current", "Codeine Phosphate: current"],
            "metoprolol 25 mg: unconfirmed",
        ),
    ] {
        let chart = json!(chart([read(&folder.join(format!("{vendor}.xml")))]));
        assert_eq!(states(&chart, "allergies"), allergies);
        assert!(states(&chart, "medications").iter().any(|entry| entry.contains(drug)), "{}", chart["medications"]);
    }
}

#[test]
fn no_entry_of_a_synthea_record_goes_missing() {
    let Some(data) = shared("data") else { return };
    for path in files(&data.join("synthea-r4")).filter(|path| path.extension().unwrap() == "json") {
        let (bundle, chart) = (serde_json::from_slice::<Value>(&read(&path)).unwrap(), json!(chart([read(&path)])));
        for (kind, member, list) in [
            ("AllergyIntolerance", "code", "allergies"),
            ("MedicationRequest", "medicationCodeableConcept", "medications"),
            ("Condition", "code", "problems"),
            ("Procedure", "code", "procedures"),
            ("Immunization", "vaccineCode", "immunizations"),
        ] {
            let (shown, resources) =
                (chart[list].to_string(), bundle["entry"].as_array().unwrap().iter().map(|entry| &entry["resource"]));
            for resource in resources.filter(|resource| resource["resourceType"] == kind) {
                let name = Vec::from_iter(text(&resource[member]["text"]).split_whitespace()).join(" ");
                assert!(shown.contains(&name), "{} lacks {name}", path.display());
            }
        }
    }
}

/// Changes a byte, or cuts, repeats or swaps a stretch. Half of the stretches are whole tags, values or fields.
fn damage(content: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let marks = [b"<", b"\"", b"|", b"\0"][random.usize(..4)];
    let is_aligned = random.bool();
    let place = |from: usize| {
        content[from..].iter().position(|byte| !is_aligned || marks.contains(byte)).map_or(from, |ahead| from + ahead)
    };
    let mut stretch = || {
        let start = place(random.usize(..content.len()));
        start..place((start + random.usize(1..40)).min(content.len()))
    };
    let (target, other) = (stretch(), content[stretch()].to_vec());
    match random.u8(..5) {
        0 => content[target.start] = random.u8(..),
        1 => drop(
            content.splice(target.start..target.start, ["é", "😀", "9999999999", "\\", "-"][random.usize(..5)].bytes()),
        ),
        2 => drop(content.splice(target.start..target.start, other)),
        3 => drop(content.splice(target, other)),
        _ => drop(content.splice(target, *b" ")),
    }
}

/// `FUZZ_ROUNDS` makes it longer, and `FUZZ_SEED` another.
#[test]
fn damaged_documents_make_gaps_and_no_panic() {
    let Some((data, vendors)) = shared("data").zip(shared("vendor-ccda")) else { return };
    let paths = records(&data).into_iter().chain(files(&vendors)).chain(files(&fixture("chart")));
    let samples = paths.map(|path| (read(&path), path)).filter(|(content, _)| content.len() < 100_000);
    let mut random = fastrand::Rng::with_seed(setting("FUZZ_SEED", 1));

    for (original, path) in samples {
        for round in 0..setting("FUZZ_ROUNDS", 20) {
            let mut content = original.clone();
            (0..random.u8(1..4)).for_each(|_| damage(&mut content, &mut random));
            let chart = chart([content, original.clone()]);
            assert!(
                chart.gaps.iter().all(|gap| !gap.reason.contains("its reader failed")),
                "{} in round {round}",
                path.display()
            );
            assert!(fhir::json::parse(ips(&chart).as_bytes()).is_ok(), "{} in round {round}", path.display());
        }
    }
}

#[test]
fn summaries_pass_hapis_validator_and_a_broken_one_does_not() {
    let Some((data, vendors)) = shared("data").zip(shared("vendor-ccda")) else { return };
    let together = |folder: &Path| ips(&chart(files(folder).map(|path| read(&path))));
    let others = ["ccda", "hl7v2", "dicom", "fhir-r4-examples", "synthea-r4-notes"].map(|name| data.join(name));
    let mut summaries =
        Vec::from_iter([fixture("chart"), vendors].iter().chain(&others).map(|folder| together(folder)));
    summaries.extend([ips(&chart([])), summaries[0].replace("48765-2", "11369-6")]);

    let folder = tempfile::tempdir().unwrap();
    let mut validator = std::process::Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/validate-ips"));
    for (number, summary) in summaries.iter().enumerate() {
        let path = folder.path().join(format!("{number}.json"));
        std::fs::write(&path, summary).unwrap();
        validator.arg(path);
    }
    let output = validator.arg("--strict").output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let passed = Vec::from_iter((0..summaries.len()).map(|number| said.contains(&format!("/{number}.json: 0 errors"))));
    assert_eq!(passed, [[true; 8].as_slice(), &[false]].concat(), "{said}");
}
