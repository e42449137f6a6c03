//! A text's messages, and whom each is about.

use super::segment::Segment;
use crate::date;
use crate::extract::Extract;
use crate::person::Person;

fn lines(text: &str) -> impl Iterator<Item = &str> {
    // The last two are MLLP's frame.
    text.split(['\r', '\n', '\u{b}', '\u{1c}'])
        .map(|line| line.trim_start_matches([' ', '\t', '\u{feff}', '\u{1a}']))
        .filter(|line| !line.is_empty())
}

pub fn is_hl7(text: &str) -> bool {
    let starts = |line: &str| matches!(line.as_bytes(), [b'M', b'S', b'H', mark, ..] | [b'F' | b'B', b'H', b'S', mark, ..] if mark.is_ascii_punctuation());
    lines(text).next().is_some_and(starts)
}

/// Each message's text. The parser stops in silence at a line that is no segment, so those are taken out, as gaps.
pub fn split(text: &str, extract: &mut Extract) -> Vec<String> {
    let mut messages: Vec<String> = Vec::new();
    for line in lines(text) {
        let (name, rest) = line.split_at_checked(3).unwrap_or_default();
        match messages.last_mut() {
            _ if name == "MSH" => messages.push(line.into()),
            _ if matches!(name, "FHS" | "BHS" | "BTS" | "FTS") => {}
            Some(message)
                if name.bytes().all(|byte| byte.is_ascii_alphanumeric())
                    && rest.get(..1).is_some_and(|mark| message.get(3..4) == Some(mark)) =>
            {
                message.extend(["\r", line]);
            }
            _ => extract.gap("a line is no segment, and was not read; the segment before it may be cut short"),
        }
    }
    messages
}

pub fn person(pid: Segment) -> Person {
    let mut person = Person { born: date::from_compact(&pid.at(7, 1)).unwrap_or_default(), ..Person::default() };
    for name in pid.values(5).chain(pid.values(9)) {
        person.add_name(&format!("{} {}", name.at(2), name.at(3)), name.at(1).split('&').next().unwrap_or_default());
    }
    // The authority has a local name, a universal one, or both.
    for id in pid.values(3) {
        id.at(4).split('&').take(2).for_each(|authority| person.add_id(authority, &id.at(1)));
    }
    person
}
