//! Who a patient is, as one hospital has enrolled them. The chain has only its salted hash.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::date::{Period, Precision};
use crate::digest::Salt;
use crate::words::checked_line;
use crate::{Invalid, fold, format, time};

pub const FORMAT: u64 = 1;
pub const MAX_BYTES: usize = 4096;
pub const MAX_NUMBERS: usize = 8;
/// FHIR's administrative genders.
pub const SEXES: [&str; 4] = ["female", "male", "other", "unknown"];

const FIRST_YEAR: &str = "1850";

/// A number that some authority has given the patient.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Number {
    pub system: String,
    pub value: String,
}

impl Number {
    pub fn new(system: &str, value: &str) -> Result<Self, Invalid> {
        let (system, value) = (checked_line("a number's system", system)?, checked_line("a number", value)?);
        if system.is_empty() || system.contains('|') || fold::number(&value).is_empty() {
            return Err(Invalid::new("a number is written SYSTEM|VALUE, and has both"));
        }
        Ok(Self { system, value })
    }

    /// Whether both are of one system.
    pub fn is_comparable(&self, other: &Self) -> bool {
        fold::system(&self.system) == fold::system(&other.system)
    }

    /// What two spellings of one number have in common.
    pub fn folded(&self) -> String {
        format!("{}|{}", fold::system(&self.system), fold::number(&self.value))
    }
}

impl FromStr for Number {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let (system, value) = text.split_once('|').unwrap_or(("", text));
        Self::new(system, value)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}|{}", self.system, self.value)
    }
}

/// An empty text is one that was not given.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Identity {
    pub given: String,
    pub family: String,
    /// A year, a month or a day, in ISO 8601.
    pub born: String,
    pub sex: String,
    pub ids: Vec<Number>,
}

/// The bytes that are hashed and kept.
#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    #[serde(flatten)]
    identity: Identity,
    #[serde(flatten)]
    unknown: serde_json::Map<String, serde_json::Value>,
}

fn checked_birth(text: &str) -> Result<String, Invalid> {
    let born = text.trim();
    let is_date = Period::parse(born).is_some_and(|period| period.precision <= Precision::Day);
    // Somewhere it is tomorrow already.
    let is_possible = born >= FIRST_YEAR && *born <= *time::rfc3339(time::now() + 86_400);
    Err(Invalid::new(match (is_date, is_possible) {
        (true, true) => return Ok(born.into()),
        (true, _) => "the birth date is in the future, or before 1850",
        _ => "the birth date is not a date such as 1961-03-09, or a year alone",
    }))
}

impl Identity {
    /// Tidies each part, and refuses what could not be meant.
    pub fn new(given: &str, family: &str, born: &str, sex: &str, numbers: &[Number]) -> Result<Self, Invalid> {
        let (given, family) = (checked_line("the given name", given)?, checked_line("the family name", family)?);
        if fold::name(&given).is_empty() && fold::name(&family).is_empty() {
            return Err(Invalid::new("a given name or a family name is needed"));
        }
        let said = sex.trim().to_lowercase();
        let sex = match SEXES.iter().find(|known| **known == said || known[..1] == said) {
            Some(known) => known,
            None if said.is_empty() => "",
            None => return Err(Invalid::new("the sex is female, male, other or unknown")),
        };

        let mut ids = Vec::<Number>::new();
        for number in numbers {
            let number = Number::new(&number.system, &number.value)?;
            if ids.iter().all(|earlier| earlier.folded() != number.folded()) {
                ids.push(number);
            }
        }
        if ids.len() > MAX_NUMBERS {
            return Err(Invalid(format!("a patient has {MAX_NUMBERS} numbers at most")));
        }
        Ok(Self { given, family, born: checked_birth(born)?, sex: sex.into(), ids })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let stored = Stored { format: FORMAT, identity: self.clone(), unknown: serde_json::Map::new() };
        serde_json::to_vec(&stored).expect("an identity is JSON")
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Invalid> {
        let text = str::from_utf8(bytes).ok().filter(|text| text.len() <= MAX_BYTES);
        let text = text.ok_or_else(|| Invalid(format!("an identity is UTF-8, and {MAX_BYTES} bytes at most")))?;
        let Stored { identity, unknown, .. } = format::parse_json("the identity", text, FORMAT)?;
        if let Some(name) = unknown.keys().next() {
            return Err(Invalid(format!("the identity has an unknown member {name:?}")));
        }
        Self::new(&identity.given, &identity.family, &identity.born, &identity.sex, &identity.ids)
    }

    pub fn name(&self) -> String {
        format!("{} {}", self.given, self.family).trim().into()
    }

    /// Someone with one name is found by it, whichever it was entered as.
    pub fn by_name(&self) -> Search {
        let family = if fold::name(&self.family).is_empty() { &self.given } else { &self.family };
        Search::Person { family: family.clone(), born: self.born.clone() }
    }

    /// Every search that finds them.
    pub fn searches(&self) -> impl Iterator<Item = Search> {
        self.ids.iter().cloned().map(Search::Number).chain([self.by_name()])
    }

    pub fn has(&self, number: &Number) -> bool {
        self.ids.iter().any(|own| own.folded() == number.folded())
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, born {}", self.name(), self.born)?;
        if !self.sex.is_empty() {
            write!(f, ", {}", if self.sex == "unknown" { "sex unknown" } else { &self.sex })?;
        }
        self.ids.iter().try_for_each(|number| write!(f, ", {number}"))
    }
}

/// An identity as it was signed, which is how a hospital gives it out and a container holds it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Enrolled {
    pub salt: String,
    /// The identity's JSON.
    pub body: String,
}

