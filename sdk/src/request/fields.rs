//! A payload's values, each of which is text on the wire.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::digest::{Digests, Hash};
use crate::ids::positive;
use crate::{Address, DoctorId, DocumentId, HospitalId, Invalid, PatientId, Rights};

/// The payload's fields that have not been taken yet.
pub(super) struct Fields(pub BTreeMap<String, String>);

/// A value that fills one field of a payload, or a few.
pub(super) trait Field: Sized {
    fn take(name: &str, fields: &mut Fields) -> Result<Self, Invalid>;
    fn put(&self, name: &str, fields: &mut Fields);
}

macro_rules! text_fields {
    ($($type:ty),*) => {$(
        impl Field for $type {
            fn take(name: &str, fields: &mut Fields) -> Result<Self, Invalid> {
                let text = fields.0.remove(name).ok_or_else(|| Invalid(format!("the payload lacks `{name}`")))?;
                Self::from_str(&text).map_err(|error| Invalid(format!("the payload's `{name}`: {error}")))
            }

            fn put(&self, name: &str, fields: &mut Fields) {
                fields.0.insert(name.to_owned(), self.to_string());
            }
        }
    )*};
}
text_fields!(
    String,
    bool,
    u64,
    Address,
    PatientId,
    HospitalId,
    DocumentId,
    Hash,
    crate::digest::HashMode,
    Ordinal,
    DoctorId,
    Rights,
    crate::subject::Subject
);

/// A number from 1: a version, or a place in a chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ordinal(pub u64);

impl FromStr for Ordinal {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        positive(text).map(Self).ok_or_else(|| Invalid::new("expected a number from 1"))
    }
}

impl std::fmt::Display for Ordinal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: Field> Field for Option<T> {
    fn take(name: &str, fields: &mut Fields) -> Result<Self, Invalid> {
        fields.0.contains_key(name).then(|| T::take(name, fields)).transpose()
    }

    fn put(&self, name: &str, fields: &mut Fields) {
        if let Some(value) = self {
            value.put(name, fields);
        }
    }
}

impl Field for Digests {
    fn take(_: &str, fields: &mut Fields) -> Result<Self, Invalid> {
        Ok(Self {
            content: Field::take("content_hash", fields)?,
            mode: Field::take("hash_mode", fields)?,
            metadata: Field::take("metadata_hash", fields)?,
        })
    }

    fn put(&self, _: &str, fields: &mut Fields) {
        self.content.put("content_hash", fields);
        self.mode.put("hash_mode", fields);
        self.metadata.put("metadata_hash", fields);
    }
}
