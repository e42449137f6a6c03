//! Puts names on the references to doctors, clerks and teams that the hospital itself writes.

use medchain_sdk::client::Names;
use medchain_sdk::date::Period;
use medchain_sdk::directory::Subject;
use medchain_sdk::fhir::json::text;
use medchain_sdk::fhir::ours;
use serde_json::Value;

use super::Exchange;

/// Where such a reference stands, in any of our resources. `*` is each item of a list.
const PLACES: [&[&str]; 4] = [
    &["author", "*"],
    &["extension", "*", "valueReference"],
    &["agent", "*", "who"],
    &["provision", "actor", "*", "reference"],
];

fn each_at(value: &mut Value, path: &[&str], visit: &mut impl FnMut(&mut Value)) {
    match (path.split_first(), value) {
        (None, value) => visit(value),
        (Some((&"*", rest)), Value::Array(items)) => items.iter_mut().for_each(|item| each_at(item, rest, visit)),
        (Some((name, rest)), value) => value.get_mut(name).into_iter().for_each(|inner| each_at(inner, rest, visit)),
    }
}

fn each_reference(resource: &mut Value, mut visit: impl FnMut(&mut Value)) {
    PLACES.iter().for_each(|path| each_at(resource, path, &mut visit));
}

/// None for a reference that says more than an identifier, since that is a sender's.
fn subjects(reference: &Value) -> Vec<Subject> {
    let (identifier, is_bare) = (&reference["identifier"], reference.as_object().is_some_and(|all| all.len() == 1));
    match (text(&identifier["system"]).filter(|_| is_bare), text(&identifier["value"])) {
        (Some(ours::ADDRESS), Some(address)) => Names::subjects_of(address).collect(),
        (Some(ours::TEAM), Some(id)) => format!("team:{id}").parse().into_iter().collect(),
        _ => Vec::new(),
    }
}

/// When it happened, so that an old entry keeps the name of its time.
fn time_of(resource: &Value) -> u64 {
    let written = text(&resource["recorded"]).or(text(&resource["meta"]["lastUpdated"]));
    written.and_then(Period::parse).map_or(u64::MAX, |period| (period.utc().start / 1_000_000_000) as u64)
}

fn add_names(resource: &mut Value, names: &Names, here: u64) {
    let time = time_of(resource);
    each_reference(resource, |reference| {
        let named =
            subjects(reference).into_iter().find_map(|subject| Some((subject, names.seen_from(here, subject, time)?)));
        let Some((subject, label)) = named else { return };
        reference["display"] = label.to_string().into();
        if let Subject::Doctor(id) = subject {
            reference["reference"] = format!("Practitioner/{id}").into();
        }
    });
}

impl Exchange {
    pub(super) async fn name_all(&self, resources: &mut [Value]) {
        let mut wanted = Vec::new();
        for resource in &mut *resources {
            each_reference(resource, |reference| wanted.extend(subjects(reference)));
        }
        let names = self.api.public.names(wanted).await;
        resources.iter_mut().for_each(|resource| add_names(resource, &names, self.api.public.hospital_id().0));
    }
}
