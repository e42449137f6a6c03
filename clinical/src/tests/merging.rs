//! Several documents about the same thing.

use medchain_sdk::metadata::Metadata;
use serde_json::json;

use super::fhir::{drug, resource};
use super::sample::{Sample, assert_read_rightly, sample};

fn order(status: &str, date: &str, dose: &str) -> String {
    drug("MedicationRequest", status, json!({"authoredOn": date, "dosageInstruction": [{"text": dose}]}))
}

fn listed(kind: &str, name: &str, status: &str, date: &str) -> String {
    resource(
        kind,
        json!({"code": {"text": name}, "clinicalStatus": {"coding": [{"code": status}]}, "recordedDate": date}),
    )
}

fn glucose(value: &str, date: &str) -> String {
    let code = json!({"coding": [{"system": "http://loinc.org", "code": "2345-7"}]});
    resource("Observation", json!({"status": "final", "code": code, "effectiveDateTime": date, "valueString": value}))
}

fn issued(value: &str, at: &str) -> String {
    glucose(value, "2026-03-02T08:00:00Z").replacen('{', &format!(r#"{{"issued": "{at}", "#), 1)
}

fn of_one_order(value: &str, day: &str, status: &str) -> String {
    format!("MSH|^~\\&|LAB||||2026||ORU^R01\rOBR|1||o1|K|||{day}\rOBX|1|NM|K^Potassium||{value}||||||{status}")
}

/// The last document gets this metadata.
fn filed(mut sample: Sample, metadata: Metadata) -> Sample {
    sample.documents.last_mut().unwrap().1 = metadata;
    sample
}

pub fn all() -> Vec<Sample> {
    let [title, category, date] = ["CT: Chest, 9 images", "imaging", "2026-03-03"].map(|text| Some(text.into()));
    vec![
        filed(
            sample(
                "a study in an archive",
                ["PK"],
                &[
                    "GAP DOC-1: it is not machine-readable; open it to read it",
                    "Procedures: CT: Chest, 9 images [past] / 2026-03-03",
                ],
            ),
            Metadata { content_type: "application/zip".into(), title, category, date, ..Metadata::default() },
        ),
        Sample {
            last_version: 2,
            ..sample(
                "a document's own correction, beside another measurement of its order",
                [of_one_order("6.9", "20260302", "F"), of_one_order("4.3", "20260301", "C")],
                &["Potassium: 6.9 (2026-03-02) < 4.3 [corrected] (2026-03-01)"],
            )
        },
        sample(
            "a repeat",
            [order("active", "2025", "5 mg"), order("active", "2026", "5 mg")],
            &["Medication: Warfarin [current] / 2026 / 5 mg"],
        ),
        sample(
            "two doses",
            [order("active", "2025", "5 mg"), order("active", "2026", "2 mg")],
            &["Medication: Warfarin [conflict] / 2026 / current, 2026, DOC-2: 2 mg | current, 2025, DOC-1: 5 mg"],
        ),
        sample(
            "stopped, and started again",
            [order("stopped", "2025", "5 mg"), order("active", "2026", "2 mg")],
            &["Medication: Warfarin [current] / 2026 / 2 mg | also past, 2025, DOC-1: stopped; 5 mg"],
        ),
        sample(
            "started, and stopped elsewhere",
            [order("active", "2025", "5 mg"), order("stopped", "2026", "5 mg")],
            &["Medication: Warfarin [conflict] / 2026 / past, 2026, DOC-2: stopped; 5 mg | current, 2025, DOC-1: 5 mg"],
        ),
        sample(
            "later on hold",
            [order("active", "2025", "5 mg"), order("on-hold", "2026", "5 mg")],
            &["Medication: Warfarin [unconfirmed] / 2026 / on hold; 5 mg | also current, 2025, DOC-1: 5 mg"],
        ),
        sample(
            "ordered, and forbidden",
            [order("active", "2025", "5 mg"), drug("MedicationRequest", "active", json!({"doNotPerform": true}))],
            &[
                "Medication: Warfarin [conflict] / 2025 / current, 2025, DOC-1: 5 mg | negated, undated, DOC-2: an order NOT to give it",
            ],
        ),
        sample(
            "a problem that resolved",
            [listed("Condition", "Cough", "active", "2025"), listed("Condition", "cough", "resolved", "2026")],
            &["Problems: cough [past] / 2026 / resolved | also current, 2025, DOC-1"],
        ),
        sample(
            "an allergy called inactive",
            [
                listed("AllergyIntolerance", "Egg", "active", "2025"),
                listed("AllergyIntolerance", "Egg", "inactive", "2026"),
            ],
            &["Allergies: Egg [conflict] / 2026 / past, 2026, DOC-2: inactive | current, 2025, DOC-1"],
        ),
        sample(
            "none known, and then one",
            [
                listed("AllergyIntolerance", "NKDA", "active", "2025"),
                listed("AllergyIntolerance", "Penicillin", "active", "2026"),
            ],
            &[
                "Allergies: Penicillin [current] / 2026",
                "Allergies: NKDA [past] / 2025 / recorded before Penicillin (2026, DOC-2)",
            ],
        ),
        sample(
            "two time zones",
            [glucose("5", "2026-03-02T01:00:00+02:00"), glucose("9", "2026-03-01T23:00:00-05:00")],
            &["Glucose: 9 (2026-03-01) < 5 (2026-03-02)"],
        ),
        sample(
            "two values for one time",
            [glucose("5", "2026-03-02T01:00:00Z"), glucose("9", "2026-03-02T02:00:00+01:00")],
            &["Glucose: 5 (2026-03-02) < 9 (2026-03-02) / CONFLICT, for the same time: 9 (2026-03-02)"],
        ),
        sample(
            "a year and a day in it",
            [glucose("5", "2026"), glucose("9", "2026-03-01")],
            &["Glucose: 9 (2026-03-01) < 5 (2026) / may be newer: 5 (2026)"],
        ),
        sample(
            "two dates of birth",
            [
                resource("Patient", json!({"birthDate": "1990-01-02"})),
                resource("Patient", json!({"birthDate": "2026-01-02"})),
            ],
            &[
                "GAP DOC-1: its patient was born on 1990-01-02, and another document's was not: one may be someone else's",
                "GAP DOC-2: its patient was born on 2026-01-02, and another document's was not: one may be someone else's",
            ],
        ),
        filed(
            sample(
                "superseded",
                [glucose("5", "2025"), glucose("9", "2026")],
                &["Glucose: 5 (2025) < 9 [replaced] (2026)"],
            ),
            Metadata { superseded: Some(true), ..Metadata::default() },
        ),
        filed(
            sample("retracted", [glucose("9", "2026")], &[]),
            Metadata { retraction: Some(true), ..Metadata::default() },
        ),
        filed(
            sample(
                "a coded PDF",
                ["%PDF-1.7"],
                &["GAP DOC-1: it is not machine-readable; open it to read it", "Glucose: see DOC-1 (2026-02-03)"],
            ),
            Metadata { code: Some("2345-7".into()), date: Some("2026-02-03".into()), ..Metadata::default() },
        ),
        sample(
            "a course and its renewal",
            [
                drug(
                    "MedicationStatement",
                    "completed",
                    json!({"dateAsserted": "2026", "effectivePeriod": {"start": "2020", "end": "2021"}}),
                ),
                drug(
                    "MedicationStatement",
                    "active",
                    json!({"dateAsserted": "2026", "effectivePeriod": {"start": "2025"}}),
                ),
            ],
            &["Medication: Warfarin [current] / 2025 / also past, 2026, DOC-1: since 2020; until 2021"],
        ),
        sample(
            "a course to come",
            [order("active", "2027", "5 mg")],
            &["Medication: Warfarin [unconfirmed] / 2027 / 5 mg; it starts later"],
        ),
        sample(
            "two episodes",
            [
                listed("Condition", "Infarction", "resolved", "2015"),
                listed("Condition", "Infarction", "resolved", "2024"),
            ],
            &["Problems: Infarction [past] / 2024 / resolved | also past, 2015, DOC-1: resolved"],
        ),
        sample(
            "none known in two wordings",
            [
                listed("AllergyIntolerance", "NKA", "active", "2025"),
                listed("AllergyIntolerance", "No known allergies", "active", "2026"),
            ],
            &["Allergies: No known allergies [negated] / 2026"],
        ),
        sample(
            "an allergy, and none to it",
            [
                listed("AllergyIntolerance", "Latex", "active", "2025"),
                listed("AllergyIntolerance", "No known latex allergy", "active", "2026"),
            ],
            &[
                "Allergies: latex [conflict] / 2026 / negated, 2026, DOC-2: No known latex allergy | current, 2025, DOC-1",
            ],
        ),
        sample(
            "issued twice for one time",
            [issued("2.1", "2026-03-02T09:00:00Z"), issued("5.8", "2026-03-02T10:00:00Z")],
            &["Glucose: 5.8 (2026-03-02) < 2.1 (2026-03-02) / CONFLICT, for the same time: 2.1 (2026-03-02)"],
        ),
    ]
}

#[test]
fn repeats_merge_and_contradictions_show() {
    assert_read_rightly(all());
}

#[test]
fn a_long_list_says_how_much_it_leaves_out() {
    let doses = (1..=25).map(|dose| order("active", "2025", &format!("{dose} mg")));
    assert!(sample("", doses, &[]).chart().medications[0].detail.ends_with(" | and 5 more"));
}
