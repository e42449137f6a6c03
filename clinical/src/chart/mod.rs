//! Merges the facts of many documents into one chart.
//!
//! The portal merges in the same way, and `tests/fixtures/chart/merged.jsonl` holds the two together.
//!
//! Order: `said`, `state`, `lists`, `results`, `whose`.

mod lists;
mod results;
mod said;
mod state;
mod whose;

use std::collections::BTreeMap;

pub use lists::Entry;
use medchain_sdk::identity::Identity;
use medchain_sdk::proto::catalogue;
pub use results::{Reading, Test};
use serde::Serialize;
pub use whose::Enrolment;

use self::said::Said;
use crate::fact::Section;
use crate::findings::Findings;
use crate::source::Source;
use crate::words;

/// What an empty section says. It is never "none".
pub const NONE_RECORDED: &str = "none recorded in the documents read";
/// For every reader but the patient, whether or not anything is kept from them.
pub const MAY_BE_PARTIAL: &str = "This chart may be partial: it is drawn only from the documents that you may read.";

/// Whom a chart is made for.
#[derive(Clone, Copy, PartialEq)]
pub enum Reader {
    Patient,
    Other,
}

/// Something that the chart does not hold.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Gap {
    /// Empty for a whole hospital.
    pub document_id: String,
    pub hospital_id: u64,
    pub reason: String,
}

/// What is known of one patient. Its JSON is that of `medchain report`.
#[derive(Debug, Serialize)]
pub struct Chart {
    /// `MAY_BE_PARTIAL`, or empty for the patient.
    pub notice: &'static str,
    /// Who the patient is, at each hospital that was read and has enrolled them.
    pub identities: Vec<Enrolment>,
    pub gaps: Vec<Gap>,
    pub allergies: Vec<Entry>,
    pub medications: Vec<Entry>,
    pub problems: Vec<Entry>,
    #[serde(rename = "items")]
    pub results: Vec<Test>,
    pub procedures: Vec<Entry>,
    pub immunizations: Vec<Entry>,
    pub visits: Vec<Entry>,
    pub conclusions: Vec<Entry>,
}

/// A chart in the making. The order in which documents are added makes no difference.
#[derive(Default)]
pub struct Draft {
    catalogue: Vec<catalogue::Entry>,
    identities: Vec<Enrolment>,
    documents: Vec<Findings>,
    gaps: Vec<Gap>,
}

impl Draft {
    /// The catalogue names the tests that it has.
    pub fn new(catalogue: Vec<catalogue::Entry>) -> Self {
        Self { catalogue, ..Self::default() }
    }

    /// A gap that is no one document's.
    pub fn lack(&mut self, hospital_id: u64, reason: &str) {
        self.gaps.push(Gap { document_id: String::new(), hospital_id, reason: words::line(reason) });
    }

    /// For a hospital that holds documents, and was not read.
    pub fn lack_hospital(&mut self, hospital_id: u64, why: &str) {
        self.lack(hospital_id, &format!("hospital {hospital_id} holds documents, and was not read: {why}"));
    }

    /// For a hospital that answered while it was cut off from the chain.
    pub fn lack_chain(&mut self, hospital_id: u64) {
        let lack = "other hospitals, and what was written since, may be missing";
        self.lack(hospital_id, &format!("hospital {hospital_id} is cut off from the chain: {lack}"));
    }

    fn add_gap(&mut self, source: &Source, reason: String) {
        self.gaps.push(Gap { document_id: source.document_id.clone(), hospital_id: source.hospital_id, reason });
    }

    pub fn enrolled(&mut self, hospital_id: u64, identity: Identity) {
        self.identities.push(Enrolment { hospital_id, identity });
    }

    /// For a hospital that has enrolled the patient, and did not say as whom.
    pub fn lack_identity(&mut self, hospital_id: u64, why: &str) {
        self.lack(hospital_id, &format!("hospital {hospital_id} did not say who the patient is: {why}"));
    }

    /// Takes those of a document's newest version.
    pub fn add(&mut self, findings: Findings) {
        self.documents.push(findings);
    }

    /// Sorts the facts by section, once it is known whose they are.
    fn gather(&mut self) -> BTreeMap<Section, Vec<Said>> {
        self.identities.sort_by_cached_key(|one| (one.hospital_id, one.identity.to_string()));
        self.identities.dedup();
        for (hospital_id, reason) in whose::disagreements(&self.identities) {
            self.lack(hospital_id, &reason);
        }
        whose::check(&mut self.documents, &self.identities);

        let mut said = BTreeMap::<_, Vec<_>>::new();
        for Findings { source, gaps, facts, .. } in std::mem::take(&mut self.documents) {
            gaps.into_iter().for_each(|reason| self.add_gap(&source, reason));
            for fact in facts {
                said.entry(fact.section).or_default().push(Said { fact, source: source.clone() });
            }
        }
        said
    }

    /// `today` is a date in ISO 8601. A course of medication that ended before it is past.
    pub fn finish(mut self, today: &str, reader: Reader) -> Chart {
        let mut by_section = self.gather();
        self.gaps.sort_by_cached_key(|gap| {
            (gap.document_id.len(), gap.document_id.clone(), gap.hospital_id, gap.reason.clone())
        });

        let mut take = |section| {
            let mut said = by_section.remove(&section).unwrap_or_default();
            said.sort_by(|one, other| one.source.cmp(&other.source));
            said
        };
        let results = take(Section::Results);
        let mut list = |section| lists::merge(section, take(section), today);
        Chart {
            notice: if reader == Reader::Patient { "" } else { MAY_BE_PARTIAL },
            allergies: list(Section::Allergies),
            medications: list(Section::Medications),
            problems: list(Section::Problems),
            procedures: list(Section::Procedures),
            immunizations: list(Section::Immunizations),
            visits: list(Section::Visits),
            conclusions: list(Section::Conclusions),
            results: results::merge(results, &self.catalogue),
            identities: self.identities,
            gaps: self.gaps,
        }
    }
}

impl Chart {
    /// The gaps for a person to read: whole hospitals first, and then each reason once, with its documents.
    pub fn gaps_in_words(&self) -> Vec<String> {
        let mut by_reason = BTreeMap::<_, Vec<_>>::new();
        for gap in &self.gaps {
            by_reason.entry((!gap.document_id.is_empty(), &gap.reason)).or_default().push(&gap.document_id);
        }
        by_reason.into_iter().map(|((_, reason), ids)| words::join([&words::join(ids, ", "), reason], ": ")).collect()
    }

    /// Each list with its heading, in the order of showing. The results belong after the first three.
    pub fn lists(&self) -> [(&'static str, &[Entry]); 7] {
        [
            ("Allergies", &self.allergies),
            ("Medication", &self.medications),
            ("Problems", &self.problems),
            ("Procedures", &self.procedures),
            ("Immunizations", &self.immunizations),
            ("Visits", &self.visits),
            ("Conclusions", &self.conclusions),
        ]
    }
}
