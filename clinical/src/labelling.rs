//! Finds a document's format by its content, and reads its label.

use crate::label::Label;
use crate::{ccda, dicom, fhir, hl7, text};

fn read(content: &[u8], is_whole: bool) -> Result<Label, String> {
    if dicom::is_dicom(content) {
        return Ok(dicom::label(content, is_whole));
    }

    let decoded = text::decode(content);
    let text = decoded.text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    match text.as_bytes() {
        [b'{', ..] if is_whole => fhir::label(text),
        [b'<', ..] if is_whole => ccda::label(text),
        _ if is_whole && hl7::is_hl7(text) => hl7::label(text),
        _ => Err("it is not HL7 v2, DICOM, C-CDA or FHIR".into()),
    }
}

fn read_safely(content: &[u8], is_whole: bool) -> Result<Label, String> {
    let outcome = std::panic::catch_unwind(|| read(content, is_whole));
    outcome.unwrap_or_else(|_| Err("its reader failed on it".into())).map(Label::tidied)
}

/// An error says why it is no document that can be filed. HL7 v2 must be one message.
pub fn label_of(content: &[u8]) -> Result<Label, String> {
    read_safely(content, true)
}

/// For a DICOM file that is too large to hold.
pub fn label_of_start(start: &[u8]) -> Result<Label, String> {
    read_safely(start, false)
}
