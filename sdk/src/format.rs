//! Every stored format has a version, so that a newer one is never mistaken for damage.

use std::fmt::Display;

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
