use medchain_clinical::Label;
use medchain_sdk::digest::Hash;

use crate::spool::{BlobWriter, Kind};

pub enum Body {
    Held(Vec<u8>),
    /// In the spool's folder already, and not yet synced.
    Streamed(BlobWriter),
}

/// One document of a message, as it has been read.
pub struct Document {
    pub kind: Kind,
    pub label: Label,
    /// The same for a resend, and for nothing else.
    pub identity: Hash,
    /// The same also where its sender gave it another control ID.
    pub gist: Hash,
    pub body: Body,
}

impl Document {
    /// One that is known by all of its bytes.
    pub fn whole(label: Label, content: Vec<u8>) -> Self {
        let identity = Hash::of(&content);
        Self { kind: Kind::Original, label, identity, gist: identity, body: Body::Held(content) }
    }
}
