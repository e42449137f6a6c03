//! Documents with their right reading. Each test gives the whole chart, so nothing can be added or lost unseen.
//!
//! Order: `sample`, `cases`, `fhir`, `ccda`, `hl7`, `dicom`, `labels`, `merging`, `whose`, `own`, `signed`.

mod cases;
mod ccda;
mod dicom;
mod fhir;
mod hl7;
mod labels;
mod merging;
mod own;
mod sample;
mod signed;
mod whose;

use serde_json::json;

use crate::chart::Enrolment;

/// The portal's tests hold its merging to this file.
#[test]
fn the_merged_charts_are_those_that_the_portal_is_held_to() {
    let all = [cases::all, fhir::all, ccda::all, hl7::all, dicom::all, merging::all, whose::all, own::all]
        .into_iter()
        .flat_map(|all| all());
    let line = |sample: sample::Sample| {
        let catalogue = sample::catalogue()
            .into_iter()
            .map(|one| json!({"system": one.system, "code": one.code, "name": one.name}));
        let (name, catalogue, findings, chart) =
            (sample.name, Vec::from_iter(catalogue), sample.findings(), sample.chart());
        let identities = Vec::from_iter(
            sample.identities.into_iter().map(|(hospital_id, identity)| Enrolment { hospital_id, identity }),
        );
        let case = json!({"name": name, "today": sample::TODAY, "reader": "other", "catalogue": catalogue, "identities": identities, "findings": findings, "chart": chart});
        format!("{case}\n")
    };
    let (path, made) = (sample::fixtures().join("merged.jsonl"), String::from_iter(all.map(line)));

    if std::env::var_os("WRITE_MERGED").is_some() {
        std::fs::write(&path, &made).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == made,
        "if the change is meant, run this test with WRITE_MERGED=1"
    );
}
