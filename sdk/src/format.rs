//! Every stored format has a version, so that a newer one is never mistaken for damage.

use std::fmt::Display;

use serde::de::DeserializeOwned;

use crate::Invalid;

/// Passes for the formats from 1 to `newest`.
pub fn require(what: impl Display, found: u64, newest: u64) -> Result<(), Invalid> {
    match found {
        0 => Err(Invalid(format!("{what} is damaged: it names no format"))),
        _ if found > newest => {
            Err(Invalid(format!("{what} has format {found}, and this program stops at {newest}: install a newer one")))
        }
        _ => Ok(()),
    }
}

/// Reads a JSON file that names its `format`. That is looked at first, since a newer one may have other fields.
pub fn parse_json<T: DeserializeOwned>(what: impl Display, text: &str, newest: u64) -> Result<T, Invalid> {
    let damaged = |error| Invalid(format!("{what} is damaged: {error}"));
    let json: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
    require(&what, json["format"].as_u64().unwrap_or_default(), newest)?;
    serde_json::from_value(json).map_err(damaged)
}

/// The start of a file or a token, such as `medchain-master-key-v1:`.
pub struct Label {
    /// Such as `master-key`.
    pub kind: &'static str,
    pub version: u64,
}

impl Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "medchain-{}-v{}:", self.kind, self.version)
    }
}

impl Label {
    /// What follows the label. `what` names the input in an error.
    pub fn strip<'a>(&self, what: impl Display, bytes: &'a [u8]) -> Result<&'a [u8], Invalid> {
        let split = || {
            let rest = bytes.strip_prefix(format!("medchain-{}-v", self.kind).as_bytes())?;
            let colon = rest.iter().take(20).position(|byte| *byte == b':')?;
            Some((str::from_utf8(&rest[..colon]).ok()?.parse().ok()?, &rest[colon + 1..]))
        };
        let other = || Invalid(format!("{what} is not a {}: one starts with {self}", self.kind.replace('-', " ")));
        let (found, rest) = split().ok_or_else(other)?;
        require(&what, found, self.version).map(|()| rest)
    }
}

#[test]
fn a_newer_file_is_told_from_a_damaged_one() {
    #[derive(Debug, serde::Deserialize)]
    struct Stored {
        value: u8,
    }
    let read = |text| parse_json::<Stored>("it", text, 1).map(|stored| stored.value).map_err(|error| error.0);

    assert_eq!(read(r#"{"format": 1, "value": 7}"#), Ok(7));
    assert!(read(r#"{"format": 2, "other": 7}"#).unwrap_err().starts_with("it has format 2"));
    for damaged in [r#"{"format": 1}"#, r#"{"value": 7}"#, "{"] {
        assert!(read(damaged).unwrap_err().starts_with("it is damaged"), "{damaged}");
    }
}
