use std::fmt;

use serde::{Deserialize, Serialize};

/// The version that a fact comes from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub document_id: String,
    pub version: u64,
    pub hospital_id: u64,
    /// Such as `superseded`, or empty.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub marks: String,
    /// The patient added it. Its facts are merged apart from the clinicians'.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub by_patient: bool,
}

impl Source {
    pub fn new(document_id: &str, version: u64, hospital_id: u64) -> Self {
        Self { document_id: document_id.into(), version, hospital_id, marks: String::new(), by_patient: false }
    }

    /// A longer number is a greater one.
    fn place(&self) -> (usize, &str, u64, u64, &str) {
        (self.document_id.len(), &self.document_id, self.version, self.hospital_id, &self.marks)
    }
}

impl Ord for Source {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.place().cmp(&other.place())
    }
}

impl PartialOrd for Source {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, hospital {}", self.document_id, self.hospital_id)?;
        if self.marks.is_empty() { Ok(()) } else { write!(f, " ({})", self.marks.to_uppercase()) }
    }
}

/// The newest few, and how many more there are.
pub fn listed(sources: &[Source]) -> String {
    const NAMED: usize = 3;
    let named = Vec::from_iter(sources.iter().rev().take(NAMED).map(Source::to_string)).join("; ");
    if sources.len() > NAMED { format!("{named}; and {} more", sources.len() - NAMED) } else { named }
}
