//! What a format's reader fills in.

use std::collections::BTreeMap;

use crate::fact::Fact;
use crate::words;

/// All that was read of one document.
#[derive(Clone, Debug)]
pub struct Extract {
    pub facts: Vec<Fact>,
    /// What was not understood, each with how often.
    pub gaps: BTreeMap<String, usize>,
    /// The date of birth that it gives its patient.
    pub born: String,
    pub is_machine_readable: bool,
}

impl Default for Extract {
    fn default() -> Self {
        Self { facts: Vec::new(), gaps: BTreeMap::new(), born: String::new(), is_machine_readable: true }
    }
}

impl Extract {
    const MAX_FACTS: usize = 50_000;
    const MAX_GAPS: usize = 100;

    pub fn gap(&mut self, reason: impl AsRef<str>) {
        let reason = words::line(reason.as_ref());
        let has_room = self.gaps.len() < Self::MAX_GAPS || self.gaps.contains_key(&reason);
        *self.gaps.entry(if has_room { reason } else { "there are further gaps".into() }).or_default() += 1;
    }

    pub fn not_machine_readable(&mut self) {
        self.is_machine_readable = false;
        self.gap("it is not machine-readable; open it to read it");
    }

    /// A fact with no name is still shown, since an unnamed allergy is still an allergy.
    pub fn add(&mut self, mut fact: Fact) {
        if self.facts.len() == Self::MAX_FACTS {
            return self.gap(format!("an entry past the limit of {} was not read", Self::MAX_FACTS));
        }
        if !fact.denies_all {
            fact.mark_absence();
        }
        if fact.concept.name.is_empty() && !fact.is_withdrawn {
            self.gap(format!("an entry among its {} has no name", format!("{:?}", fact.section).to_lowercase()));
        }
        self.facts.push(fact);
    }

    /// A date that cannot be read is unknown, and a gap.
    pub fn date(&mut self, written: &str, parse: fn(&str) -> Option<String>) -> String {
        if written.trim().is_empty() {
            return String::new();
        }
        parse(written).unwrap_or_else(|| {
            self.gap(format!("the date \"{written:.40}\" cannot be read"));
            String::new()
        })
    }
}
