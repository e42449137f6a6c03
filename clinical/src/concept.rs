//! What a fact is about: a name, and perhaps a code.

use medchain_sdk::fhir::system_name;
use serde::{Deserialize, Serialize};

use crate::words;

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

/// What senders put where they have no code, and the systems of such codes. It would join things that differ.
const PLACEHOLDERS: &[&str] = &["unk", "unknown", "oth", "other", "null", "none", "n/a", "-1"];
const PLACEHOLDER_SYSTEMS: &[&str] = &["2.16.840.1.113883.5.1008", "NullFlavor", "data-absent-reason"];

/// SNOMED CT's codes for a kind of allergy, which name no substance. Each with its category.
const ALLERGY_KINDS: &[(&str, &[&str])] = &[
    ("medication", &["416098002", "419511003", "59037007", "410942007"]),
    ("food", &["414285001", "418471000", "235719002"]),
    ("environment", &["426232007"]),
    ("", &["419199007", "420134006", "418038007", "609328004", "609433001", "473011001", "782197009"]),
];

pub fn allergy_category(code: &str) -> Option<&'static str> {
    ALLERGY_KINDS.iter().find(|(_, codes)| codes.contains(&code)).map(|(category, _)| *category)
}

impl Code {
    /// `None` without a system, since the same code means other things elsewhere.
    pub fn new(system: &str, code: &str) -> Option<Self> {
        let (system, code) = (system_name(system.trim()), code.trim());
        let known = Self::known_system(system.trim_start_matches("urn:oid:"));
        let is_placeholder = PLACEHOLDERS.contains(&code.to_lowercase().as_str())
            || PLACEHOLDER_SYSTEMS.iter().any(|name| system.ends_with(name));
        (!system.is_empty() && !code.is_empty() && !is_placeholder)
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
            name.contains(char::is_alphanumeric)
                && !["unk", "unknown", "other", "n/a", "null"].contains(&name.to_lowercase().as_str())
        };
        let is_code = |name: &&String| codes.iter().any(|known| known.code == **name);
        let names = Vec::from_iter(names.into_iter().map(|name| words::line(&name)).filter(is_useful));
        // A laboratory's `INR` is both.
        let is_word = |name: &&String| !name.contains(|c: char| c.is_ascii_digit());
        let name = names.iter().find(|name| !is_code(name)).or_else(|| names.iter().find(is_word)).cloned();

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
