//! A signature names a patient by their address, so one who is named by a number is looked up first.

use medchain_clinical::{Likeness, people_in};
use medchain_sdk::PatientId;
use medchain_sdk::fhir::json::{self, items, text};
use medchain_sdk::fhir::people::{self, Wanted};
use medchain_sdk::fhir::{Parameters, ours};
use medchain_sdk::identity::{Found, Number, Search};
use medchain_sdk::problem::{Code, Problem};
use serde_json::Value;

use super::signer::{Signer, problem};

const BY_IDENTIFIER: [&str; 4] =
    ["patient.identifier", "subject.identifier", "patient:identifier", "subject:identifier"];

fn has_address(identifiers: &Value) -> bool {
    items(identifiers).chain([identifiers]).any(|identifier| identifier["system"] == ours::ADDRESS)
}

/// The numbers by which a resource's subject is named, if it has no address. `bundled` is the request's own `Patient`.
fn numbers_of(subject: &Value, bundled: Option<&Value>) -> Result<Vec<Number>, Problem> {
    let reference = text(&subject["reference"]).unwrap_or_default();
    let is_addressed = reference.rsplit('/').next().is_some_and(|id| id.parse::<PatientId>().is_ok());
    if is_addressed || has_address(&subject["identifier"]) || bundled.is_some_and(|one| has_address(&one["identifier"]))
    {
        return Ok(Vec::new());
    }

    let mut numbers = people::numbers(&subject["identifier"]);
    match (reference.strip_prefix("Patient?"), bundled) {
        (Some(query), _) => match Wanted::by_parameters(&medchain_sdk::fhir::parameters(query.as_bytes()))? {
            Wanted::Found(Search::Number(number)) => numbers.push(number),
            _ => {
                return Err(
                    Code::InvalidRequest.because("a subject is looked up only by a number, and never by a name")
                );
            }
        },
        (None, Some(patient)) => numbers.extend(people::numbers(&patient["identifier"])),
        (None, None) => {}
    }
    Ok(numbers)
}

impl Signer {
    async fn find(&self, number: &Number) -> Result<Option<Found>, Problem> {
        Ok(self.hospital.find(&self.key, &Search::Number(number.clone())).await.map_err(problem)?.pop())
    }

    /// Those of the numbers that are enrolled must all be one patient's.
    async fn owner(&self, numbers: &[Number]) -> Result<Found, Problem> {
        let mut owner = None::<Found>;
        for number in numbers.iter().take(medchain_sdk::identity::MAX_NUMBERS) {
            if owner.as_ref().is_some_and(|owner| owner.identity.has(number)) {
                continue;
            }
            match (self.find(number).await?, &owner) {
                (Some(found), Some(first)) if found.patient != first.patient => {
                    return Err(Code::InvalidRequest.because("the subject's identifiers are those of two patients"));
                }
                (found, _) => owner = owner.or(found),
            }
        }
        let unknown = format!("no patient at hospital {} has the subject's identifier", self.hospital.id());
        owner.ok_or_else(|| Code::InvalidRequest.because(unknown))
    }

    /// Writes the address into each subject of a resource or a bundle that has only a number. Gives whom it found.
    pub async fn address_subjects(&self, body: &mut Value) -> Result<Vec<Found>, Problem> {
        let entries = Vec::from_iter(
            items(&body["entry"]).filter(|entry| entry["resource"]["resourceType"] == "Patient").cloned(),
        );
        let resources = match body.get_mut("entry").and_then(Value::as_array_mut) {
            Some(entries) => entries.iter_mut().filter_map(|entry| entry.get_mut("resource")).collect(),
            None => vec![body],
        };

        let mut known = Vec::<(Vec<Number>, Found)>::new();
        for resource in resources {
            let bundled = people::referred(&resource["subject"], resource, &entries);
            let numbers = numbers_of(&resource["subject"], bundled)?;
            if numbers.is_empty() || !resource["subject"].is_object() {
                continue;
            }
            let owner = match known.iter().find(|(same, _)| *same == numbers) {
                Some((_, owner)) => owner.clone(),
                None => self.owner(&numbers).await?,
            };

            let named = bundled.map(|patient| people_in(json::write(patient).as_bytes(), "")).unwrap_or_default();
            if !owner.identity.born.is_empty()
                && named.iter().any(|one| one.likeness(&owner.identity) != Likeness::Same)
            {
                let why = "the Patient names another person than the one who is enrolled with that identifier";
                return Err(Code::InvalidRequest.because(why));
            }
            resource["subject"]["reference"] = format!("Patient/{}", owner.patient).into();
            known.push((numbers, owner));
        }
        Ok(known.into_iter().map(|(_, owner)| owner).collect())
    }

    /// Turns a search's `patient.identifier` into `patient`. False if nobody has that number.
    pub async fn address_search(&self, query: &mut Parameters) -> Result<bool, Problem> {
        let Some((name, value)) = query.iter_mut().find(|(name, _)| BY_IDENTIFIER.contains(&name.as_str())) else {
            return Ok(true);
        };
        let address = match Wanted::by_identifier(value)? {
            Wanted::Record(patient) => Some(patient.to_string()),
            Wanted::Found(search) => {
                self.hospital.find(&self.key, &search).await.map_err(problem)?.pop().map(|one| one.patient)
            }
        };
        Ok(address.map(|address| (*name, *value) = ("patient".into(), address)).is_some())
    }
}
