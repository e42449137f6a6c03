//! The chart's entries as FHIR resources. FHIR has no status for a conflict, so one is unconfirmed, and says so first.

use medchain_sdk::date::Period;
use medchain_sdk::fhir::{json, system_uri};
use serde_json::{Value, json};

use crate::chart::{Entry, Test};
use crate::date::day;
use crate::fact::State::{Conflict, Current, Negated, Past, Unconfirmed};
use crate::fact::{Code, Status};
use crate::source::listed;
use crate::words::{self, join, labelled};

/// FHIR holds any Observation with one of these LOINC codes to a profile that fixes its unit, and we convert none.
const VITAL_SIGNS: &[&str] = &[
    "85353-1", "9279-1", "8867-4", "2708-6", "59408-5", "8310-5", "8302-2", "9843-4", "29463-7", "39156-5", "85354-9",
    "8480-6", "8462-4",
];

pub fn loinc(code: &str) -> Value {
    json!({"coding": [{"system": "http://loinc.org", "code": code}]})
}

fn hl7(system: &str, code: Option<&str>) -> Value {
    let system = format!("http://terminology.hl7.org/CodeSystem/{system}");
    code.map_or(Value::Null, |code| json!({"coding": [{"system": system, "code": code}]}))
}

/// Stands for a value that FHIR demands, and no source gives.
pub fn unknown() -> Value {
    json!({"extension": [{"url": "http://hl7.org/fhir/StructureDefinition/data-absent-reason", "valueCode": "unknown"}]})
}

/// A sender's own codes mean nothing to a receiver, so they go by their names.
fn concept(name: &str, code: Option<&Code>) -> Value {
    let coding = code.filter(|code| Code::known_system(&code.system).is_some());
    json!({"coding": [coding.map(|code| json!({"system": system_uri(&code.system), "code": code.code}))], "text": name})
}

/// FHIR takes a time only with its seconds and its zone. Neither is invented.
fn dated(mut resource: Value, member: &str, date: &str) -> Value {
    match Period::parse_strictly(date) {
        _ if date.is_empty() => resource[format!("_{member}")] = unknown(),
        Some(_) => resource[member] = date.into(),
        None => resource[member] = day(date).into(),
    }
    resource
}

fn named(entry: &Entry) -> Value {
    concept(&entry.name, entry.code.as_ref())
}

fn note(entry: &Entry) -> Value {
    let state = if entry.state == Conflict { "CONFLICT" } else { entry.state.name() };
    let parts =
        [state.into(), entry.detail.clone(), labelled("dated", &entry.date), labelled("from", listed(&entry.sources))];
    json!([{"text": join(parts, "; ")}])
}

/// The clinical status and the verification status. A "none known" is itself something that holds.
fn statuses(entry: &Entry) -> (Option<&'static str>, Option<&'static str>) {
    match entry.state {
        _ if entry.denies_all => (Some("active"), None),
        Current => (Some("active"), None),
        Past => (Some("inactive"), None),
        Unconfirmed | Conflict => (Some("active"), Some("unconfirmed")),
        Negated => (Some("inactive"), Some("refuted")),
    }
}

pub fn allergy(entry: &Entry, subject: &Value) -> Value {
    let (clinical, verification) = statuses(entry);
    json!({
        "resourceType": "AllergyIntolerance",
        "clinicalStatus": hl7("allergyintolerance-clinical", clinical),
        "verificationStatus": hl7("allergyintolerance-verification", verification),
        "code": named(entry),
        "patient": subject,
        "note": note(entry),
    })
}

pub fn problem(entry: &Entry, subject: &Value) -> Value {
    let (clinical, verification) = statuses(entry);
    json!({
        "resourceType": "Condition",
        "clinicalStatus": hl7("condition-clinical", clinical),
        "verificationStatus": hl7("condition-ver-status", verification),
        "code": named(entry),
        "subject": subject,
        "note": note(entry),
    })
}

