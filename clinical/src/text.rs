//! Decodes a document by its byte-order mark, or by the character set that it states.

use std::borrow::Cow;

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const ESCAPE: u8 = 0x1b;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub encoding: &'static Encoding,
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
    // Japanese letters are pairs of ASCII bytes, which may look like separators.
    if header.contains("ISO IR87") {
        return Some(ISO_2022_JP);
    }
    let label = header.split(header.chars().next()?).nth(17)?.split('~').next()?.trim();
    let label = match label {
        "ISO IR14" => "shift_jis".into(),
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
    let strictly = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(body)?;
        Some(Decoded { text, encoding, is_guessed: false })
    };
    let found = match marked {
        Some(encoding) => strictly(encoding),
        None if body.contains(&ESCAPE) && stated(body) == Some(ISO_2022_JP) => strictly(ISO_2022_JP),
        None => strictly(UTF_8).or_else(|| strictly(stated(body)?)),
    };
    found.unwrap_or_else(|| {
        let encoding = marked.unwrap_or(WINDOWS_1252);
        Decoded { text: encoding.decode_without_bom_handling(body).0, encoding, is_guessed: true }
    })
}

#[test]
fn the_stated_set_is_used_and_a_guess_is_owned_up_to() {
    let header = format!("MSH|^~\\&{}8859/7\r", "|".repeat(16));
    for (content, ending, is_guessed) in [
        (b"<?xml version='1.0' encoding='ISO-8859-2'?>\xb3".to_vec(), "ł", false),
        ([header.as_bytes(), b"\xec"].concat(), "μ", false),
        (format!("MSH|^~\\&{}~ISO IR87\r\x1b$B;3ED\x1b(B", "|".repeat(16)).into(), "山田", false),
        ("<?xml encoding=\"utf-16\"?>µ".into(), "µ", false),
        (b"{\0}\0\xb5\0".to_vec(), "{}µ", false),
        (b"{\xb5".to_vec(), "µ", true),
    ] {
        let decoded = decode(&content);
        assert!(decoded.text.ends_with(ending) && decoded.is_guessed == is_guessed, "{}", decoded.text);
    }
}
