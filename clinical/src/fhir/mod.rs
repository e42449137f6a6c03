//! FHIR R4 in JSON: one resource, or a bundle of them.
//!
//! Order: `element`, `dosage`, `bundle`, `entry`, `lists`, `results`, `label`.

mod bundle;
mod dosage;
mod element;
mod entry;
mod label;
mod lists;
mod results;

use std::collections::BTreeSet;

use medchain_sdk::PatientId;
use medchain_sdk::fhir::json;

use self::bundle::{Resource, Resources};
use self::element::Element;
use self::entry::Entry;
use crate::date;
use crate::extract::Extract;
use crate::label::Label;
use crate::person::Person;
use crate::words::join;

/// They say nothing of the patient's health, or only through a resource that refers to them.
const SUPPORTING: &[&str] = &[
    "Account",
    "AuditEvent",
    "Bundle",
    "CareTeam",
    "Claim",
    "ClaimResponse",
    "Coverage",
    "Endpoint",
    "ExplanationOfBenefit",
    "HealthcareService",
    "Location",
    "Medication",
    "MessageHeader",
    "Organization",
    "Patient",
    "Practitioner",
    "PractitionerRole",
    "Provenance",
    "RelatedPerson",
    "Specimen",
    "Substance",
];

/// `patient` is the record's address, by which a resource can name its subject. It is empty if it may have changed.
pub fn read(text: &str, patient: &str, extract: &mut Extract) {
    let root = match json::parse(text.as_bytes()) {
        Ok(root) if root["resourceType"].is_string() => root,
        Err(error) if text.contains("\"resourceType\"") => {
            return extract.gap(format!("it looks like FHIR, but {error}"));
        }
        _ => return extract.not_machine_readable(),
    };
    let resources = Resources::of(Element(&root), extract);
    let patients = || resources.all().iter().filter(|resource| resource.kind() == "Patient");
    let Some(own) = patient_among(&resources, patient).filter(|_| !resources.confuses_servers()) else {
        return extract.about_several(patients().map(|patient| person(patient.body)));
    };
    let named = own.as_deref().and_then(|key| key.trim_start_matches("Patient/").parse::<PatientId>().ok());
    if named.is_some_and(|named| !patient.is_empty() && named.to_string() != patient) {
        return extract.gap("it names another record's address as its subject, so none of it was used");
    }
    extract.person = match patients().find(|resource| own.as_ref() == Some(&resource.key)) {
        Some(patient) => person(patient.body),
        None => identified_subject(&resources),
    };
    let has_others = people(&resources).len() > 1;

    for resource in resources.all() {
        if extract.is_full() {
            return;
        }
        let (kind, subject) = (resource.kind(), resources.subject_of(resource));
        if kind == "Patient" && resource.body.is("deceasedBoolean") || resource.body.has("deceasedDateTime") {
            extract.gap("it says that a person in it has died");
        }
        if SUPPORTING.contains(&kind.as_str()) {
            continue;
        }

        let is_theirs = if subject.is_some() { subject == own } else { !has_others };
        if !is_theirs || resource.body.has("focus") {
            extract.gap(format!("{kind}: it is about someone or something other than the patient, and was left out"));
        } else {
            let may_be_anothers = named.is_none() && is_called_another(&resources, resource);
            read_entry(Entry { resources: &resources, resource, extract, may_be_anothers });
        }
    }
}

pub fn label(text: &str) -> Result<Label, String> {
    let root = json::parse(text.as_bytes()).map_err(|error| format!("it is not valid JSON: {error}"))?;
    if !root["resourceType"].is_string() {
        return Err("it is JSON, but no FHIR resource".into());
    }

    let mut extract = Extract::default();
    read(text, "", &mut extract);
    let resources = Resources::of(Element(&root), &mut extract);
    let has_several = people(&resources).len() > 1 || !extract.others.is_empty();
    Ok(label::of(&root, extract.person, has_several))
}

