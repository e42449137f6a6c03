//! A hospital's directory: the names of its doctors, clerks and teams.
//!
//! The chain has each name's salted hash, in a list that only grows. The hospital has the name, as its administrator
//! signed it.

use std::fmt;

use medchain_proto::directory::{Entry, Head};
use serde::{Deserialize, Serialize};

use crate::digest::{Hash, Salt};
use crate::request::{Operation, Payload, from_token, op};
pub use crate::subject::Subject;
use crate::{Invalid, words};

/// In one `Namings` query.
pub const MAX_SUBJECTS: usize = 100;
/// In one request for names.
pub const MAX_DIGESTS: usize = 64;

/// The name as it is stored. One that holds an address could pass for somebody else.
pub fn checked_name(text: &str) -> Result<String, Invalid> {
    let name = words::checked_line("a name", text)?;
    if name.is_empty() || name.to_lowercase().contains("medchain1") {
        return Err(Invalid::new("a name is not empty, and holds no address"));
    }
    Ok(name)
}

/// The directory's head once `entry` is added. `previous` is empty for the first.
pub fn link_hash(previous: &str, entry: &Entry) -> String {
    let Entry { hospital_id, index, subject, digest, admin, time, position } = entry;
    let [hospital_id, index, time] = [hospital_id, index, time].map(u64::to_string);
    Hash::of_fields(&["medchain/directory/v1", previous, &hospital_id, &index, subject, digest, admin, &time, position])
        .to_string()
}

/// Whether `entries` are exactly the directory that ends in `head`.
pub fn ends_in(entries: &[Entry], head: &Head) -> bool {
    entries.iter().fold(String::new(), |previous, entry| link_hash(&previous, entry)) == head.head
}

/// A name as its hospital serves it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SignedName {
    pub digest: String,
    pub name: String,
    pub salt: String,
    /// The administrator's `PUT_NAME`, as a token.
    pub request: String,
}

impl SignedName {
    pub fn new(name: String, salt: &Salt, request: String) -> Self {
        Self { digest: salt.hash(name.as_bytes()).to_string(), name, salt: salt.to_hex(), request }
    }

    /// Whether this is the name that the entry anchors, signed for that subject by the administrator of that time.
    pub fn is_of(&self, entry: &Entry, chain_id: &str) -> bool {
        let check = || {
            let content_hash = self.salt.parse::<Salt>().ok()?.hash(self.name.as_bytes());
            let payload = Payload::verify(&from_token(&self.request).ok()?, &[op::PUT_NAME]).ok()?;
            let is_signed = payload.operation
                == Operation::PutName { subject: entry.subject.parse().ok()?, content_hash }
                && (payload.chain_id.as_str(), payload.hospital_id.0) == (chain_id, entry.hospital_id)
                && payload.signer.to_string() == entry.admin;
            Some(is_signed && content_hash.to_string() == entry.digest && checked_name(&self.name).ok()? == self.name)
        };
        check() == Some(true)
    }
}

/// What a subject was called at some time.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Label {
    pub name: String,
    /// `clerk` for a clerk, and `team` for a team.
    pub position: String,
    pub hospital_id: u64,
    pub hospital: String,
    /// Its earlier names, the newest first.
    pub formerly: Vec<String>,
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if !self.formerly.is_empty() {
            write!(f, " (formerly {})", self.formerly.join(", "))?;
        }
        write!(f, ",{}{} at {}", if self.position.is_empty() { "" } else { " " }, self.position, self.hospital)
    }
}

#[test]
fn a_name_counts_only_as_its_administrator_signed_it_for_that_subject() {
    let [admin, other] = [1, 2].map(|byte| crate::SigningKey::from_bytes([byte; 32]).unwrap());
    let signed = |key: &crate::SigningKey, team, name: &str| {
        let (salt, subject) = (Salt([7; 32]), Subject::Team(crate::TeamId(team)));
        let operation = Operation::PutName { subject, content_hash: salt.hash(name.as_bytes()) };
        let request = Payload::new("chain", crate::HospitalId(1), key.address(), operation).sign(key);
        SignedName::new(name.into(), &salt, crate::request::to_token(&request))
    };
    let right = signed(&admin, 1, "Sample ward");
    let (subject, digest) = ("team:1".into(), right.digest.clone());
    let entry = Entry { hospital_id: 1, subject, digest, admin: admin.address().to_string(), ..Entry::default() };

    assert!(right.is_of(&entry, "chain") && !right.is_of(&entry, "another"));
    let renamed = SignedName { name: "Other ward".into(), ..right };
    for wrong in
        [renamed, signed(&admin, 1, "Other ward"), signed(&other, 1, "Sample ward"), signed(&admin, 2, "Sample ward")]
    {
        assert!(!wrong.is_of(&entry, "chain"));
    }
}