impl Enrolled {
    pub fn new(salt: &Salt, body: String) -> Self {
        Self { salt: salt.to_hex(), body }
    }

    /// Fails unless it has the hash that the chain holds.
    pub fn open(&self, identity_hash: &str) -> Result<Identity, Invalid> {
        if self.salt.parse::<Salt>()?.hash(self.body.as_bytes()).to_string() != identity_hash {
            return Err(Invalid::new("the identity is not the one whose hash the chain holds"));
        }
        Identity::parse(self.body.as_bytes())
    }
}

/// How much of an earlier identity an enrolment may take away.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overwrite {
    /// It corrects the same person's name, birth date or sex, and adds numbers.
    Details,
    /// It also releases the numbers that it leaves out.
    Numbers,
    /// It may be of someone else.
    Person,
}

/// What a patient can be found by. There is no partial match.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
#[non_exhaustive]
pub enum Search {
    Number(Number),
    Person { family: String, born: String },
}

impl Search {
    pub fn person(family: &str, born: &str) -> Result<Self, Invalid> {
        Identity::new("", family, born, "", &[]).map(|identity| identity.by_name())
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Invalid> {
        match serde_json::from_slice(bytes) {
            Ok(Self::Number(number)) => Number::new(&number.system, &number.value).map(Self::Number),
            Ok(Self::Person { family, born }) => Self::person(&family, &born),
            Err(_) => Err(Invalid::new("a search is JSON with `system` and `value`, or with `family` and `born`")),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("a search is JSON")
    }

    /// Two searches with the same one find the same patients.
    pub fn folded(&self) -> String {
        match self {
            Self::Number(number) => format!("number {}", number.folded()),
            Self::Person { family, born } => format!("person {born} {}", fold::name(family)),
        }
    }
}

/// One patient in the answer to a search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Found {
    pub patient: String,
    pub hospital_id: u64,
    /// Empty where the patient asked to be told first, and could not be.
    #[serde(flatten)]
    pub identity: Identity,
}

impl Found {
    pub fn new(patient: crate::PatientId, hospital: crate::HospitalId, identity: Identity) -> Self {
        Self { patient: patient.to_string(), hospital_id: hospital.0, identity }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn enrol(given: &str, family: &str, born: &str, numbers: &[&str]) -> Result<Identity, Invalid> {
        Identity::new(given, family, born, "F", &Vec::from_iter(numbers.iter().map(|text| text.parse().unwrap())))
    }

    #[test]
    fn one_name_and_a_year_are_enough_and_a_guessable_date_is_refused() {
        assert_eq!(enrol(" Sample ", "", "1961", &[]).unwrap().by_name(), Search::person("Sample", "1961").unwrap());
        for born in ["", "09/03/1961", "61", "1961-02-30", "1961-03-09T10:00:00Z", "9999", "1700"] {
            assert!(enrol("A", "B", born, &[]).is_err(), "{born}");
        }
        assert!(enrol(" ", "-", "1961", &[]).is_err() && enrol("A\u{202e}", "B", "1961", &[]).is_err());
    }

    #[test]
    fn the_stored_form_keeps_all_and_takes_nothing_that_it_would_drop() {
        let identity = enrol("Sample", "Exämple", "1961-03-09", &["mrn|12-3", "MRN|1 23", "nhs|9"]).unwrap();
        assert_eq!(identity.to_string(), "Sample Exämple, born 1961-03-09, female, mrn|12-3, nhs|9");
        assert_eq!(Identity::parse(&identity.to_bytes()).unwrap(), identity);
        assert!(Identity::parse(br#"{"format":1,"given":"A","born":"1961","died":"2020"}"#).is_err());
        assert!(Identity::parse(br#"{"format":2,"given":"A","born":"1961"}"#).is_err());
    }

    #[test]
    fn a_search_is_a_whole_number_or_a_name_with_a_date() {
        for refused in [r#"{"family":"A"}"#, r#"{"system":"","value":"1"}"#, r#"{"system":"s","value":"-"}"#, "{}"] {
            assert!(Search::parse(refused.as_bytes()).is_err(), "{refused}");
        }
        let folded = |json: &str| Search::parse(json.as_bytes()).unwrap().folded();
        assert_eq!(folded(r#"{"system":"MRN","value":"a-1"}"#), folded(r#"{"system":"mrn","value":"A 1"}"#));
    }
}
