//! Who or what has a name in a hospital's directory.

use std::fmt;
use std::str::FromStr;

use crate::ids::positive;
use crate::{Address, DoctorId, Invalid, TeamId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Subject {
    Doctor(DoctorId),
    Clerk(Address),
    Team(TeamId),
}

impl FromStr for Subject {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let malformed = || Invalid::new("a subject is doctor:<address>, clerk:<address> or team:<id>");
        match text.split_once(':').ok_or_else(malformed)? {
            ("doctor", address) => address.parse().map(Self::Doctor),
            ("clerk", address) => address.parse().map(Self::Clerk),
            ("team", id) => positive(id).map(|id| Self::Team(TeamId(id))).ok_or_else(malformed),
            _ => Err(malformed()),
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Doctor(id) => write!(f, "doctor:{id}"),
            Self::Clerk(address) => write!(f, "clerk:{address}"),
            Self::Team(id) => write!(f, "team:{id}"),
        }
    }
}