pub fn medication(entry: &Entry, subject: &Value) -> Value {
    let status = match entry.state {
        Unconfirmed | Conflict => "unknown",
        Negated if entry.denies_all => "unknown",
        Current => "active",
        Past => "completed",
        Negated => "not-taken",
    };
    let statement = json!({
        "resourceType": "MedicationStatement",
        "status": status,
        "medicationCodeableConcept": named(entry),
        "subject": subject,
        "note": note(entry),
        "dosage": [{"text": entry.dose}],
    });
    dated(statement, "effectiveDateTime", &entry.date)
}

pub fn procedure(entry: &Entry, subject: &Value) -> Value {
    let status = match entry.state {
        Past => "completed",
        Current => "in-progress",
        Negated => "not-done",
        Unconfirmed | Conflict => "unknown",
    };
    let procedure = json!({"resourceType": "Procedure", "status": status, "code": named(entry), "subject": subject, "note": note(entry)});
    dated(procedure, "performedDateTime", &entry.date)
}

/// FHIR knows only given and not given. A dose in doubt must not count as protection.
pub fn immunization(entry: &Entry, subject: &Value) -> Value {
    let is_in_doubt = !matches!(entry.state, Past | Negated);
    let immunization = json!({
        "resourceType": "Immunization",
        "status": if entry.state == Past { "completed" } else { "not-done" },
        "statusReason": is_in_doubt.then(|| json!({"text": "Not known to have been given in full"})),
        "vaccineCode": named(entry),
        "patient": subject,
        "note": note(entry),
    });
    dated(immunization, "occurrenceDateTime", &entry.date)
}

/// `None` unless the value is one number, with at most a comparator before it and a unit after it.
fn quantity(value: &str) -> Option<Value> {
    let (written, unit) = value.split_once(' ').unwrap_or((value, ""));
    let comparator = ["<=", ">=", "<", ">"].into_iter().find(|sign| written.starts_with(sign));
    let number = &written[comparator.map_or(0, str::len)..];
    let is_one_number = number.parse::<f64>().is_ok() && !unit.contains(' ');
    let number = json::parse(number.as_bytes()).ok().filter(|_| is_one_number)?;
    Some(json!({"value": number, "comparator": comparator, "unit": unit}))
}

/// The test's best reading.
pub fn result(test: &Test, subject: &Value) -> Value {
    let best = &test.history[0];
    let status = match best.status {
        Status::Final => "final",
        Status::Corrected => "corrected",
        Status::Preliminary => "preliminary",
        Status::Cancelled | Status::Replaced => "cancelled",
        Status::Unknown | Status::Unclear | Status::Unconfirmed => "unknown",
    };
    // A receiver would plot a number whatever its status says.
    let is_sound = !matches!(best.status, Status::Cancelled | Status::Replaced | Status::Unclear | Status::Unconfirmed);
    let quantity = quantity(&best.value).filter(|_| is_sound);
    let code = Code::new(&test.system, &test.code).filter(|code| !VITAL_SIGNS.contains(&code.code.as_str()));
    let flag = hl7("v3-ObservationInterpretation", words::flag_code(&best.flag));

    let observation = json!({
        "resourceType": "Observation",
        "status": status,
        "code": concept(&test.name, code.as_ref()),
        "subject": subject,
        "valueString": quantity.is_none().then(|| best.shown()),
        "valueQuantity": quantity,
        "interpretation": [{"coding": flag["coding"], "text": best.flag}],
        "note": [{"text": join([test.remarks(), labelled("from", listed(&best.sources))], "; ")}],
        "referenceRange": [{"text": best.range}],
    });
    dated(observation, "effectiveDateTime", &best.date)
}

#[test]
fn only_one_number_becomes_a_quantity_and_it_keeps_its_spelling() {
    let written = |value| quantity(value).map(|quantity| json::write(&json::without_blanks(quantity)));
    assert_eq!(written("<=2.40 ng/mL").unwrap(), r#"{"comparator":"<=","unit":"ng/mL","value":2.40}"#);
    assert_eq!(["12 to 16 g/dL", "1:64", "NaN", "true", "", "2+"].map(written), [const { None }; 6]);
}
