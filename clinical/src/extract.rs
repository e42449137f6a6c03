//! What a format's reader fills in.

use std::collections::{BTreeMap, BTreeSet};

use crate::fact::{Code, Fact, Section};
use crate::person::Person;
use crate::{absence, words};

/// All that was read of one document.
#[derive(Clone, Debug)]
pub struct Extract {
    pub facts: Vec<Fact>,
    /// What was not understood, each with how often.
    pub gaps: BTreeMap<String, usize>,
    pub person: Person,
    /// Where it is about several, and nothing says which is the patient.
    pub others: Vec<Person>,
    pub is_machine_readable: bool,
    /// Of the facts' text. Many entries can each repeat one long note.
    bytes: usize,
}

impl Default for Extract {
    fn default() -> Self {
        Self {
            facts: Vec::new(),
            gaps: BTreeMap::new(),
            person: Person::default(),
            others: Vec::new(),
            is_machine_readable: true,
            bytes: 0,
        }
    }
}

impl Extract {
    const MAX_FACTS: usize = 50_000;
    const MAX_BYTES: usize = 16 << 20;
    const MAX_PEOPLE: usize = 16;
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

    pub fn about_several(&mut self, people: impl IntoIterator<Item = Person>) {
        self.others = people.into_iter().take(Self::MAX_PEOPLE).collect();
        self.gap("it is about several people, and nothing says which is the patient, so none of it was used");
    }

    /// A reader asks before each entry, and stops if so.
    pub fn is_full(&mut self) -> bool {
        let is_full = self.facts.len() >= Self::MAX_FACTS || self.bytes > Self::MAX_BYTES;
        if is_full {
            let limits = format!("{} facts or {} MiB of them", Self::MAX_FACTS, Self::MAX_BYTES >> 20);
            self.gaps.insert(format!("it has over {limits}, and the rest was not read"), 1);
        }
        is_full
    }

    /// Counts text that is kept for a later fact.
    pub fn spend(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    /// A fact with no name is still shown, since an unnamed allergy is still an allergy.
    pub fn add(&mut self, mut fact: Fact) {
        if self.is_full() {
            return;
        }
        self.spend(fact.bytes());
        if !fact.denies_all && absence::mark(&mut fact) {
            return self.gap(format!("it has no information on {}", fact.section.name()));
        }
        // Two reports can share their name and their day.
        if fact.identity.is_empty() && fact.section != Section::Conclusions {
            fact.identity = fact.likeness();
        }
        if fact.concept.name.is_empty() && !fact.is_withdrawn {
            self.gap(format!("an entry among its {} has no name", fact.section.name()));
        }
        self.facts.push(fact);
    }

    /// A code that one document gives to several names is not trusted to join them. A standard's test code still is.
    pub fn drop_shared_codes(&mut self) {
        let mut names = BTreeMap::<_, BTreeSet<_>>::new();
        for fact in &self.facts {
            let is_trusted =
                |code: &Code| fact.section == Section::Results && Code::known_system(&code.system).is_some();
            if let Some(code) = fact.concept.code.clone().filter(|code| !is_trusted(code)) {
                names.entry((fact.section, code)).or_default().insert(fact.concept.name.to_lowercase());
            }
        }
        for Fact { section, concept, .. } in &mut self.facts {
            concept.code.take_if(|code| names.get(&(*section, code.clone())).is_some_and(|names| names.len() > 1));
        }
    }

    /// A date that cannot be read is unknown, and a gap.
    pub fn date(&mut self, written: &str, parse: fn(&str) -> Option<String>) -> String {
        // Databases put their first or last year for "unknown" and "never".
        if written.trim().is_empty() || ["0001", "1753", "9999"].iter().any(|year| written.trim().starts_with(year)) {
            return String::new();
        }
        parse(written).unwrap_or_else(|| {
            self.gap(format!("the date \"{written:.40}\" cannot be read"));
            String::new()
        })
    }
}
