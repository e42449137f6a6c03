//! Decodes a document by its byte-order mark, or by the character set that it states.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub is_guessed: bool,
}

/// From an XML declaration, or from MSH-18.
fn stated(content: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&content[..content.len().min(2048)]);
    if let Some(declaration) = start.trim_start().strip_prefix("<?xml") {
        let label = declaration.split("?>").next()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
        // Its bytes show that it is not UTF-16, whatever it was when it was written.
        return Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding);
    }

    let header = start.split_once("MSH")?.1.split(['\r', '\n']).next()?;
    let label = header.split(header.chars().next()?).nth(17)?.split('~').next()?.trim();
    let label = match label {
        "GB 18030-2000" => "gb18030".into(),
        "KS X 1001" => "euc-kr".into(),
        "BIG-5" => "big5".into(),
        other => other.replace("8859/", "iso-8859-").replace("UNICODE ", ""),
    };
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}

pub fn decode(content: &[u8]) -> Decoded<'_> {
    let (marked, body) = match (Encoding::for_bom(content), content) {
        (Some((encoding, length)), _) => (Some(encoding), &content[length..]),
        (None, [1..=127, 0, _, 0, ..]) => (Some(UTF_16LE), content),
        (None, [0, 1..=127, 0, _, ..]) => (Some(UTF_16BE), content),
        _ => (None, content),
    };

    // Text in an older set is next to never valid UTF-8, and an editor that saves UTF-8 leaves the statement as it was.
    let strictly = |encoding: &'static Encoding| encoding.decode_without_bom_handling_and_without_replacement(body);
    let found = match marked {
        Some(encoding) => strictly(encoding),
        None => strictly(UTF_8).or_else(|| strictly(stated(body)?)),
    };
    match found {
        Some(text) => Decoded { text, is_guessed: false },
        None => Decoded { text: marked.unwrap_or(WINDOWS_1252).decode_without_bom_handling(body).0, is_guessed: true },
    }
}

#[test]
fn the_stated_set_is_used_and_a_guess_is_owned_up_to() {
    let header = format!("MSH|^~\\&{}8859/7\r", "|".repeat(16));
    for (content, ending, is_guessed) in [
        (b"<?xml version='1.0' encoding='ISO-8859-2'?>\xb3".to_vec(), "ł", false),
        ([header.as_bytes(), b"\xec"].concat(), "μ", false),
        ("<?xml encoding=\"utf-16\"?>µ".into(), "µ", false),
        (b"{\0}\0\xb5\0".to_vec(), "{}µ", false),
        (b"{\xb5".to_vec(), "µ", true),
    ] {
        let decoded = decode(&content);
        assert!(decoded.text.ends_with(ending) && decoded.is_guessed == is_guessed, "{}", decoded.text);
    }
}
