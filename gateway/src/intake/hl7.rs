//! Takes HL7 v2 apart: a file into its messages, and a report on several patients into one for each.

use medchain_clinical::{Label, Obstacle, decode, label_of};
use medchain_sdk::digest::Hash;

use super::document::{Body, Document};
use crate::spool::Kind;

const MAX_PATIENTS: usize = 1000;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// MLLP's frame, which a file that was saved from the wire still has.
const FRAME: [u8; 2] = [0x0b, 0x1c];

/// Each with its ending. No character set that HL7 allows has these bytes within a letter, but for UTF-16.
fn lines(content: &[u8]) -> impl Iterator<Item = &[u8]> {
    content.split_inclusive(|byte| matches!(byte, b'\r' | b'\n'))
}

/// `None` for a line that is no segment.
fn name(line: &[u8]) -> Option<&[u8; 3]> {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    let start = line.iter().position(|byte| !FRAME.contains(byte) && !byte.is_ascii_whitespace())?;
    let (name, rest) = line[start..].split_first_chunk()?;
    rest.first().is_some_and(u8::is_ascii_punctuation).then_some(name)
}

/// Whether it starts as a message or a batch of them does.
pub fn is_hl7(content: &[u8]) -> bool {
    let start = decode(&content[..content.len().min(256) & !1]).text.into_owned();
    lines(start.as_bytes())
        .find(|line| !line.trim_ascii().is_empty())
        .and_then(name)
        .is_some_and(|name| matches!(name, b"MSH" | b"FHS" | b"BHS"))
}

/// In a form that can be cut at its lines.
fn cuttable(content: Vec<u8>) -> Vec<u8> {
    if content.iter().take(8).any(|byte| *byte == 0) {
        decode(&content).text.into_owned().into_bytes()
    } else {
        content
    }
}

/// A file's messages. One alone is the file, byte for byte.
pub fn messages(file: Vec<u8>) -> Vec<Vec<u8>> {
    let mut messages = Vec::<Vec<u8>>::new();
    for line in lines(&cuttable(file.clone())) {
        match (name(line), messages.last_mut()) {
            (Some(b"MSH"), _) => messages.push(line.into()),
            (Some(b"FHS" | b"BHS" | b"BTS" | b"FTS"), _) | (_, None) => {}
            (_, Some(message)) => message.extend_from_slice(line),
        }
    }
    if messages.len() > 1 { messages } else { vec![file] }
}

/// The header with each patient's segments. `None` if anything else comes before the first patient.
fn by_patient(message: &[u8]) -> Option<Vec<Vec<u8>>> {
    let (mut header, mut parts) = (Vec::new(), Vec::<Vec<u8>>::new());
    for line in lines(message) {
        match (name(line), parts.last_mut()) {
            (Some(b"PID"), _) => parts.push([&header, line].concat()),
            (_, Some(part)) => part.extend_from_slice(line),
            (Some(b"MSH" | b"SFT" | b"UAC"), None) => header.extend_from_slice(line),
            (None, None) if line.trim_ascii().is_empty() => header.extend_from_slice(line),
            _ => return None,
        }
        if parts.len() > MAX_PATIENTS {
            return None;
        }
    }
    Some(parts)
}

/// A message's MSH segment, with its fields as they were written.
pub struct Header<'a> {
    pub separator: char,
    fields: Vec<&'a str>,
}

impl<'a> Header<'a> {
    pub fn of(text: &'a str) -> Option<Self> {
        let line = text.trim_start_matches(is_padding).split(['\r', '\n']).next()?;
        let separator = line.strip_prefix("MSH")?.chars().next().filter(char::is_ascii_punctuation)?;
        let header = Self { separator, fields: line.split(separator).collect() };
        let marks = header.field(2);
        ((2..=5).contains(&marks.len()) && marks.chars().all(|mark| mark.is_ascii_punctuation())).then_some(header)
    }

    /// From MSH-2 on.
    pub fn field(&self, number: usize) -> &'a str {
        self.fields.get(number - 1).copied().unwrap_or_default()
    }

    pub fn component_mark(&self) -> char {
        self.field(2).chars().next().unwrap_or('^')
    }

    pub fn at(&self, field: usize, component: usize) -> &'a str {
        self.field(field).split(self.component_mark()).nth(component - 1).unwrap_or_default().trim()
    }
}

fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{1c}' | '\u{1a}')
}

/// Hashes the message without these fields of its header, and however its lines end.
fn hash_without(text: &str, left_out: &[usize]) -> Hash {
    let segments = text.trim_matches(is_padding).split(['\r', '\n']).filter(|line| !line.is_empty());
    let Some(header) = Header::of(text) else { return Hash::of_fields(&Vec::from_iter(segments)) };
    let fields = (1..).zip(header.fields).map(|(number, field)| if left_out.contains(&number) { "" } else { field });
    Hash::of_fields(&Vec::from_iter(fields.chain(segments.skip(1))))
}

