//! What one document says, whatever its format.

use serde::{Deserialize, Serialize};

pub use crate::concept::{Code, Concept};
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

impl Section {
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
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
    /// It is in a document that the patient added.
    Unconfirmed,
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

    /// What it denies or calls over stays in words, since "unconfirmed" alone would turn "no allergy" into one.
    fn what_it_said(&self) -> &'static str {
        match (self.state, self.measurement.status) {
            (_, Status::Cancelled) => ", and was cancelled",
            (State::Negated, _) => ", and says that this is NOT so",
            (State::Past, _) if self.section <= Section::Problems => ", and says that this is over",
            _ => "",
        }
    }

    pub(crate) fn doubt_whose(&mut self) {
        self.doubt(&format!(
            "MAY BE SOMEONE ELSE'S: its document differs on who the patient is{}",
            self.what_it_said()
        ));
    }

    /// No clinician vouches for it. What its document says of its standing stays in words.
    pub(crate) fn take_as_patients(&mut self) {
        let (said, status) = match self.measurement.status {
            // Its name says "none known", and its code would say so to a machine.
            _ if self.denies_all => ("", Status::Unconfirmed),
            void @ (Status::Cancelled | Status::Replaced) => ("", void),
            Status::Unclear => (self.what_it_said(), Status::Unclear),
            Status::Preliminary => (", and calls this preliminary", Status::Unconfirmed),
            Status::Corrected => (", and calls this a correction", Status::Unconfirmed),
            _ => (self.what_it_said(), Status::Unconfirmed),
        };
        self.concept.code.take_if(|_| self.denies_all);
        self.doubt(&format!("its document was ADDED BY THE PATIENT{said}"));
        (self.measurement.status, self.identity) = (status, String::new());
    }

    /// The last time at which it is known to have held.
    pub(crate) fn as_of(&self) -> &str {
        let ended = if self.state == State::Past { self.ends.as_str() } else { "" };
        [&self.date, &self.stated, ended].into_iter().max_by_key(|date| date::instant(date)).unwrap_or_default()
    }

    /// Stands in for an identifier where it has none: the same thing, at the same time, with the same value.
    pub(crate) fn likeness(&self) -> String {
        let is_lasting = matches!(self.section, Section::Allergies | Section::Problems);
        let name = self.concept.name.to_lowercase();
        let parts = [name.as_str(), if is_lasting { "" } else { &self.date }, &self.measurement.value];
        format!("{:.300}", parts.join("|"))
    }

    pub(crate) fn bytes(&self) -> usize {
        let Measurement { value, flag, range, .. } = &self.measurement;
        let code = self.concept.code.as_ref().map_or(0, |code| code.system.len() + code.code.len());
        let texts = [&self.concept.name, &self.detail, &self.identity, &self.category, &self.dose, value, flag, range];
        code + texts.map(String::len).iter().sum::<usize>()
    }
}
