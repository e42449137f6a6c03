//! A transaction's entries, each checked by itself, and how they refer to one another.

use std::collections::BTreeSet;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use super::json::{self, each_reference, items, remove, text};
use super::submission::addressed;
use super::{MEDIA_TYPE, elements, filing};
use crate::metadata::essence;
use crate::{Invalid, PatientId};

const MAX_ENTRIES: usize = 200;
/// ITI-65's SubmissionSet, in MHD's present form and in its earlier one.
pub(super) const SETS: [&str; 2] = ["List", "DocumentManifest"];
/// What may come with documents, to be kept inside them.
pub(super) const COMPANIONS: [&str; 10] = [
    SETS[0],
    SETS[1],
    "Patient",
    "Practitioner",
    "PractitionerRole",
    "Organization",
    "RelatedPerson",
    "Device",
    "Encounter",
    "Location",
];

pub(super) struct Entries {
    pub all: Vec<Value>,
    /// For each, how the others refer to it.
    pub names: Vec<Vec<String>>,
    /// The bundle's own.
    pub meta: Value,
}

pub(super) fn at(position: usize) -> impl Fn(Invalid) -> Invalid {
    move |why| Invalid(format!("Bundle.entry[{position}]: {why}"))
}

pub(super) fn kind(entry: &Value) -> &str {
    text(&entry["resource"]["resourceType"]).unwrap_or("nothing")
}

fn names(entry: &Value) -> Vec<String> {
    let url = text(&entry["fullUrl"]);
    let tail = url.and_then(|url| url.rfind(&format!("/{}/", kind(entry))).map(|at| &url[at + 1..]));
    let by_id = text(&entry["resource"]["id"]).map(|id| format!("{}/{id}", kind(entry)));
    url.into_iter().chain(tail).map(str::to_owned).chain(by_id).collect()
}

/// ITI-65 replaces a document with a new one, and a patch that changes only the old one's status.
fn is_superseding_patch(entry: &Value) -> bool {
    let [operation] = Vec::from_iter(items(&entry["resource"]["parameter"]))[..] else { return false };
    let value = |name: &str| {
        let part = items(&operation["part"]).find(|part| part["name"] == name)?;
        text(&part["valueString"]).or(text(&part["valueCode"]))
    };
    [value("type"), value("path"), value("value")] == ["replace", "DocumentReference.status", "superseded"].map(Some)
}

fn require_acceptable(entry: &Value) -> Result<(), Invalid> {
    let (resource, kind) = (&entry["resource"], kind(entry));
    elements::require_understood(entry, "entry")?;
    elements::require_meta(resource, kind)?;
    let is_submission_set = items(&resource["code"]["coding"]).any(|coding| coding["code"] == "submissionset");
    let is_current = resource["status"].is_null() || resource["status"] == "current";
    match (text(&entry["request"]["method"]).unwrap_or_default(), kind) {
        ("POST" | "PUT", "DocumentReference") => {
            elements::require_document_reference(&json::without_blanks(resource.clone()))
        }
        ("POST", "Binary") => elements::require_binary(&json::without_blanks(resource.clone())),
        ("PATCH", "Parameters") if is_superseding_patch(entry) => Ok(()),
        (_, "List") if !is_submission_set => Err(Invalid::new("a List must be a SubmissionSet; there are no folders")),
        _ if SETS.contains(&kind) && !is_current => Err(Invalid(format!("{kind}.status must be current"))),
        ("POST" | "PUT", _) if COMPANIONS.contains(&kind) => items(&resource["contained"]).try_for_each(|inner| {
            elements::require_meta(inner, "contained")?;
            inner.is_object().then_some(()).ok_or_else(|| Invalid(format!("{kind}.contained must hold resources")))
        }),
        (method, _) => Err(Invalid(format!(
            "this server takes documents, and no {method:.10} of {kind:.40}; store a bundle of clinical resources as one document"
        ))),
    }
}

/// ITI-65 may bring a FHIR document as a resource. It is content like any other, and its labels count.
fn as_binary(document: &Value) -> Value {
    let confidentiality = text(&document["entry"][0]["resource"]["confidentiality"]).map(|code| json!({"code": code}));
    let labels = Vec::from_iter(filing::labels(&document["meta"]).cloned().chain(confidentiality));
    let data = BASE64_STANDARD.encode(json::write(document));
    json!({"resourceType": "Binary", "meta": {"security": labels}, "contentType": MEDIA_TYPE, "data": data})
}

/// A label on a document's container, content or companion can restrict the document, and cannot lift a restriction.
pub(super) fn add_labels(resource: &mut Value, meta: &Value) {
    for label in filing::labels(meta).filter(|label| !filing::is_mild(label)) {
        if !resource["meta"].is_object() {
            resource["meta"] = json!({});
        }
        if !items(&resource["meta"]["security"]).any(|own| own == label) {
            json::push(&mut resource["meta"], "security", label.clone());
        }
    }
}