fn document(message: Vec<u8>, label: Label) -> Document {
    const SENT_AT: usize = 7;
    const CONTROL_ID: usize = 10;
    let text = decode(&message).text;
    // Some systems stamp a resend with the time of its sending.
    let identity = hash_without(&text, &[SENT_AT]);
    let gist = hash_without(&text, &[SENT_AT, CONTROL_ID]);
    Document { kind: Kind::Original, label, identity, gist, body: Body::Held(message) }
}

fn is_report(text: &str) -> bool {
    Header::of(text).is_some_and(|header| header.at(9, 1) == "ORU")
}

/// One message's documents.
pub fn documents(message: Vec<u8>) -> Result<Vec<Document>, String> {
    let label = label_of(&message)?;
    // Only a report repeats its patient's group. An ADT about two people is about both at once.
    if label.obstacle == Some(Obstacle::SeveralPeople)
        && is_report(&decode(&message).text)
        && let Some(parts) = by_patient(&cuttable(message.clone()))
    {
        return parts.into_iter().map(|part| label_of(&part).map(|label| document(part, label))).collect();
    }
    Ok(vec![document(message, label)])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const HEADER: &str = "MSH|^~\\&|LAB||||202603030915||ORU^R01|1|P|2.5\r";

    fn group(number: u8) -> String {
        format!("PID|1||{number}^^^mrn||Sample||1961\rOBR|1||o{number}|K\rOBX|1|NM|K||4.{number}\r")
    }

    fn read(message: &str) -> Vec<(String, Option<Obstacle>)> {
        let parts = documents(message.into()).unwrap().into_iter();
        parts
            .map(|Document { body, label, .. }| match body {
                Body::Held(bytes) => (String::from_utf8(bytes).unwrap(), label.obstacle),
                Body::Streamed(_) => unreachable!(),
            })
            .collect()
    }

    #[test]
    fn a_report_on_two_patients_is_split_unless_something_is_about_both() {
        let (one, two) = (group(1), group(2));
        assert_eq!(read(&format!("{HEADER}{one}{two}")), [&one, &two].map(|own| (format!("{HEADER}{own}"), None)));
        for whole in
            [format!("{HEADER}NTE|1||both\r{one}{two}"), format!("{}{one}{two}", HEADER.replace("ORU^R01", "ADT^A17"))]
        {
            assert_eq!(read(&whole), [(whole, Some(Obstacle::SeveralPeople))]);
        }
    }

    #[test]
    fn a_resend_may_have_another_time_and_other_line_endings_but_no_other_word() {
        let sent = format!("{HEADER}{}", group(1));
        let hashes =
            |message: String| documents(message.into()).unwrap().pop().map(|one| (one.identity, one.gist)).unwrap();
        let (identity, gist) = hashes(sent.clone());

        for resent in [
            sent.replace("0915", "0920"),
            sent.replace('\r', "\r\n"),
            sent.trim_end().into(),
            format!("\u{feff}{sent}"),
        ] {
            assert_eq!(hashes(resent), (identity, gist));
        }
        let (renumbered, changed) = (hashes(sent.replace("|1|P|", "|2|P|")), hashes(sent.replace("4.1", "4.2")));
        assert!(renumbered.0 != identity && renumbered.1 == gist && changed.0 != identity && changed.1 != gist);
    }

    #[test]
    fn a_batch_gives_its_messages_in_any_encoding() {
        let expected = [1, 2].map(|number| format!("{HEADER}{}", group(number)));
        let batch = format!("FHS|^~\\&\rBHS|^~\\&\r{}BTS|2\rFTS|1\r", expected.concat());
        let wide = Vec::from_iter(format!("\u{feff}{batch}").encode_utf16().flat_map(u16::to_le_bytes));
        for file in [batch.into_bytes(), wide] {
            assert!(is_hl7(&file));
            assert_eq!(messages(file), expected.clone().map(String::into_bytes));
        }
    }

    proptest! {
        #[test]
        fn a_damaged_report_is_refused_or_keeps_each_byte_of_its_patients(changes in prop::collection::vec((HEADER.len()..160, any::<u8>()), 1..5)) {
            let mut message = format!("{HEADER}{}{}", group(1), group(2)).into_bytes();
            let length = message.len();
            changes.into_iter().for_each(|(at, byte)| message[at.min(length - 1)] = byte);
            if let Ok(parts) = documents(message) {
                let kept = parts.iter().map(|part| if let Body::Held(bytes) = &part.body { bytes.len() - HEADER.len() } else { 0 });
                prop_assert!(kept.sum::<usize>() >= length - HEADER.len());
            }
        }
    }
}
