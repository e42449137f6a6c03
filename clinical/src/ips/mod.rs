//! The chart as an International Patient Summary (IPS 2.0), which is a FHIR document.
//!
//! Order: `narrative`, `resources`.

mod narrative;
mod resources;

use medchain_sdk::digest::Hash;
use medchain_sdk::fhir::json::{push, without_blanks};
use medchain_sdk::fhir::people;
use medchain_sdk::time::rfc3339;
use serde_json::{Value, json};

use self::resources::{loinc, unknown};
use crate::chart::{Chart, Entry, NONE_RECORDED};
use crate::fact::State;

const PROFILES: &str = "http://hl7.org/fhir/uv/ips/StructureDefinition";

/// Who made a summary, for whom, and when.
pub struct Occasion<'a> {
    /// The address of the record. Several would tie a patient's pseudonyms together, so such a summary has none.
    pub patient: Option<&'a str>,
    /// The program, and where it ran.
    pub author: &'a str,
    pub time: u64,
}

/// The bundle's entries after its Composition, each under a UUID that is new for each summary.
struct Entries {
    seed: Hash,
    all: Vec<Value>,
}

impl Entries {
    fn url(&self, name: &str) -> String {
        let hex = Hash::of_fields(&[&self.seed.to_string(), name]).to_string();
        format!("urn:uuid:{}-{}-4{}-8{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..32])
    }

    /// Gives the reference to it.
    fn add(&mut self, resource: Value) -> Value {
        let url = self.url(&self.all.len().to_string());
        self.all.push(json!({"fullUrl": url, "resource": resource}));
        json!({"reference": url})
    }

    fn section(&mut self, title: &str, code: &str, text: Value, resources: Vec<Value>) -> Value {
        let entries = Vec::from_iter(resources.into_iter().map(|resource| self.add(resource)));
        // Not `nilknown`, which would say that there is none.
        let coding =
            json!({"system": "http://terminology.hl7.org/CodeSystem/list-empty-reason", "code": "unavailable"});
        let why_empty = entries.is_empty().then(|| json!({"coding": [coding], "text": NONE_RECORDED}));
        json!({"title": title, "code": loinc(code), "text": text, "entry": entries, "emptyReason": why_empty})
    }
}

/// No name is taken from a document.
fn patient(address: Option<&str>, chart: &Chart) -> Value {
    let mut patient = match chart.identities.first() {
        Some(enrolment) => people::patient(&enrolment.identity),
        None => json!({"resourceType": "Patient", "name": [{"text": "Name not recorded"}], "_birthDate": unknown()}),
    };
    if let Some(address) = address {
        push(&mut patient, "identifier", people::address(address));
    }
    patient
}

/// A "none known" that is contradicted, or out of date, must not reach another system as a coded entry.
fn coded(entries: &[Entry], resource: fn(&Entry, &Value) -> Value, subject: &Value) -> Vec<Value> {
    let standing = entries.iter().filter(|entry| !entry.denies_all || entry.state == State::Negated);
    standing.map(|entry| resource(entry, subject)).collect()
}

/// Write it with `fhir::json::write`, which keeps each number's spelling.
pub fn summary(chart: &Chart, occasion: &Occasion) -> Value {
    let (time, content) = (rfc3339(occasion.time), json!(chart).to_string());
    let seed = Hash::of_fields(&[occasion.patient.unwrap_or_default(), occasion.author, &time, &content]);
    let mut entries = Entries { seed, all: Vec::new() };
    let subject = entries.add(patient(occasion.patient, chart));
    let author = json!({"resourceType": "Device", "deviceName": [{"name": occasion.author, "type": "other"}]});
    let author = entries.add(author);

    let mut sections = vec![json!({"title": "Gaps", "code": loinc("48767-8"), "text": narrative::gaps(chart)})];
    for (title, code, list, resource) in [
        ("Allergies", "48765-2", &chart.allergies, resources::allergy as fn(&Entry, &Value) -> Value),
        ("Medication", "10160-0", &chart.medications, resources::medication),
        ("Problems", "11450-4", &chart.problems, resources::problem),
        ("Procedures", "47519-4", &chart.procedures, resources::procedure),
        ("Immunizations", "11369-6", &chart.immunizations, resources::immunization),
    ] {
        sections.push(entries.section(title, code, narrative::list(chart, list), coded(list, resource, &subject)));
    }
    let results = chart.results.iter().map(|test| resources::result(test, &subject)).collect();
    sections.push(entries.section("Results", "30954-2", narrative::results(chart), results));
    for (title, code, list) in [("Conclusions", "55110-1", &chart.conclusions), ("Visits", "46240-8", &chart.visits)] {
        sections.push(json!({"title": title, "code": loinc(code), "text": narrative::list(chart, list)}));
    }

    let composition = json!({
        "resourceType": "Composition",
        "meta": {"profile": [format!("{PROFILES}/Composition-uv-ips")]},
        "status": "final",
        "type": loinc("60591-5"),
        "subject": subject,
        "date": time,
        "author": [author],
        "title": "International Patient Summary",
        "section": sections,
    });
    let first = json!({"fullUrl": entries.url("composition"), "resource": composition});
    without_blanks(json!({
        "resourceType": "Bundle",
        "meta": {"profile": [format!("{PROFILES}/Bundle-uv-ips")]},
        "identifier": {"system": "urn:ietf:rfc:3986", "value": entries.url("bundle")},
        "type": "document",
        "timestamp": time,
        "entry": Vec::from_iter([first].into_iter().chain(entries.all)),
    }))
}
