//! A text that goes on over several observations.

use crate::fact::{Concept, Fact, Measurement, Section, State, Status};
use crate::words::{self, join};

/// A longer text is a report, and no value.
const MAX_VALUE_BYTES: usize = 200;
const PARTS_OF_A_REPORT: &[&str] = &["impression", "conclusion", "finding", "report", "narrative", "diagnosis"];

/// One report's impression is no later value of another's.
pub fn is_part_of_a_report(concept: &Concept) -> bool {
    PARTS_OF_A_REPORT.iter().any(|word| words::mentions(&concept.name, word))
}

/// It has at least one line.
pub struct Passage(Vec<Fact>);

impl Passage {
    pub fn new(line: Fact) -> Self {
        Self(vec![line])
    }

    pub fn goes_on_with(&self, line: &Fact) -> bool {
        self.0[0].concept == line.concept && self.0[0].measurement.status == line.measurement.status
    }

    pub fn push(&mut self, line: Fact) {
        self.0.push(line);
    }

    /// A result if it is a word or two, such as `Not detected`, and otherwise a conclusion under its order's name.
    pub fn into_fact(mut self, order: &str, is_document: bool) -> Fact {
        let text = words::line(&Vec::from_iter(self.0.iter().map(|line| line.measurement.value.as_str())).join(" "));
        let flag = join(self.0.iter().map(|line| &line.measurement.flag), ", ");
        let detail = join(self.0.iter().map(|line| &line.detail), "; ");
        let is_prose = self.0.len() > 1 || text.len() > MAX_VALUE_BYTES || text.ends_with('.') && text.contains(' ');
        let fact = self.0.swap_remove(0);
        if !is_document && !is_prose && !is_part_of_a_report(&fact.concept) {
            return fact;
        }

        let (state, word) = match fact.measurement.status {
            Status::Final | Status::Unknown => (State::Past, ""),
            Status::Corrected => (State::Past, "corrected"),
            Status::Cancelled => (State::Negated, "cancelled"),
            _ => (State::Unconfirmed, "not final"),
        };
        let concept = Concept::named(&join([order, &fact.concept.name], ": "));
        let (detail, measurement) = (join([word, &flag, &text, &detail], "; "), Measurement::default());
        Fact { section: Section::Conclusions, concept, state, detail, measurement, ..fact }
    }
}
