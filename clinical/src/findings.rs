//! What one version gives the chart: its content, read in the light of its metadata.

use medchain_sdk::category;
use medchain_sdk::many::{MAX_BYTES, is_media};
use medchain_sdk::metadata::{self, Metadata, split_code};
use serde::{Deserialize, Serialize};

use crate::extract::Extract;
use crate::fact::{Code, Concept, Fact, Measurement, Section, State, Status};
use crate::person::Person;
use crate::source::Source;
use crate::words::{first, line};
use crate::{ccda, date, dicom, fhir, hl7, text};

/// They depend on nothing but the version, so a hospital's can be compared with a client's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    pub source: Source,
    pub(crate) person: Person,
    pub(crate) gaps: Vec<String>,
    pub(crate) facts: Vec<Fact>,
}

impl Findings {
    /// It never fails: what it cannot read is among the gaps. `content` is `None` where `many::has_content` leaves it out.
    pub fn of(mut source: Source, patient: &str, metadata: &Metadata, content: Option<&[u8]>) -> Self {
        source.marks = metadata::marks(&Metadata { restricted: None, ..metadata.clone() }).join(", ");
        source.by_patient = metadata.by_patient();
        let mut extract = Extract::default();
        // A document that was filed afresh may name its patient's former address.
        let patient = if metadata.provenance.is_some() { "" } else { patient };
        match content {
            _ if metadata.retraction() => return Self { gaps: Vec::new(), ..Self::lacking(source, "") },
            Some(content) if content.len() as u64 <= MAX_BYTES => extract = read_safely(content, patient),
            _ if is_media(metadata) => extract.not_machine_readable(),
            _ => extract.gap(format!("it is over {} MiB, and was not read", MAX_BYTES >> 20)),
        }

        extract.drop_shared_codes();
        let Extract { mut facts, gaps, person, is_machine_readable, .. } = extract;
        date_by_author(&mut facts, metadata);
        if !is_machine_readable || facts.is_empty() {
            facts.extend(study(metadata).or_else(|| pointer(metadata, &source)));
        }
        facts.iter_mut().for_each(|fact| qualify(fact, metadata));
        if source.by_patient {
            facts.retain(|fact| !fact.is_withdrawn);
            facts.iter_mut().for_each(Fact::take_as_patients);
        }

        let counted = |(reason, count)| if count > 1 { format!("{reason} ({count} times)") } else { reason };
        Self { source, person, gaps: gaps.into_iter().map(counted).collect(), facts }
    }

    /// For a version that could not be had.
    pub fn lacking(source: Source, why: &str) -> Self {
        Self {
            source,
            person: Person::default(),
            gaps: vec![line(&format!("it was not read: {why}"))],
            facts: Vec::new(),
        }
    }

    /// Of its text.
    pub fn bytes(&self) -> usize {
        self.facts.iter().map(Fact::bytes).chain(self.gaps.iter().map(String::len)).sum()
    }

    pub fn count(&self) -> usize {
        self.facts.len()
    }
}

/// Whom a document names as its patient, for a check before it is filed. Of a DICOM file, the start is enough.
pub fn people_in(content: &[u8], patient: &str) -> Vec<Person> {
    let Extract { person, mut others, .. } = read_safely(content, patient);
    others.push(person);
    others.retain(|person| *person != Person::default());
    others
}

/// A parser that panics on one document costs the chart that document, and no more.
fn read_safely(content: &[u8], patient: &str) -> Extract {
    std::panic::catch_unwind(|| read(content, patient)).unwrap_or_else(|_| {
        let mut extract = Extract::default();
        extract.gap("its reader failed on it, so none of it was used");
        extract
    })
}

/// Knows the format by the content.
pub(crate) fn read(content: &[u8], patient: &str) -> Extract {
    let mut extract = Extract::default();
    if dicom::is_dicom(content) {
        dicom::read(content, &mut extract);
        return extract;
    }

    let decoded = text::decode(content);
    let text = decoded.text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    match text.as_bytes() {
        [b'{', ..] => fhir::read(text, patient, &mut extract),
        [b'<', ..] => ccda::read(text, &mut extract),
        _ if hl7::is_hl7(text) => hl7::read(text, &mut extract),
        _ => extract.not_machine_readable(),
    }
    if decoded.is_guessed && extract.is_machine_readable {
        extract.gap("its character set is not the one that it states, so letters and units such as µ may be wrong");
    }
    extract
}

fn filed_date(metadata: &Metadata) -> String {
    metadata.date.as_deref().and_then(date::checked).unwrap_or_default()
}

/// The date that an author files a lone result under is that result's. A summary's date is not its entries'.
fn date_by_author(facts: &mut [Fact], metadata: &Metadata) {
    // A FHIR sender's date may be only that of its index entry.
    if let ([fact], None) = (facts, &metadata.resource_hash)
        && fact.section == Section::Results
        && fact.date.is_empty()
        && !filed_date(metadata).is_empty()
    {
        fact.date = filed_date(metadata);
        fact.note(["dated by its document"]);
    }
}

/// An archive of images is not opened, and still the chart must say that the study was done.
fn study(metadata: &Metadata) -> Option<Fact> {
    let is_study = metadata::essence(&metadata.content_type) == "application/zip"
        && category::named(metadata.category.as_deref()).contains("imaging");
    let fact =
        Fact::new(Section::Procedures, Concept::named(metadata.title.as_deref().filter(|_| is_study)?), State::Past);
    Some(Fact { date: filed_date(metadata), ..fact })
}

/// A coded document with no value inside, such as a PDF, is a result all the same.
fn pointer(metadata: &Metadata, source: &Source) -> Option<Fact> {
    let (system, code) = split_code(metadata.code.as_deref()?);
    let code = Code { system: system.map(str::to_uppercase).unwrap_or_default(), code: code.into() };
    let title = first([&metadata.title, &metadata.filename].into_iter().flatten().chain([&source.document_id]));

    let concept = Concept { name: code.code.clone(), code: Some(code) };
    let measurement = Measurement { value: format!("see {title}"), ..Measurement::default() };
    Some(Fact { date: filed_date(metadata), measurement, ..Fact::new(Section::Results, concept, State::Current) })
}

/// Nothing in a superseded or unfinished document counts as settled.
fn qualify(fact: &mut Fact, metadata: &Metadata) {
    let (status, word) = match metadata.doc_status.as_deref() {
        _ if metadata.superseded() => (Status::Replaced, "from a superseded document"),
        Some("preliminary") => (Status::Preliminary, "from a preliminary document"),
        _ => return,
    };
    if fact.section == Section::Results {
        if fact.measurement.status != Status::Cancelled {
            fact.measurement.status = fact.measurement.status.min(status);
        }
    } else {
        fact.note([word]);
        if fact.state == State::Current || fact.section == Section::Conclusions && fact.state == State::Past {
            fact.state = State::Unconfirmed;
        }
    }
}
