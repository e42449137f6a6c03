//! Observations, under the order or the document that they belong to.

use std::collections::BTreeMap;

use super::passage::{Passage, is_part_of_a_report};
use super::segment::{Message, Segment};
use super::value::{flags, shown, status, unit};
use crate::date::from_compact;
use crate::extract::Extract;
use crate::fact::{Concept, Fact, Measurement, Section, State, Status};
use crate::words::{self, first, join, labelled};

/// How a vaccine was paid for, and which leaflet was handed over.
const PAPERWORK: &[&str] = &["30963-3", "64994-7", "69764-9", "29769-7", "29768-9", "30956-7", "38890-0"];

/// What the observations that follow have in common.
#[derive(Default)]
pub struct Order {
    is_document: bool,
    name: String,
    placed: String,
    filler: String,
    date: String,
    issued: String,
    status: Status,
    notes: String,
    /// Lines of text that may go on in the next segment.
    text: Option<Passage>,
    /// What a culture grew, by OBX-4. Under an empty key, that of the result which this order follows up.
    organisms: BTreeMap<String, String>,
    has_observations: bool,
}

impl Order {
    pub fn new(message: &Message) -> Self {
        Self { is_document: message.first("MSH").at(9, 1) == "MDM", ..Self::default() }
    }

    pub fn begin(&mut self, message: &Message, segment: Segment, notes: String, extract: &mut Extract) {
        if segment.name() == "TXA" && !self.is_document {
            return;
        }
        self.finish(extract);
        // An OBR may leave its numbers to the ORC before it.
        let placed = std::mem::take(&mut self.placed);
        *self = Self { notes, ..Self::new(message) };
        let mut date = |field| extract.date(&segment.at(field, 1), from_compact);

        match segment.name() {
            "OBR" => {
                (self.name, self.date, self.issued) = (segment.names(4), date(7), date(22));
                // In a report's status, `A` says that only some results are there.
                self.status = status(&segment.at(25, 1).replace('A', "P")).unwrap_or_default();
                self.filler = labelled(
                    segment.sender(),
                    labelled(&segment.at(4, 1), first([segment.at(3, 1), placed, segment.at(2, 1)])),
                );
                self.organisms.insert(String::new(), segment.at(26, 3));
                let about =
                    [labelled("of", segment.at(26, 3)), labelled("specimen:", segment.at(15, 1).replace('&', " "))];
                self.notes = join(about.into_iter().chain([std::mem::take(&mut self.notes)]), "; ");
            }
            "TXA" => {
                // A replacement names the document that it replaces.
                self.filler = labelled(segment.sender(), first([segment.at(13, 1), segment.at(12, 1)]));
                (self.name, self.date) = (first([segment.all(25), segment.names(2)]), first([date(4), date(6)]));
                self.status = match (
                    message.first("MSH").at(9, 2).as_str(),
                    segment.at(19, 1).as_str(),
                    segment.at(17, 1).as_str(),
                ) {
                    ("T11", ..) | (_, "CA" | "OB", _) => Status::Cancelled,
                    // It is not yet released for care.
                    (_, "UN", _) => Status::Preliminary,
                    (.., "AU" | "LA" | "") => Status::Final,
                    _ => Status::Preliminary,
                };
            }
            _ => self.placed = first([segment.at(3, 1), segment.at(2, 1)]),
        }
    }

    pub fn take_specimen(&mut self, specimen: Option<Segment>, extract: &mut Extract) {
        let Some(specimen) = specimen else { return };
        let about = join([specimen.names(4), specimen.names(24), labelled("rejected:", specimen.names(21))], ", ");
        self.notes = join([&labelled("specimen:", about), &self.notes], "; ");
        if self.date.is_empty() {
            self.date = extract.date(specimen.at(17, 1).split('&').next().unwrap_or_default(), from_compact);
        }
    }

    /// A susceptibility holds for one organism, so that is part of its name.
    fn test(&mut self, observation: Segment, value: &str) -> Concept {
        let (concept, group) = (observation.concept(3), observation.at(4, 1));
        if ["bacteria", "organism", "fungus", "isolate"].iter().any(|word| words::mentions(&concept.name, word)) {
            self.organisms.insert(group.clone(), value.into());
        }
        let organism = first([&group, ""].iter().filter_map(|group| self.organisms.get(*group)));
        match observation.at(8, 1).as_str() {
            "S" | "I" | "R" if !organism.is_empty() => Concept::named(&format!("{}, for {organism}", concept.name)),
            _ if concept.name.is_empty() => Concept::named(&self.name),
            _ => concept,
        }
    }

    pub fn observe(&mut self, observation: Segment, notes: String, extract: &mut Extract) {
        self.has_observations = true;
        if PAPERWORK.contains(&observation.at(3, 1).as_str()) {
            return;
        }
        let (kind, written, concept) = (observation.at(2, 1), observation.at(11, 1), observation.concept(3));
        let Some(values) = observation.values(5).map(|value| shown(&kind, value)).collect::<Option<Vec<_>>>() else {
            return extract.gap(format!(
                "a value of type {kind:.10} is not read: {:.80}",
                first([&concept.name, &self.name, "it has no name"])
            ));
        };

        let is_report = self.is_document || is_part_of_a_report(&concept);
        let is_text =
            (matches!(kind.as_str(), "TX" | "FT") || is_report && kind == "ST") && unit(observation).is_empty();
        let value = words::quantity(&words::line(&values.join(if is_text { " " } else { ", " })), &unit(observation));
        let mut fact = Fact::new(Section::Results, self.test(observation, &value), State::Current);
        fact.date = first([extract.date(&observation.at(14, 1), from_compact), self.date.clone()]);
        fact.stated.clone_from(&self.issued);
        fact.identity = labelled(&observation.at(4, 1), &self.filler);
        let is_continued = is_text && self.text.is_some();
        fact.note([notes.as_str(), if is_continued { "" } else { &self.notes }]);

        let status = match (status(&written), self.status) {
            (_, Status::Cancelled) => Status::Cancelled,
            (Some(Status::Unknown), whole) => whole,
            (Some(_), Status::Preliminary) if self.is_document => Status::Preliminary,
            (own, _) => own.unwrap_or_default(),
        };
        fact.measurement = Measurement { value, status, flag: flags(observation), range: observation.all(7) };
        if self::status(&written).is_none() {
            fact.doubt(&format!("MEANING UNCLEAR: the status \"{written:.10}\" may change it"));
            extract
                .gap(format!("the status \"{written:.10}\" was not understood, so the entry is shown as unconfirmed"));
        }

        match &mut self.text {
            Some(text) if is_text && text.goes_on_with(&fact) => {
                extract.spend(fact.bytes());
                text.push(fact);
            }
            _ => {
                self.end_text(extract);
                if is_continued {
                    fact.note([&self.notes]);
                }
                if is_text { self.text = Some(Passage::new(fact)) } else { extract.add(fact) }
            }
        }
    }

    fn end_text(&mut self, extract: &mut Extract) {
        if let Some(text) = self.text.take() {
            extract.add(text.into_fact(&self.name, self.is_document));
        }
    }

    /// An order with no observation may be what cancels an earlier one's results.
    pub fn finish(&mut self, extract: &mut Extract) {
        self.end_text(extract);
        if !self.has_observations && (self.status == Status::Cancelled || !self.notes.is_empty()) {
            let what = if self.status == Status::Cancelled {
                "is cancelled, so earlier results of it may not hold"
            } else {
                "has only a note"
            };
            extract.gap(join(
                [format!("the order or document {:.80} {what}", self.name), format!("{:.300}", self.notes)],
                ": ",
            ));
        }
    }
}
