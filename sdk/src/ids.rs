//! Addresses, IDs, scopes and rights. Parsing forgives case; printing gives the one canonical form.

use std::fmt;
use std::str::FromStr;

use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Bech32, Hrp};

const PREFIX: Hrp = Hrp::parse_unchecked("medchain");

/// Input that is not in the expected form. The text says what was expected and never repeats the input.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub String);

impl Invalid {
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address([u8; 20]);

impl Address {
    pub(crate) fn from_bytes(bytes: [u8; 20]) -> Self {
        Self(bytes)
    }

    pub fn as_bytes(&self) -> &[u8; 20] {
        &self.0
    }
}

impl FromStr for Address {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let refuse = |cause: &str| Invalid(format!("not a MedChain address (medchain1…): {cause}"));
        let checked = CheckedHrpstring::new::<Bech32>(text).map_err(|_| refuse("it is cut short or mistyped"))?;
        if checked.hrp() != PREFIX {
            return Err(refuse("it belongs to another chain"));
        }
        let bytes = checked.byte_iter().collect::<Vec<_>>().try_into().ok();
        let exact = checked.data_part_ascii_no_checksum().len() == 32;
        bytes.filter(|_| exact).map(Self).ok_or_else(|| refuse("it does not hold 20 bytes"))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        bech32::encode_to_fmt::<Bech32, _>(f, PREFIX, &self.0).map_err(|_| fmt::Error)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One type for each role, so that a patient and a doctor cannot change places in a call.
macro_rules! role {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub Address);

        impl FromStr for $name {
            type Err = Invalid;

            fn from_str(text: &str) -> Result<Self, Invalid> {
                text.parse().map(Self)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

role! {
    /// The address that a patient registered with. It stays when their controlling key changes.
    PatientId
}
role!(DoctorId);

impl PatientId {
    /// The target of a request that is about no one patient. Nobody has its key.
    pub const NOBODY: Self = Self(Address([0; 20]));
}

/// A number from 1 that fits a Postgres `bigint`, in plain digits.
pub(crate) fn positive(text: &str) -> Option<u64> {
    let plain = text.bytes().all(|byte| byte.is_ascii_digit()) && !text.starts_with('0');
    text.parse::<i64>().ok().filter(|_| plain).map(i64::unsigned_abs)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HospitalId(pub u64);

impl FromStr for HospitalId {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        positive(text).map(Self).ok_or_else(|| Invalid::new("a hospital's ID is a number from 1"))
    }
}

impl fmt::Display for HospitalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A care team's number, which is unique across hospitals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TeamId(pub u64);

impl fmt::Display for TeamId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DocumentId(pub u64);

impl FromStr for DocumentId {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        text.split_once('-')
            .filter(|(prefix, _)| prefix.eq_ignore_ascii_case("DOC"))
            .and_then(|(_, number)| positive(number))
            .map(Self)
            .ok_or_else(|| Invalid::new("a document's ID looks like DOC-1"))
    }
}

impl fmt::Display for DocumentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DOC-{}", self.0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// The patient's documents at one hospital, all of them.
    Hospital(HospitalId),
    Document(DocumentId),
}

impl FromStr for Scope {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        match text.split_once(':') {
            Some(("hospital", id)) => id.parse().map(Self::Hospital),
            Some(("document", id)) => id.parse().map(Self::Document),
            _ => Err(Invalid::new("a scope is hospital:<id> or document:DOC-<n>")),
        }
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hospital(id) => write!(f, "hospital:{id}"),
            Self::Document(id) => write!(f, "document:{id}"),
        }
    }
}

/// A mix of at least one right.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rights(u32);

impl Rights {
    pub const CREATE: Self = Self(1);
    pub const READ: Self = Self(2);
    pub const UPDATE: Self = Self(4);
    const NAMES: [(Self, &str); 3] = [(Self::CREATE, "create"), (Self::READ, "read"), (Self::UPDATE, "update")];

    pub fn from_bits(bits: u32) -> Result<Self, Invalid> {
        match bits {
            1..=7 => Ok(Self(bits)),
            _ => Err(Invalid::new("rights are a sum of CREATE 1, READ 2 and UPDATE 4")),
        }
    }

    pub fn bits(self) -> u32 {
        self.0
    }

    pub fn is_within(self, bits: u32) -> bool {
        bits & self.0 == self.0
    }
}

impl FromStr for Rights {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let mut bits = 0;
        for word in text.split(',').map(str::trim) {
            let known = Self::NAMES.iter().find(|(_, name)| name.eq_ignore_ascii_case(word));
            bits |= known.ok_or_else(|| Invalid::new("rights are create, read and update, joined by commas"))?.0.0;
        }
        Self::from_bits(bits)
    }
}

impl fmt::Display for Rights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> =
            Self::NAMES.iter().filter(|(right, _)| right.is_within(self.0)).map(|pair| pair.1).collect();
        f.write_str(&names.join(","))
    }
}
