//! Observations, under the order or the document that they belong to.

use super::segment::{Message, Segment, Value};
use crate::date::from_compact;
use crate::extract::Extract;
use crate::fact::{Concept, Fact, Measurement, Section, State, Status};
use crate::words::{self, first, join, labelled};

/// How a vaccine was paid for, and which leaflet was handed over.
const PAPERWORK: &[&str] = &["30963-3", "64994-7", "69764-9", "29769-7", "29768-9", "30956-7", "38890-0"];
/// A longer text is a report, and no value.
const MAX_VALUE_BYTES: usize = 200;

/// OBX-11 and OBR-25. `None` for a status that the standard does not have.
fn status(written: &str) -> Option<Status> {
    Some(match written {
        "F" | "U" | "V" => Status::Final,
        "C" | "A" | "B" | "M" => Status::Corrected,
        "P" | "R" | "S" | "I" | "O" => Status::Preliminary,
        "X" | "D" | "W" | "N" => Status::Cancelled,
        "" => Status::Unknown,
        _ => return None,
    })
}

/// `None` for a type that cannot be shown as text.
fn shown(kind: &str, value: Value) -> Option<String> {
    Some(match kind {
        "NM" | "ST" | "ID" | "IS" | "TM" | "TX" | "FT" | "" => value.whole(),
        "SN" => [1, 2, 3, 4].map(|component| value.at(component)).concat().trim_start_matches('=').to_owned(),
        "NR" => words::range(&value.at(1), &value.at(2)),
        "CE" | "CWE" | "CNE" | "CF" => value.concept().name,
        "DT" | "TS" | "DTM" => from_compact(&value.at(1)).unwrap_or_else(|| value.whole()),
        _ => return None,
    })
}

/// OBX-6. Senders leave the `^` of `10^9/L` unescaped, where it reads as a component's end.
fn unit(observation: Segment) -> String {
    let (code, next) = (observation.at(6, 1), observation.at(6, 2));
    if code.ends_with("10") && next.starts_with(|c: char| c.is_ascii_digit()) {
        format!("{code}^{next}")
    } else {
        first([code, next])
    }
}

/// What the observations that follow have in common.
#[derive(Default)]
pub struct Order {
    is_document: bool,
    name: String,
    filler: String,
    date: String,
    issued: String,
    status: Status,
    notes: String,
    /// Lines of text that may go on in the next segment.
    text: Option<Fact>,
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
        *self = Self { notes, ..Self::new(message) };
        let mut date = |field| extract.date(&segment.at(field, 1), from_compact);

        match segment.name() {
            "OBR" => {
                (self.name, self.date, self.issued) = (segment.names(4), date(7), date(22));
                // In a report's status, `A` says that only some results are there.
                self.status = status(&segment.at(25, 1).replace('A', "P")).unwrap_or_default();
                self.filler = labelled(
                    segment.sender(),
                    labelled(&segment.at(4, 1), first([segment.at(3, 1), segment.at(2, 1)])),
                );
                self.notes = join([labelled("of", segment.at(26, 3)), std::mem::take(&mut self.notes)], "; ");
            }
            "TXA" => {
                (self.name, self.date) = (first([segment.all(25), segment.names(2)]), first([date(4), date(6)]));
                self.status = match (
                    message.first("MSH").at(9, 2).as_str(),
                    segment.at(19, 1).as_str(),
                    segment.at(17, 1).as_str(),
                ) {
                    ("T11", ..) | (_, "CA" | "OB", _) => Status::Cancelled,
                    (.., "AU" | "LA" | "") => Status::Final,
                    _ => Status::Preliminary,
                };
            }
            _ => {}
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

        let is_text = matches!(kind.as_str(), "TX" | "FT") || self.is_document && kind == "ST";
        let value = match words::line(&values.join(if is_text { " " } else { ", " })) {
            text if is_text => text,
            number => words::quantity(&number, &unit(observation)),
        };
        let mut fact = Fact::new(Section::Results, concept.or(|| Concept::named(&self.name)), State::Current);
        fact.date = first([extract.date(&observation.at(14, 1), from_compact), self.date.clone()]);
        fact.stated.clone_from(&self.issued);
        fact.identity = labelled(&observation.at(4, 1), &self.filler);
        fact.note([notes, self.notes.clone()]);

        let status = match (status(&written), self.status) {
            (_, Status::Cancelled) => Status::Cancelled,
            (Some(Status::Unknown), whole) => whole,
            (Some(_), Status::Preliminary) if self.is_document => Status::Preliminary,
            (own, _) => own.unwrap_or_default(),
        };
        let flag =
            |flag: Value| words::flag(&flag.at(1)).map_or_else(|| first([flag.at(2), flag.at(1)]), str::to_owned);
        fact.measurement =
            Measurement { value, status, flag: join(observation.values(8).map(flag), ", "), range: observation.all(7) };
        if self::status(&written).is_none() {
            fact.doubt(&format!("MEANING UNCLEAR: the status \"{written:.10}\" may change it"));
            extract
                .gap(format!("the status \"{written:.10}\" was not understood, so the entry is shown as unconfirmed"));
        }

        match &mut self.text {
            Some(text)
                if is_text && text.concept == fact.concept && text.measurement.status == fact.measurement.status =>
            {
                text.measurement.value.extend([" ", &fact.measurement.value]);
                if !text.detail.contains(&fact.detail) {
                    text.note([fact.detail]);
                }
            }
            _ => {
                self.end_text(extract);
                if is_text { self.text = Some(fact) } else { extract.add(fact) }
            }
        }
    }

    fn end_text(&mut self, extract: &mut Extract) {
        let Some(mut fact) = self.text.take() else { return };
        fact.measurement.value = words::line(&fact.measurement.value);
        if !self.is_document && fact.measurement.value.len() <= MAX_VALUE_BYTES {
            return extract.add(fact);
        }

        let Measurement { value, status, flag, .. } = std::mem::take(&mut fact.measurement);
        let (state, word) = match status {
            Status::Final | Status::Unknown => (State::Past, ""),
            Status::Corrected => (State::Past, "corrected"),
            Status::Cancelled => (State::Negated, "cancelled"),
            _ => (State::Unconfirmed, "not final"),
        };
        let concept = Concept { name: join([&self.name, &fact.concept.name], ": "), code: None };
        let detail = join([word, &flag, &value, &fact.detail], "; ");
        extract.add(Fact { section: Section::Conclusions, concept, state, detail, ..fact });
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
