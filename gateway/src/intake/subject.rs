//! Whom a DocumentReference is about. Each of its parts that names the patient must name the same one.

use medchain_clinical::{Format, Id, Label, Obstacle, Subject, label_of};
use medchain_sdk::fhir::json::{self, text};
use medchain_sdk::fhir::people::{self, Wanted};
use medchain_sdk::identity::{Number, Search};
use medchain_sdk::{Invalid, fhir, fold};
use serde_json::Value;

/// Each may cost a look-up.
const MAX_NUMBERS: usize = 16;

/// Another birth date, or another number of the same authority.
fn contradicts(one: &Subject, other: &Subject) -> bool {
    let is_comparable =
        |id: &Id, other: &Id| !id.system.is_empty() && fold::system(&id.system) == fold::system(&other.system);
    let pairs = one.numbers.iter().flat_map(|id| other.numbers.iter().map(move |other| (id, other)));
    let mut comparable = pairs.filter(|(id, other)| is_comparable(id, other)).peekable();
    let numbers_differ = comparable.peek().is_some()
        && comparable.all(|(id, other)| fold::number(&id.value) != fold::number(&other.value));
    numbers_differ || !one.born.starts_with(&other.born) && !other.born.starts_with(&one.born)
}

/// Adds what another part of the submission says of the same patient.
pub fn corroborate(label: &mut Label, other: Subject) {
    if contradicts(&label.subject, &other) {
        label.obstruct(Obstacle::SeveralPeople);
    }
    let Subject { born, name, .. } = &mut label.subject;
    if other.born.len() > born.len() {
        *born = other.born;
    }
    if name.is_empty() {
        *name = other.name;
    }
}

fn add_numbers(subject: &mut Subject, numbers: Vec<Number>) -> Result<(), Invalid> {
    for id in numbers.into_iter().map(|number| Id { system: number.system, value: number.value }) {
        if !subject.numbers.contains(&id) {
            subject.numbers.push(id);
        }
        if subject.numbers.len() > MAX_NUMBERS {
            return Err(Invalid(format!("the subject has over {MAX_NUMBERS} identifiers")));
        }
    }
    Ok(())
}

/// A label that has only the subject. `entries` are those of the resource's bundle.
pub fn whose(resource: &Value, entries: &[Value]) -> Result<Label, Invalid> {
    let (subject, mut label) = (&resource["subject"], Label::new(Format::Fhir));
    add_numbers(&mut label.subject, people::numbers(&subject["identifier"]))?;
    if let Some(query) = text(&subject["reference"]).and_then(|reference| reference.strip_prefix("Patient?"))
        && let Wanted::Found(Search::Number(number)) = Wanted::by_parameters(&fhir::parameters(query.as_bytes()))?
    {
        add_numbers(&mut label.subject, vec![number])?;
    }

    let references = [subject, &resource["context"]["sourcePatientInfo"]];
    for patient in references.into_iter().filter_map(|reference| people::referred(reference, resource, entries)) {
        let named = label_of(json::write(patient).as_bytes()).map_err(Invalid)?.subject;
        let born = format!("{:.10}", text(&patient["birthDate"]).unwrap_or_default());
        corroborate(&mut label, Subject { born, ..named });
        add_numbers(&mut label.subject, people::numbers(&patient["identifier"]))?;
    }
    Ok(label)
}
