//! FHIR's JSON in a `Value`, with every number as it was written: `1.50` is not `1.5`.
//!
//! A number that `Value` would respell is held as text behind a mark that no sender can know.

use std::sync::LazyLock;

use serde_json::Value;

use crate::Invalid;
use crate::canonical::canonicalize;

pub(super) const MAX_DEPTH: usize = 64;
/// An integer of up to so many digits is spelled again just as it was.
const SAFE_DIGITS: usize = 15;

static NUMBER_MARK: LazyLock<String> = LazyLock::new(|| hex::encode(crate::random::<16>()));

/// The length of the string that `json` starts with, quotes included.
fn string_length(json: &[u8]) -> usize {
    let mut at = 1;
    while json.get(at).is_some_and(|byte| *byte != b'"') {
        at += if json[at] == b'\\' { 2 } else { 1 };
    }
    json.len().min(at + 1)
}

pub fn parse(body: &[u8]) -> Result<Value, Invalid> {
    let json = canonicalize(body, MAX_DEPTH).map_err(|error| Invalid(format!("the body is not JSON: {error}")))?;
    let (mut marked, mut rest) = (Vec::with_capacity(json.len()), json.as_slice());
    while let [first, ..] = rest {
        let is_number = matches!(first, b'-' | b'0'..=b'9');
        let length = match first {
            b'"' => string_length(rest),
            _ if is_number => rest.iter().position(|byte| b",]}".contains(byte)).unwrap_or(rest.len()),
            _ => 1,
        };
        let token;
        (token, rest) = rest.split_at(length);
        if is_number && (length > SAFE_DIGITS || !token.iter().all(u8::is_ascii_digit)) {
            marked.extend([b"\"", NUMBER_MARK.as_bytes(), token, b"\""].concat());
        } else {
            marked.extend_from_slice(token);
        }
    }
    drop(json);
    serde_json::from_slice(&marked).map_err(|_| Invalid::new("the body is not a FHIR resource"))
}

pub fn write(value: &Value) -> String {
    let (json, mark) = (value.to_string(), format!("\"{}", *NUMBER_MARK));
    let mut parts = json.split(&mark);
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |written, part| written + &part.replacen('"', "", 1))
}

/// `None` for anything but a string.
pub fn text(value: &Value) -> Option<&str> {
    value.as_str().filter(|text| !text.starts_with(&*NUMBER_MARK))
}

/// Nothing for anything but a list.
pub fn items(value: &Value) -> impl Iterator<Item = &Value> + Clone {
    value.as_array().map_or(&[][..], Vec::as_slice).iter()
}

/// Adds to an object's list, which it makes if need be.
pub fn push(object: &mut Value, name: &str, item: Value) {
    match &mut object[name] {
        Value::Array(items) => items.push(item),
        other => *other = Value::Array(vec![item]),
    }
}

/// Takes a member out, if this is an object that has it.
pub fn remove(object: &mut Value, name: &str) -> Value {
    object.as_object_mut().and_then(|members| members.remove(name)).unwrap_or_default()
}

/// Visits every `reference` within a value.
pub(super) fn each_reference(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_reference(item, visit)),
        Value::Object(members) => members.iter_mut().for_each(|(name, value)| match value {
            Value::String(reference) if name == "reference" => visit(reference),
            other => each_reference(other, visit),
        }),
        _ => {}
    }
}

/// FHIR's strings hold no control character but tab and the line ends.
pub(super) fn is_forbidden(character: char) -> bool {
    character < ' ' && !matches!(character, '\t' | '\r' | '\n')
}

/// For text that did not come through FHIR.
pub fn printable(text: &str) -> String {
    text.replace(is_forbidden, "\u{fffd}")
}

/// FHIR allows no null, and no empty text, list or object.
pub fn without_blanks(value: Value) -> Value {
    let is_blank = |value: &Value| match value {
        Value::Null => true,
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.iter().all(Value::is_null),
        Value::Object(members) => members.is_empty(),
        _ => false,
    };
    match value {
        Value::Array(items) => items.into_iter().map(without_blanks).filter(|item| !is_blank(item)).collect(),
        Value::Object(members) => {
            // A list of primitives and the list of their extensions line up by their nulls.
            let paired: Vec<_> = members.keys().filter_map(|name| name.strip_prefix('_')).map(str::to_owned).collect();
            let clean = |(name, value): (String, Value)| {
                let is_paired = value.is_array() && paired.iter().any(|known| known == name.trim_start_matches('_'));
                (name, if is_paired { value } else { without_blanks(value) })
            };
            members.into_iter().map(clean).filter(|(_, value)| !is_blank(value)).collect()
        }
        other => other,
    }
}

#[test]
fn numbers_keep_their_spelling_and_nulls_their_place() {
    let json = r#"{"_given":[null,{"id":"x"}],"given":["a \" 1.0",null],"n":[1.50,-0,1E400,12345678901234567890,7]}"#;
    let value = parse(json.as_bytes()).unwrap();
    assert_eq!((text(&value["n"][0]), value["n"][4].as_u64()), (None, Some(7)));
    assert_eq!(write(&without_blanks(value)), json);
}