impl Entries {
    pub fn of(mut bundle: Value) -> Result<Self, Invalid> {
        if bundle["resourceType"] != "Bundle" || bundle["type"] != "transaction" {
            return Err(Invalid::new("this takes a Bundle whose type is transaction"));
        }
        let all = match remove(&mut bundle, "entry") {
            Value::Array(all) if (1..=MAX_ENTRIES).contains(&all.len()) => all,
            _ => return Err(Invalid(format!("Bundle.entry is a list of 1 to {MAX_ENTRIES}"))),
        };
        elements::require_understood(&bundle, "Bundle")?;
        elements::require_meta(&bundle, "Bundle")?;
        if !bundle["signature"].is_null() {
            return Err(Invalid::new("Bundle.signature cannot be kept, since each document is stored by itself"));
        }

        let mut entries = Self { names: all.iter().map(names).collect(), all, meta: remove(&mut bundle, "meta") };
        entries.wrap_fhir_documents();
        for (position, entry) in entries.all.iter().enumerate() {
            require_acceptable(entry).map_err(at(position))?;
        }
        entries.require_one_patient().map(|()| entries)
    }

    pub fn find(&self, reference: &str, kinds: &[&str]) -> Option<usize> {
        self.positions(kinds).find(|position| self.names[*position].iter().any(|name| name == reference))
    }

    pub fn positions<'a>(&'a self, kinds: &'a [&str]) -> impl Iterator<Item = usize> + 'a {
        (0..self.all.len()).filter(|position| kinds.contains(&kind(&self.all[*position])))
    }

    /// The companions that these entries refer to, directly or through one another.
    pub fn reached_from(&self, start: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let (mut reached, mut waiting) = (BTreeSet::new(), Vec::from_iter(start));
        while let Some(position) = waiting.pop() {
            each_reference(&mut self.all[position]["resource"].clone(), &mut |reference| {
                waiting.extend(self.find(reference, &COMPANIONS).filter(|found| reached.insert(*found)));
            });
        }
        reached
    }

    fn wrap_fhir_documents(&mut self) {
        for position in Vec::from_iter(self.positions(&["DocumentReference"])) {
            let url = text(&self.all[position]["resource"]["content"][0]["attachment"]["url"]);
            let Some(content) = url.and_then(|url| self.find(url, &["Bundle"])) else { continue };
            self.all[content]["resource"] = as_binary(&self.all[content]["resource"]);
            // They are of the sender's own spelling of it, which did not come.
            let attachment = &mut self.all[position]["resource"]["content"][0]["attachment"];
            drop(["size", "hash"].map(|name| remove(attachment, name)));
        }
    }

    /// The addresses among a `Patient` entry's identifiers.
    fn addresses(&self, position: usize) -> impl Iterator<Item = PatientId> {
        let identifiers = items(&self.all[position]["resource"]["identifier"]);
        identifiers.filter_map(|identifier| addressed(&json!({"identifier": identifier})).ok())
    }

    /// A subject may be a `Patient` entry that has the address. It is then written out.
    fn require_one_patient(&mut self) -> Result<(), Invalid> {
        let mut patients =
            BTreeSet::from_iter(self.positions(&["Patient"]).flat_map(|position| self.addresses(position)));
        for position in 0..self.all.len() {
            let subject = &self.all[position]["resource"]["subject"];
            let entry = text(&subject["reference"]).and_then(|reference| self.find(reference, &["Patient"]));
            if let Some(patient) = addressed(subject).ok().or_else(|| self.addresses(entry?).next()) {
                self.all[position]["resource"]["subject"]["reference"] = format!("Patient/{patient}").into();
                patients.insert(patient);
            }
        }
        let is_one = patients.len() <= 1 && self.positions(&["Patient"]).count() <= 1;
        is_one.then_some(()).ok_or_else(|| Invalid::new("a transaction has one subject, and one Patient at most"))
    }

    /// Moves a document's content in from its `Binary`, and gives that entry's place.
    pub fn take_binary(&mut self, resource: &mut Value) -> Result<Option<usize>, Invalid> {
        let url = text(&resource["content"][0]["attachment"]["url"]);
        let Some(position) = url.and_then(|url| self.find(url, &["Binary"])) else { return Ok(None) };
        let (binary, attachment) = (&mut self.all[position]["resource"], &mut resource["content"][0]["attachment"]);
        let types = text(&attachment["contentType"]).zip(text(&binary["contentType"]));
        if types
            .is_some_and(|(one, other)| essence(one) != essence(other) && essence(other) != "application/octet-stream")
        {
            return Err(Invalid::new("the attachment's contentType is not that of its Binary"));
        }
        if !attachment["data"].is_null() && attachment["data"] != binary["data"] {
            return Err(Invalid::new("the attachment's data is not that of its Binary"));
        }
        remove(attachment, "url");
        attachment["data"] = remove(binary, "data");
        for name in ["contentType", "language"] {
            if attachment[name].is_null() {
                attachment[name] = binary[name].clone();
            }
        }

        let binary = &self.all[position]["resource"];
        let is_its_own =
            |guard| self.find(guard, &["DocumentReference", "Patient"]).is_some() || super::patient(guard).is_ok();
        if !text(&binary["securityContext"]["reference"]).is_none_or(is_its_own) {
            return Err(Invalid::new("Binary.securityContext must be its DocumentReference or its patient"));
        }
        add_labels(resource, &binary["meta"]);
        Ok(Some(position))
    }
}
