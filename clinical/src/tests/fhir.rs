use serde_json::{Value, json};

use super::sample::{PATIENT, Sample, assert_read_rightly, sample};

pub fn resource(kind: &str, mut body: Value) -> String {
    body["resourceType"] = kind.into();
    body.to_string()
}

fn bundle(resources: &[String]) -> String {
    let entries = Vec::from_iter(resources.iter().map(|resource| format!(r#"{{"resource": {resource}}}"#)));
    format!(r#"{{"resourceType": "Bundle", "type": "collection", "entry": [{}]}}"#, entries.join(","))
}

fn weight(kg: f64, date: &str, more: Value) -> String {
    let mut body = json!({"code": {"text": "Weight"}, "status": "final", "effectiveDateTime": date, "valueQuantity": {"value": kg, "unit": "kg"}});
    body.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    resource("Observation", body)
}

pub fn drug(kind: &str, status: &str, mut body: Value) -> String {
    (body["status"], body["medicationCodeableConcept"]) = (status.into(), json!({"text": "Warfarin"}));
    resource(kind, body)
}

pub fn all() -> Vec<Sample> {
    vec![
        sample(
            "the patient among two",
            [bundle(&[
                weight(70.5, "2025", json!({"subject": {"reference": format!("Patient/{PATIENT}")}})),
                weight(3.2, "2026", json!({"subject": {"reference": "Patient/2"}})),
            ])],
            &[
                "GAP DOC-1: Observation: it is about someone or something other than the patient, and was left out",
                "Weight: 70.5 kg (2025)",
            ],
        ),
        sample(
            "a newborn alone",
            [
                weight(70.5, "2025", Value::Null),
                weight(
                    3.2,
                    "2026",
                    json!({"subject": {"reference": "#newborn"}, "contained": [{"resourceType": "Patient", "id": "newborn"}]}),
                ),
            ],
            &[
                "GAP DOC-2: its subject may not be the patient, so its entries are shown as unconfirmed",
                "Weight: 70.5 kg (2025) < 3.2 kg [unclear] (2026) / newer: 3.2 kg [unclear] (2026)",
            ],
        ),
        sample(
            "a fetus as the focus",
            [weight(1.5, "2026", json!({"focus": [{"display": "fetus"}]}))],
            &["GAP DOC-1: Observation: it is about someone or something other than the patient, and was left out"],
        ),
        sample(
            "a relative",
            [resource("FamilyMemberHistory", json!({"condition": [{"code": {"text": "Stroke"}}]}))],
            &["GAP DOC-1: FamilyMemberHistory: this kind of resource is not read"],
        ),
        sample(
            "entered in error",
            [
                weight(700.5, "2026", json!({"status": "entered-in-error"})),
                resource(
                    "AllergyIntolerance",
                    json!({"code": {"text": "Egg"}, "verificationStatus": {"coding": [{"code": "entered-in-error"}]}}),
                ),
            ],
            &[],
        ),
        sample(
            "preliminary and newer",
            [weight(70.5, "2025", Value::Null), weight(80.5, "2026", json!({"status": "preliminary"}))],
            &["Weight: 70.5 kg (2025) < 80.5 kg [preliminary] (2026) / newer: 80.5 kg [preliminary] (2026)"],
        ),
        sample(
            "a comparator and no value",
            [
                weight(0.5, "2025", json!({"valueQuantity": {"value": 2, "comparator": "<", "unit": "g"}})),
                weight(0.5, "2026", json!({"valueQuantity": null, "dataAbsentReason": {"text": "refused"}})),
            ],
            &["Weight: <2 g (2025) < no value (2026) / newer: no value (2026)"],
        ),
        sample(
            "no date",
            [weight(70.5, "03/02/2026", Value::Null)],
            &["GAP DOC-1: the date \"03/02/2026\" cannot be read", "Weight: 70.5 kg (undated)"],
        ),
        sample(
            "a modifier deep inside",
            [drug(
                "MedicationRequest",
                "active",
                json!({"dosageInstruction": [{"text": "5 mg", "modifierExtension": [{"url": "urn:sample:not"}]}]}),
            )],
            &[
                "GAP DOC-1: MedicationRequest: the modifier extension urn:sample:not was not understood, so the entry is shown as unconfirmed",
                "Medication: Warfarin [unconfirmed] / MEANING UNCLEAR: the modifier extension urn:sample:not may change it; 5 mg",
            ],
        ),
        sample(
            "not taken, from before R4",
            [drug("MedicationStatement", "active", json!({"taken": "n"}))],
            &[
                "GAP DOC-1: MedicationStatement: the element taken, from before R4, was not understood, so the entry is shown as unconfirmed",
                "Medication: Warfarin [unconfirmed] / MEANING UNCLEAR: the element taken, from before R4, may change it",
            ],
        ),
        sample(
            "a proposal",
            [drug("MedicationRequest", "active", json!({"intent": "proposal"}))],
            &["Medication: Warfarin [unconfirmed] / a proposal, and no order"],
        ),
        sample(
            "a course that has ended",
            [drug("MedicationStatement", "active", json!({"effectivePeriod": {"start": "2026-01", "end": "2026-02"}}))],
            &["Medication: Warfarin [past] / 2026-01 / until 2026-02"],
        ),
        sample(
            "a drug that is elsewhere",
            [resource(
                "MedicationRequest",
                json!({"status": "active", "medicationReference": {"reference": "Medication/1"}}),
            )],
            &["GAP DOC-1: an entry among its medications has no name", "Medication: (not named) [current]"],
        ),
        sample(
            "a name only in the narrative",
            [resource(
                "AllergyIntolerance",
                json!({"clinicalStatus": {"coding": [{"code": "active"}]}, "code": {"coding": [{"system": "http://snomed.info/sct", "code": "91935009"}]}, "text": {"div": "<div>Peanut &amp; nuts</div>"}}),
            )],
            &["Allergies: Peanut & nuts [current]"],
        ),
        sample(
            "a report",
            [resource(
                "DiagnosticReport",
                json!({"status": "final", "code": {"text": "CT head"}, "conclusion": "No bleed", "effectiveDateTime": "2026-01-02", "result": [{"reference": "Observation/1"}]}),
            )],
            &[
                "GAP DOC-1: DiagnosticReport: a result of CT head is not in the document",
                "Conclusions: CT head [past] / 2026-01-02 / No bleed",
            ],
        ),
        sample(
            "not FHIR",
            ["%PDF-1.7", r#"{"a": 1}"#, r#"{"resourceType": "Observation", "#],
            &[
                "GAP DOC-1, DOC-2: it is not machine-readable; open it to read it",
                "GAP DOC-3: it looks like FHIR, but the body is not JSON: line 1, column 33: the text ends before the JSON value does",
            ],
        ),
    ]
}

#[test]
fn each_shape_is_read_rightly() {
    assert_read_rightly(all());
}
