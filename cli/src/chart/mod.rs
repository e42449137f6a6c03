//! A patient's chart, gathered from their documents: results by type, conditions, medication and allergies.

mod fhir;
mod html;
mod json;

use std::collections::BTreeMap;

pub use html::page;
pub use json::Json;
use medchain_proto::catalogue::Entry;
use medchain_sdk::canonical::{DEPTH_CEILING, canonicalize};
use medchain_sdk::metadata::{self, Metadata, is_json, split_code};
use medchain_sdk::time;
use serde::Serialize;

const MAX_DOCUMENT_BYTES: u64 = 32 << 20;

/// Whether the chart looks inside such a document. Of any other it needs only the metadata.
pub fn reads(metadata: &Metadata, size: u64) -> bool {
    is_json(&metadata.content_type) && size <= MAX_DOCUMENT_BYTES
}

#[derive(Clone, Serialize)]
pub struct Origin {
    pub document_id: String,
    pub hospital_id: u64,
    #[serde(skip)]
    pub written: u64,
    /// Such as `superseded`, or empty.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub marks: String,
}

impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}, hospital {}", self.document_id, self.hospital_id)?;
        if self.marks.is_empty() { Ok(()) } else { write!(f, " ({})", self.marks.to_uppercase()) }
    }
}

#[derive(Clone, Serialize)]
pub struct Reading {
    pub date: String,
    pub value: String,
    #[serde(flatten)]
    pub origin: Origin,
}

fn day(date: &str) -> &str {
    date.get(..10).unwrap_or(date)
}

impl Reading {
    pub fn day(&self) -> &str {
        day(&self.date)
    }

    /// In UTC where the date has a time and an offset, so that readings from two time zones sort rightly.
    fn instant(&self) -> String {
        let in_utc = || {
            let (local, offset) =
                self.date.split_at_checked(self.date.len().checked_sub(6)?).filter(|(local, _)| local.contains('T'))?;
            let (hours, minutes) = offset.get(1..)?.split_once(':')?;
            let offset_seconds = hours.parse::<u64>().ok()? * 3600 + minutes.parse::<u64>().ok()? * 60;
            let seconds =
                humantime::parse_rfc3339_weak(local).ok()?.duration_since(std::time::UNIX_EPOCH).ok()?.as_secs();
            Some(time::rfc3339(if offset.starts_with('-') {
                seconds + offset_seconds
            } else {
                seconds.checked_sub(offset_seconds)?
            }))
        };
        in_utc().unwrap_or_else(|| self.date.clone())
    }
}

/// One type of test, with its readings from the newest on. There is at least one.
#[derive(Clone, Serialize)]
pub struct Kind {
    pub system: String,
    pub code: String,
    pub name: String,
    pub history: Vec<Reading>,
}

struct Problem {
    name: String,
    status: String,
    date: String,
    origin: Origin,
}

#[derive(Default)]
pub struct Chart {
    catalogue: Vec<Entry>,
    kinds: BTreeMap<(String, String), Kind>,
    readings: usize,
    conditions: Vec<Problem>,
    medications: Vec<Problem>,
    allergies: Vec<Problem>,
}

impl Chart {
    pub fn new(catalogue: Vec<Entry>) -> Self {
        Self { catalogue, ..Self::default() }
    }

    /// `content` is empty for a document that the chart does not read.
    pub fn add(&mut self, origin: &Origin, metadata: &Metadata, content: &[u8]) {
        if metadata.retraction() {
            return;
        }
        // Whatever is drawn from a superseded or unfinished document says so.
        let marks = metadata::marks(&Metadata { restricted: None, ..metadata.clone() }).join(", ");
        let origin = &Origin { marks, ..origin.clone() };
        let (before, date) = (self.readings, metadata.date.clone().unwrap_or_else(|| time::rfc3339(origin.written)));
        let canonical = canonicalize(content, DEPTH_CEILING).unwrap_or_default();
        if let Some(resource) = Json::parse(&canonical) {
            if fhir::is_retracted(&resource) {
                return;
            }
            self.add_resource(origin, &date, &resource, 0);
        }
        // A coded document with no value inside, such as a PDF, is a result all the same.
        if let Some((system, code)) = metadata.code.as_deref().map(split_code).filter(|_| self.readings == before) {
            let known = || self.catalogue.iter().find(|entry| entry.code == code).map(|entry| entry.system.clone());
            let system = system.map(str::to_uppercase).or_else(known).unwrap_or_default();
            let value = format!(
                "see {}",
                metadata.title.as_ref().or(metadata.filename.as_ref()).unwrap_or(&origin.document_id)
            );
            self.add_reading(&system, code, code.into(), Reading { date, value, origin: origin.clone() });
        }
    }

    fn add_reading(&mut self, system: &str, code: &str, name: String, reading: Reading) {
        let new = || {
            let listed = self.catalogue.iter().find(|entry| entry.system == system && entry.code == code);
            Kind {
                system: system.into(),
                code: code.into(),
                name: listed.map_or(name, |entry| entry.name.clone()),
                history: Vec::new(),
            }
        };
        self.kinds.entry((system.into(), code.into())).or_insert_with(new).history.push(reading);
        self.readings += 1;
    }

    pub fn results(&self) -> Vec<Kind> {
        let mut kinds: Vec<_> = self.kinds.values().cloned().collect();
        for kind in &mut kinds {
            kind.history.sort_by_cached_key(|reading| std::cmp::Reverse((reading.instant(), reading.origin.written)));
        }
        kinds.sort_by_key(|kind| kind.name.to_lowercase());
        kinds
    }
}
