//! Wording that more than one program needs.

use unicode_normalization::UnicodeNormalization;

use crate::Invalid;

const MAX_LINE_BYTES: usize = 200;

/// A name or a number as it is stored: composed, with single spaces. Nothing in it can turn the text around it.
pub fn checked_line(what: &str, text: &str) -> Result<String, Invalid> {
    let line: String = Vec::from_iter(text.split_whitespace()).join(" ").nfc().collect();
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    Err(Invalid(if line.contains(steers) {
        format!("{what} holds a control character")
    } else if line.contains('\u{fffd}') {
        format!("{what} has a letter that was lost in another character set")
    } else if line.len() > MAX_LINE_BYTES {
        format!("{what} is over the limit of {MAX_LINE_BYTES} bytes")
    } else {
        return Ok(line);
    }))
}

/// "1 patient", "2 patients", "3 log entries".
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    match (number.try_into().unwrap_or_default(), noun.strip_suffix("ry")) {
        (1, _) => format!("1 {noun}"),
        (number, Some(stem)) => format!("{number} {stem}ries"),
        (number, None) => format!("{number} {noun}s"),
    }
}
