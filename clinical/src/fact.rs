//! What one document says, whatever its format.

use medchain_sdk::fhir::system_name;
use serde::{Deserialize, Serialize};

use crate::{date, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Section {
    Allergies,
    Medications,
    Problems,
    Results,
    Procedures,
    Immunizations,
    Visits,
    Conclusions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// Only a chart has this: no one fact does.
    Conflict,
    Current,
    Unconfirmed,
    Negated,
    Past,
}

/// How far a result can be relied on. Of two versions of one result, the later in this order wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// Something in its entry may change its meaning.
    Unclear,
    /// A correction has taken its place, or its document was superseded.
    Replaced,
    Preliminary,
    /// Its source does not say.
    #[default]
    Unknown,
    Final,
    Corrected,
    Cancelled,
}

/// The system has the catalogue's name, or else its URI.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Code {
    pub system: String,
    pub code: String,
}

/// Systems that go by several names: ours, the OID, FHIR's and v2's.
const SYSTEMS: &[[&str; 4]] = &[
    ["LOINC", "2.16.840.1.113883.6.1", "http://loinc.org", "LN"],
    ["SNOMED-CT", "2.16.840.1.113883.6.96", "http://snomed.info/sct", "SCT"],
    ["http://www.nlm.nih.gov/research/umls/rxnorm", "2.16.840.1.113883.6.88", "RXNORM", "RXN"],
    ["http://hl7.org/fhir/sid/cvx", "2.16.840.1.113883.12.292", "2.16.840.1.113883.6.59", "CVX"],
    ["ICD-10", "2.16.840.1.113883.6.3", "http://hl7.org/fhir/sid/icd-10", "I10"],
    ["ICD-10-CM", "2.16.840.1.113883.6.90", "http://hl7.org/fhir/sid/icd-10-cm", "I10C"],
];

impl Code {
    /// `None` without a system, since the same code means other things elsewhere.
    pub fn new(system: &str, code: &str) -> Option<Self> {
        let (system, code) = (system_name(system.trim()), code.trim());
        let known = Self::known_system(system.trim_start_matches("urn:oid:"));
        (!system.is_empty() && !code.is_empty())
            .then(|| Self { system: known.unwrap_or(system).into(), code: code.into() })
    }

    fn as_name(&self) -> String {
        format!("{} ({})", self.code, self.system)
    }

    pub(crate) fn known_system(name: &str) -> Option<&'static str> {
        SYSTEMS.iter().find(|names| names.iter().any(|known| known.eq_ignore_ascii_case(name))).map(|names| names[0])
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Concept {
    pub name: String,
    /// The one that identifies it best.
    pub code: Option<Code>,
}

impl Concept {
    /// Takes the first name that says something, and the code of the best-known system.
    pub(crate) fn new(names: impl IntoIterator<Item = String>, codes: impl IntoIterator<Item = Code>) -> Self {
        let codes = Vec::from_iter(codes);
        let is_useful = |name: &String| {
            !["", "unk", "unknown", "other", "n/a", "na", "null"].contains(&name.to_lowercase().as_str())
                && codes.iter().all(|known| known.code != *name)
        };
        let name = names.into_iter().map(|name| words::line(&name)).find(is_useful);

        let rank = |code: &Code| SYSTEMS.iter().position(|names| names[0] == code.system).unwrap_or(SYSTEMS.len());
        let code = codes.into_iter().min_by_key(rank);
        Self { name: name.or_else(|| code.as_ref().map(Code::as_name)).unwrap_or_default(), code }
    }

    pub(crate) fn named(name: &str) -> Self {
        Self::new([name.to_owned()], [])
    }

    /// It has no name but its code.
    fn is_unnamed(&self) -> bool {
        self.name.is_empty() || self.code.as_ref().is_some_and(|code| self.name == code.as_name())
    }

