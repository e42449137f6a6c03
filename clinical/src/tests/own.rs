//! Documents that the patient added, beside clinicians' documents about the same things.

use medchain_sdk::metadata::Metadata;
use serde_json::{Value, json};

use super::sample::{Sample, assert_read_rightly, sample};
use super::{cases, ccda, fhir, hl7, merging};
use crate::chart::Chart;

fn own(content: impl Into<Vec<u8>>) -> (Vec<u8>, Metadata) {
    (content.into(), Metadata { by_patient: Some(true), ..Metadata::default() })
}

fn beside(mut sample: Sample, owns: impl IntoIterator<Item = Value>) -> Sample {
    sample.documents.extend(owns.into_iter().map(|resource| own(resource.to_string())));
    sample
}

fn allergy(code: Value, verification: &str) -> Value {
    let verification = json!({"coding": [{"code": verification}]});
    json!({"resourceType": "AllergyIntolerance", "code": code, "clinicalStatus": {"coding": [{"code": "active"}]}, "verificationStatus": verification, "recordedDate": "2026-01-01"})
}

fn drug(status: &str, day: &str) -> Value {
    json!({"resourceType": "MedicationStatement", "status": status, "medicationCodeableConcept": {"text": "Warfarin"}, "dateAsserted": day})
}

fn glucose(value: u32, status: &str, day: &str) -> Value {
    json!({
        "resourceType": "Observation",
        "identifier": [{"system": "urn:sample", "value": "1"}],
        "status": status,
        "code": {"coding": [{"system": "http://loinc.org", "code": "2345-7"}]},
        "effectiveDateTime": day,
        "valueQuantity": {"value": value, "unit": "mmol/L"},
    })
}

pub fn all() -> Vec<Sample> {
    let penicillin = |verification| allergy(json!({"text": "Penicillin"}), verification);
    let none =
        json!({"coding": [{"system": "http://snomed.info/sct", "code": "716186003", "display": "No known allergy"}]});
    vec![
        beside(
            sample(
                "own allergies",
                [penicillin("confirmed").to_string()],
                &[
                    "Allergies: Penicillin [current] / 2026-01-01",
                    "Allergies: Latex [unconfirmed] / 2026-01-01 / its document was ADDED BY THE PATIENT",
                    "Allergies: No known allergy [unconfirmed] / 2026-01-01 / its document was ADDED BY THE PATIENT",
                    "Allergies: Penicillin [unconfirmed] / 2026-01-01 / its document was ADDED BY THE PATIENT, and says that this is NOT so; refuted",
                ],
            ),
            [penicillin("refuted"), allergy(none, "confirmed"), allergy(json!({"text": "Latex"}), "confirmed")],
        ),
        beside(
            sample(
                "an own word that a drug has stopped",
                [drug("active", "2026-01-01").to_string()],
                &[
                    "Medication: Warfarin [current] / 2026-01-01",
                    "Medication: Warfarin [unconfirmed] / 2026-05-01 / its document was ADDED BY THE PATIENT, and says that this is over; stopped",
                ],
            ),
            [drug("stopped", "2026-05-01")],
        ),
        beside(
            sample(
                "an own correction",
                [glucose(7, "preliminary", "2026-01-01").to_string()],
                &[
                    "Glucose: 7 mmol/L [preliminary] (2026-01-01) < 5 mmol/L [unconfirmed] (2026-02-01) / newer: 5 mmol/L [unconfirmed] (2026-02-01)",
                ],
            ),
            [glucose(5, "corrected", "2026-02-01"), glucose(7, "entered-in-error", "2026-01-01")],
        ),
        beside(
            sample(
                "only an own result stands",
                [glucose(7, "cancelled", "2026-03-01").to_string()],
                &[
                    "Glucose: 5 mmol/L [unconfirmed] (2026-02-01) < 7 mmol/L [cancelled] (2026-03-01) / its document was ADDED BY THE PATIENT",
                ],
            ),
            [glucose(5, "final", "2026-02-01")],
        ),
    ]
}

#[test]
fn a_patients_own_facts_are_unconfirmed_and_say_what_their_document_said() {
    assert_read_rightly(all());
}

/// Each entry and reading that has a clinician's document as a source.
fn clinicians_part(chart: &Chart) -> Vec<Value> {
    let is_clinicians = |sources: &[crate::Source]| sources.iter().any(|source| !source.by_patient);
    let entries = chart.lists().into_iter().flat_map(|(_, entries)| entries).filter(|one| is_clinicians(&one.sources));
    let readings = chart.results.iter().flat_map(|test| &test.history).filter(|one| is_clinicians(&one.sources));
    entries.map(|one| json!(one)).chain(readings.map(|one| json!(one))).collect()
}

/// Every sample's documents say much about each other, so each in turn is taken for the patient's.
#[test]
fn no_own_document_changes_what_the_clinicians_documents_give() {
    for mut sample in [cases::all, fhir::all, ccda::all, hl7::all, merging::all].into_iter().flat_map(|all| all()) {
        for place in 0..sample.documents.len() {
            let original = sample.documents[place].clone();
            sample.documents[place] = (Vec::new(), Metadata::default());
            let without = clinicians_part(&sample.chart());

            sample.documents[place] = own(original.0.clone());
            assert_eq!(clinicians_part(&sample.chart()), without, "{}, document {}", sample.name, place + 1);
            sample.documents[place] = original;
        }
    }
}