fn person(patient: Element) -> Person {
    let mut person =
        Person { born: date::checked(&patient.text("birthDate")).unwrap_or_default(), ..Person::default() };
    for name in patient.each("name") {
        let (given, family) = (join(name.each("given").map(Element::primitive), " "), name.text("family"));
        let whole = if given.is_empty() && family.is_empty() { name.text("text") } else { family };
        person.add_name(&given, &whole);
    }
    patient.each("identifier").for_each(|id| person.add_id(&id.text("system"), &id.text("value")));
    person
}

/// Where there is no `Patient`, a subject may still give a number. Its `display` is free text, and no name.
fn identified_subject(resources: &Resources) -> Person {
    let mut person = Person::default();
    for resource in resources.all() {
        for id in ["subject", "patient"].map(|name| resource.body.at(name).at("identifier")) {
            person.add_id(&id.text("system"), &id.text("value"));
        }
    }
    person
}

/// By the words for its subject. In a baby's own record they mislead, so this only casts doubt.
fn is_called_another(resources: &Resources, resource: &Resource) -> bool {
    const WORDS: &[&str] =
        &["baby", "newborn", "infant", "fetus", "foetus", "mother", "father", "donor", "relatedperson"];
    let reference = ["subject", "patient"].map(|name| resource.body.at(name));
    let person = reference.iter().filter_map(|reference| resources.resolve(resource, *reference));
    let names = person.flat_map(|person| person.body.each("name").take(1)).map(|name| name.text("text"));
    let mut texts = reference.iter().flat_map(|one| [one.text("reference"), one.text("display")]).chain(names);
    texts.any(|text| text.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&word)))
}

fn people(resources: &Resources) -> BTreeSet<String> {
    let persons =
        resources.all().iter().filter(|resource| resource.kind() == "Patient").map(|person| person.key.clone());
    let subjects = resources.all().iter().filter(|resource| !SUPPORTING.contains(&resource.kind().as_str()));
    let is_person = |key: &String| !["Group/", "Device/", "Location/"].iter().any(|kind| key.starts_with(kind));
    persons.chain(subjects.filter_map(|resource| resources.subject_of(resource)).filter(is_person)).collect()
}

/// `None` if it cannot be told. `Some(None)` if the document names nobody.
fn patient_among(resources: &Resources, address: &str) -> Option<Option<String>> {
    let mut people = people(resources);
    if people.len() <= 1 {
        return Some(people.pop_first());
    }

    let has_address = |person: &&Resource| {
        person.body.each("identifier").any(|identifier| !address.is_empty() && identifier.text("value") == address)
    };
    let by_identifier = resources.all().iter().filter(|resource| resource.kind() == "Patient").find(has_address);
    let compositions = resources.all().iter().filter(|resource| resource.kind() == "Composition");
    let mut subjects: BTreeSet<_> = compositions.filter_map(|composition| resources.subject_of(composition)).collect();
    let known = people.take(&format!("Patient/{address}")).or(by_identifier.map(|person| person.key.clone()));
    known.or_else(|| subjects.pop_first().filter(|_| subjects.is_empty())).map(Some)
}

fn read_entry(mut entry: Entry) {
    match entry.resource.kind().as_str() {
        "AllergyIntolerance" => lists::allergy(&mut entry),
        "Condition" => lists::problem(&mut entry),
        "MedicationRequest" | "MedicationStatement" | "MedicationAdministration" | "MedicationDispense" => {
            lists::medication(&mut entry)
        }
        "Procedure" => lists::procedure(&mut entry),
        "Immunization" => lists::immunization(&mut entry),
        "Encounter" => lists::visit(&mut entry),
        "Observation" => results::observation(&mut entry),
        "DiagnosticReport" => results::report(&mut entry),
        "Composition" => {
            let titles = entry.body().each("section").map(|section| section.text("title"));
            let titles = join(titles, ", ");
            entry.extract.gap(format!("only the entries of its sections were read, and not their text: {titles}"));
        }
        "List" if entry.body().has("entry") => {}
        "" => entry.extract.gap("an entry is no resource"),
        kind => entry.extract.gap(format!("{kind:.40}: this kind of resource is not read")),
    }
}
