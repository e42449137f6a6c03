//! Fields and components, numbered from 1 as the standard has them. One that is missing is empty.

use hl7_parser::message::{Repeat, Separators};

use crate::fact::{Code, Concept};
use crate::words::{self, first, join};

pub struct Message<'a> {
    parsed: hl7_parser::Message<'a>,
    /// Whose its local codes and numbers are.
    pub sender: String,
}

impl<'a> Message<'a> {
    /// `None` unless all of it parses.
    pub fn parse(text: &'a str) -> Option<Self> {
        // The parser slices the separators by their bytes.
        text.get(..9).filter(|start| start.is_ascii())?;
        let parsed = hl7_parser::parse_message(text).ok().filter(|parsed| parsed.raw_value().len() == text.len())?;
        let mut message = Self { parsed, sender: String::new() };
        message.sender = format!("{}@{}", message.first("MSH").at(3, 1), message.first("MSH").at(4, 1));
        Some(message)
    }

    pub fn segments(&self) -> impl Iterator<Item = Segment<'_>> {
        self.parsed.segments().map(|parsed| Segment { parsed: Some(parsed), message: self })
    }

    pub fn first(&self, name: &str) -> Segment<'_> {
        Segment { parsed: self.parsed.segment(name), message: self }
    }
}

/// The parser's own decoding fails on letters outside ASCII, and drops what follows a lone escape character.
fn unescape(raw: &str, marks: &Separators) -> String {
    let (mut text, mut rest) = (String::new(), raw);
    while let Some((before, after)) = rest.split_once(marks.escape) {
        text.push_str(before);
        let (name, next) = after.split_once(marks.escape).unwrap_or_default();
        let meant = match name {
            "F" => Some(marks.field),
            "S" => Some(marks.component),
            "T" => Some(marks.subcomponent),
            "R" => Some(marks.repetition),
            "E" => Some(marks.escape),
            "H" | "N" | "X0A" | "X0D" | "X0D0A" => Some(' '),
            _ if name.len() <= 6 && name.starts_with('.') && name[1..].starts_with(char::is_alphabetic) => Some(' '),
            _ => None,
        };
        text.push(meant.unwrap_or(marks.escape));
        rest = if meant.is_some() { next } else { after };
    }
    words::line(&(text + rest))
}

#[derive(Clone, Copy)]
pub struct Segment<'a> {
    parsed: Option<&'a hl7_parser::message::Segment<'a>>,
    message: &'a Message<'a>,
}

/// One of a field's repetitions.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    parsed: &'a Repeat<'a>,
    message: &'a Message<'a>,
}

impl Value<'_> {
    fn decoded(self, raw: &str) -> String {
        if raw == "\"\"" { String::new() } else { unescape(raw, &self.message.parsed.separators) }
    }

    /// As one text, for a type with no components: senders leave a `^` in `10^9` unescaped.
    pub fn whole(self) -> String {
        self.decoded(self.parsed.raw_value())
    }

    pub fn at(self, component: usize) -> String {
        self.parsed.component(component).map(|found| self.decoded(found.raw_value())).unwrap_or_default()
    }

    /// A CE or a CWE. A system that is not known is the sender's own.
    pub fn concept(self) -> Concept {
        let code = |at| {
            let system = self.at(at + 2);
            let own = || format!("urn:hl7v2:{}:{system}", self.message.sender);
            Code::new(&Code::known_system(&system).map_or_else(own, str::to_owned), &self.at(at))
        };
        let codes = Vec::from_iter([code(1), code(4)].into_iter().flatten());
        match Concept::new([self.at(2), self.at(9), self.at(5)], []).name {
            // Senders put a plain name where the code belongs.
            name if name.is_empty() && self.at(3).is_empty() => {
                Concept { name: first([self.at(1), self.at(4)]), code: None }
            }
            name => Concept::new([name], codes),
        }
    }
}

impl<'a> Segment<'a> {
    pub fn name(self) -> &'a str {
        self.parsed.map_or("", |parsed| parsed.name)
    }

    pub fn sender(self) -> &'a str {
        &self.message.sender
    }

    pub fn values(self, field: usize) -> impl Iterator<Item = Value<'a>> {
        let repeats = self.parsed.and_then(|parsed| parsed.field(field)).into_iter().flat_map(|field| field.repeats());
        repeats.map(move |parsed| Value { parsed, message: self.message })
    }

    pub fn at(self, field: usize, component: usize) -> String {
        self.values(field).next().map(|value| value.at(component)).unwrap_or_default()
    }

    /// Every repetition of a text.
    pub fn all(self, field: usize) -> String {
        words::line(&Vec::from_iter(self.values(field).map(Value::whole)).join(" "))
    }

    pub fn concept(self, field: usize) -> Concept {
        self.values(field).next().map(Value::concept).unwrap_or_default()
    }

    pub fn names(self, field: usize) -> String {
        join(self.values(field).map(|value| value.concept().name), ", ")
    }
}

#[test]
fn escapes_are_decoded_and_a_stray_backslash_loses_nothing() {
    let decoded = |raw| unescape(raw, &Separators::default());
    assert_eq!(decoded(r"5 µg \T\ é\.br\10\S\9"), "5 µg & é 10^9");
    assert_eq!(decoded(r"left\right, 1\.5\2"), r"left\right, 1\.5\2");
}