    /// Takes the other's name if it has none, and keeps its own code.
    pub(crate) fn or(self, other: impl FnOnce() -> Self) -> Self {
        match self.is_unnamed().then(other) {
            Some(other) if self.name.is_empty() || !other.is_unnamed() => {
                Self { code: self.code.or(other.code), ..other }
            }
            _ => self,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    /// As it was written, with its unit. Empty if there is none.
    pub value: String,
    pub status: Status,
    pub flag: String,
    pub range: String,
}

/// One statement about the patient. Every text is one line, and an empty one is unknown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fact {
    pub section: Section,
    pub concept: Concept,
    pub state: State,
    pub detail: String,
    /// When it began or happened.
    pub date: String,
    /// When it ended, or is to end.
    pub ends: String,
    /// When it was recorded or issued.
    pub stated: String,
    /// The sender's own identifier, by which a later document corrects it.
    pub identity: String,
    /// Entered in error. It only counts against an earlier fact with its identity.
    pub is_withdrawn: bool,
    /// It says that there is nothing in its section, or nothing of its `category`.
    pub denies_all: bool,
    /// An allergy's: `medication`, `food` or `environment`.
    pub category: String,
    /// For a medication: the part of `detail` that two prescriptions must agree on.
    pub dose: String,
    /// Only in `Section::Results`.
    pub measurement: Measurement,
}

impl Fact {
    pub fn new(section: Section, concept: Concept, state: State) -> Self {
        Self {
            section,
            concept,
            state,
            detail: String::new(),
            date: String::new(),
            ends: String::new(),
            stated: String::new(),
            identity: String::new(),
            is_withdrawn: false,
            denies_all: false,
            category: String::new(),
            dose: String::new(),
            measurement: Measurement::default(),
        }
    }

    pub(crate) fn note<T: AsRef<str>>(&mut self, notes: impl IntoIterator<Item = T>) {
        self.detail = words::join([self.detail.clone(), words::join(notes, "; ")], "; ");
    }

    /// Shows it as neither so nor not so, and says why.
    pub(crate) fn doubt(&mut self, why: &str) {
        (self.state, self.measurement.status) = (State::Unconfirmed, Status::Unclear);
        (self.denies_all, self.is_withdrawn) = (false, false);
        self.detail = words::join([why, &self.detail], "; ");
    }

    /// The last time at which it is known to have held.
    pub(crate) fn as_of(&self) -> &str {
        let ended = if self.state == State::Past { self.ends.as_str() } else { "" };
        [&self.date, &self.stated, ended].into_iter().max_by_key(|date| date::instant(date)).unwrap_or_default()
    }

    /// Recognises the codes and words that stand for "none known", and those for "nobody asked".
    pub(crate) fn mark_absence(&mut self) {
        let (code, name) = (self.concept.code.as_ref().map_or("", |code| &code.code), self.concept.name.to_lowercase());
        let category = match (self.section, code, name.trim_end_matches(" (situation)").trim_end_matches('.')) {
            (
                _,
                "no-allergy-info"
                | "no-medication-info"
                | "no-problem-info"
                | "no-procedure-info"
                | "no-immunization-info",
                _,
            ) => {
                return self.doubt("the document has no information");
            }
            (Section::Allergies, "409137002" | "no-known-medication-allergies", _)
            | (Section::Allergies, _, "nkda" | "no known drug allergy" | "no known drug allergies") => "medication",
            (Section::Allergies, "429625007" | "no-known-food-allergies", _) => "food",
            (Section::Allergies, "428607008" | "no-known-environmental-allergies", _) => "environment",
            (Section::Allergies, "716186003" | "160244002" | "no-known-allergies", _)
            | (Section::Allergies, _, "nka" | "none" | "no known allergy" | "no known allergies")
            | (Section::Medications, "787481004" | "no-known-medications", _)
            | (Section::Problems, "160245001" | "no-known-problems", _) => "",
            _ => return,
        };
        if self.state == State::Negated {
            // "No known allergy" that is itself refuted denies nothing.
            return self.doubt("refuted");
        }
        (self.state, self.denies_all, self.category) = (State::Negated, true, category.into());
    }
}
