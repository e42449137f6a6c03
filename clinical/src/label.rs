//! What a document says of itself, as far as filing it needs: whose it is, what it is, and how it is protected.

use std::collections::BTreeSet;

use medchain_sdk::fhir::{self, system_uri};
use serde::{Deserialize, Serialize};

use crate::fact::{Code, Concept};
use crate::lineage::Lineage;
use crate::person::{Id, Person};
use crate::{date, words};

const MAX_TITLE_CHARS: usize = 200;
const MAX_CODES: usize = 1000;
const MAX_CODE_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Format {
    Hl7,
    Dicom,
    Cda,
    Fhir,
}

impl Format {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Hl7 => "x-application/hl7-v2+er7",
            Self::Dicom => "application/dicom",
            Self::Cda => "application/cda+xml",
            Self::Fhir => fhir::MEDIA_TYPE,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Subject {
    /// The system is empty for a record number that names no authority.
    pub numbers: Vec<Id>,
    /// A day at most. One that cannot be read stays as it was written, so that it agrees with nobody's.
    pub born: String,
    pub name: String,
}

impl Subject {
    /// `born` is as it was written.
    pub(crate) fn new(person: Person, born: &str) -> Self {
        let born = words::first([date::day(&person.born), &format!("{:.40}", words::line(born))]);
        Self { name: person.name(), numbers: person.ids, born }
    }

    pub(crate) fn add_bare_number(&mut self, value: &str) {
        if !value.is_empty() {
            self.numbers.push(Id { system: String::new(), value: format!("{:.200}", words::line(value)) });
        }
    }
}

/// Why only a person can say what becomes of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Obstacle {
    Merge,
    SeveralPeople,
    /// A confidentiality mark that would hide it from its patient.
    Mark(String),
    Unreadable(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub format: Format,
    /// How its sender knows it: a control ID, a UID or a document's ID.
    pub reference: String,
    pub subject: Subject,
    pub obstacle: Option<Obstacle>,
    pub title: String,
    /// Allergies and alerts in an image's header, which the chart cannot read once it is in an archive.
    pub alerts: String,
    pub date: String,
    /// As `SYSTEM|CODE`, of a known system.
    pub code: Option<String>,
    /// Every such code in it that the catalogue may have a category for.
    pub codes: BTreeSet<String>,
    /// Those that its codes and marks imply.
    pub categories: BTreeSet<String>,
    /// That of most documents of its kind, for where nothing else says.
    pub usual_category: Option<String>,
    pub restricted: bool,
    pub lineage: Lineage,
    /// The study of an image, which is filed with that study's others.
    pub study: Option<String>,
}

impl Label {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            reference: String::new(),
            subject: Subject::default(),
            obstacle: None,
            title: String::new(),
            alerts: String::new(),
            date: String::new(),
            code: None,
            codes: BTreeSet::new(),
            categories: BTreeSet::new(),
            usual_category: None,
            restricted: false,
            lineage: Lineage::default(),
            study: None,
        }
    }

    /// Several people outrank the rest, since no one record may be given that document.
    pub fn obstruct(&mut self, obstacle: Obstacle) {
        if self.obstacle.is_none() || obstacle == Obstacle::SeveralPeople {
            self.obstacle = Some(obstacle);
        }
    }

    /// A confidentiality code. One that is not known restricts.
    pub(crate) fn mark(&mut self, system: Option<&str>, code: &str) {
        match fhir::label(system, code) {
            _ if code.is_empty() => {}
            fhir::Label::Harmless | fhir::Label::Normal => {}
            fhir::Label::Restricted => self.restricted = true,
            fhir::Label::Psychiatric => {
                self.restricted = true;
                self.categories.insert("mental-health".into());
            }
            fhir::Label::Impossible => {
                self.restricted = true;
                self.obstruct(Obstacle::Mark(code.into()));
            }
        }
    }

    pub(crate) fn imply(&mut self, system: &str, code: &str) {
        self.categories.extend(fhir::category_for(Some(&system_uri(system)), code).map(str::to_owned));
    }

    /// Something that it is about, whose category it then has. Gives the code, if its system is known.
    pub(crate) fn concerns(&mut self, concept: &Concept) -> Option<String> {
        let Code { system, code } = concept.code.as_ref()?;
        self.imply(system, code);
        let written =
            Code::known_system(system).filter(|_| code.len() <= MAX_CODE_BYTES).map(|_| format!("{system}|{code}"))?;
        if self.codes.len() < MAX_CODES {
            self.codes.insert(written.clone());
        }
        Some(written)
    }

    /// What it is. A document of several kinds has all their categories, and no code.
    pub(crate) fn classify(&mut self, kinds: &[Concept]) {
        let mut codes = BTreeSet::from_iter(kinds.iter().map(|kind| self.concerns(kind)));
        self.code = codes.pop_first().flatten().filter(|_| codes.is_empty());
    }

    /// Within what metadata can hold.
    pub(crate) fn tidied(self) -> Self {
        let cut = |text: &str| format!("{:.MAX_TITLE_CHARS$}", words::line(text));
        Self { title: cut(&self.title), alerts: cut(&self.alerts), reference: cut(&self.reference), ..self }
    }
}
