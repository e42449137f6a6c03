//! The one place that decodes text as editors save it, and that writes secrets to disk.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use zeroize::Zeroizing;

use crate::Invalid;

/// Reads UTF-8, with or without a byte-order mark, or UTF-16 with one.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, Invalid> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let body = &bytes[mark..];
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || mark == 0 && body.iter().take(2).any(|byte| *byte == 0) {
        return Err(Invalid::new("the text is UTF-32, or UTF-16 with no byte-order mark; save it as UTF-8"));
    }
    encoding.decode_without_bom_handling_and_without_replacement(body).ok_or_else(|| {
        if encoding != UTF_8 {
            return Invalid::new("the text is not valid UTF-16; save it as UTF-8");
        }
        let valid = String::from_utf8_lossy(&body[..Encoding::utf8_valid_up_to(body)]);
        let (line, column) = position(&valid, valid.len());
        Invalid(format!("line {line}, column {column}: the text is not UTF-8; save it as UTF-8"))
    })
}

/// The line and the column, both from 1, of a byte offset.
pub(crate) fn position(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    (before.matches('\n').count() + 1, last_line.chars().count() + 1)
}

/// Errors name the file.
pub fn read_text(path: &Path) -> io::Result<String> {
    let named = |kind, cause: String| io::Error::new(kind, format!("{}: {cause}", path.display()));
    let bytes = std::fs::read(path).map_err(|error| named(error.kind(), error.to_string()))?;
    Ok(decode_text(&bytes).map_err(|error| named(io::ErrorKind::InvalidData, error.0))?.into_owned())
}

/// A passphrase or a token: the file without the line ending that an editor adds.
pub fn read_secret(path: &Path) -> io::Result<Zeroizing<String>> {
    let text = Zeroizing::new(read_text(path)?);
    Ok(Zeroizing::new(text.trim_end_matches(['\r', '\n']).to_owned()))
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Replace,
}

/// Writes a file that only its owner can read: whole and synced, or not at all.
pub fn write_private(path: &Path, bytes: &[u8], existing: Existing) -> io::Result<()> {
    let write = || {
        let folder = folder_of(path);
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        match existing {
            Existing::Keep => file.persist_noclobber(path)?,
            Existing::Replace => file.persist(path)?,
        };
        std::fs::File::open(folder)?.sync_all()
    };
    write().map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}
