//! A gateway's look-up: a number and a birth date go in, and only an address comes out.

use serde::{Deserialize, Serialize};

use crate::Invalid;
use crate::identity::{Identity, Number};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Wanted {
    pub number: Number,
    /// In ISO 8601. With none, only a patient who has granted the gateway is found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub born: Option<String>,
}

impl Wanted {
    pub fn new(number: Number, born: Option<String>) -> Self {
        Self { number, born }
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Invalid> {
        let shape = |_| Invalid::new("a look-up is JSON with a `number` of `system` and `value`, and `born`");
        let Self { number, born } = serde_json::from_slice(bytes).map_err(shape)?;
        Ok(Self { number: Number::new(&number.system, &number.value)?, born })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("a look-up is JSON")
    }

    /// The birth date must be at least as exact as the enrolled one, or a year would do for a guess.
    pub fn fits(&self, identity: &Identity) -> bool {
        identity.has(&self.number) && self.born.as_ref().is_none_or(|born| born.starts_with(&identity.born))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Match {
    pub patient: String,
    /// As the chain shows it. The match holds for as long as that stays.
    pub identity_version: u64,
}

impl Match {
    pub fn new(patient: crate::PatientId, identity_version: u64) -> Self {
        Self { patient: patient.to_string(), identity_version }
    }
}

#[test]
fn a_birth_date_agrees_only_if_it_is_as_exact_as_the_enrolled_one() {
    let number: Number = "mrn|12".parse().unwrap();
    let fits = |enrolled, asked: &str, born: &str| {
        let identity = Identity::new("Sample", "", enrolled, "", std::slice::from_ref(&number)).unwrap();
        Wanted::new(asked.parse().unwrap(), Some(born.into())).fits(&identity)
    };
    assert!(fits("1961-03-09", "MRN|1-2", "1961-03-09") && fits("1961", "mrn|12", "1961-03-09"));
    for (asked, born) in [("mrn|12", "1961"), ("mrn|12", ""), ("mrn|12", "1961-09-03"), ("nhs|12", "1961-03-09")] {
        assert!(!fits("1961-03-09", asked, born), "{asked} {born}");
    }
}
