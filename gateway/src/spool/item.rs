//! What the spool keeps of one message. These are stored as JSON, so never rename a released field.

use std::collections::BTreeSet;

use medchain_clinical::{Label, Lineage, Obstacle};
use serde::{Deserialize, Serialize};

use super::blob::Blob;
use super::secret::Token;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    /// The content is the document.
    Original,
    /// The content is a DocumentReference, with the document inside.
    Resource,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Item {
    pub sender: String,
    pub kind: Kind,
    /// With the sender's category and restriction, as they were when it came.
    pub label: Label,
    /// A hash of what it says, without what differs each time that a system sends it.
    pub gist: String,
    /// Where a large one is. The row names it too, but only this is sealed.
    pub file: Option<String>,
    pub size: u64,
}

pub enum Content {
    Small(Vec<u8>),
    Large(Blob),
}

/// A message on its way in.
pub struct Arrival {
    pub fingerprint: Token,
    pub item: Item,
    pub content: Content,
}

macro_rules! reasons {
    ($($variant:ident = $name:literal $words:literal,)*) => {
        /// Why a message is held.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Reason { $($variant,)* }

        impl Reason {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What is wrong, and what mends it.
            pub fn words(self) -> &'static str {
                match self { $(Self::$variant => $words,)* }
            }
        }
    };
}

reasons! {
    NoNumber = "no_number" "it has no number with an assigning authority; give its sender a default_system, or assign it",
    NoBirthDate = "no_birth_date" "it has no birth date that can be read; assign it, or set trust_numbers for a sender that gives none",
    NoMatch = "no_match" "no enrolled patient has this number and this birth date; it goes in after the enrolment",
    TwoMatches = "two_matches" "its numbers are those of two patients; correct the enrolments, or assign it",
    NoGrant = "no_grant" "no grant of the patient lets the gateway file it; it goes in after the grant",
    Refused = "refused" "the hospital's service refused it; it is tried again, ever less often",
    Merge = "merge" "it merges or renumbers patients; do that at the front desk, then assign or discard it",
    SeveralPeople = "several_people" "it is about several people; have it sent again for each, and discard it",
    Mark = "mark" "it is marked to be kept from its patient, who can read all of their record; assign or discard it",
    Repeat = "repeat" "it repeats a version that was corrected since; assign it if that is undone, or discard it as a resend",
    Restricts = "restricts" "it restricts a note without its text; have a doctor restrict that one, then assign or discard it",
    Unreadable = "unreadable" "its header cannot be read, so nothing says whose it is; assign or discard it",
    Damaged = "damaged" "its copy in the spool is damaged; discard it, and have it sent again",
}

impl Reason {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|reason| reason.name() == name)
    }

    /// The others are tried again by themselves.
    pub fn needs_person(self) -> bool {
        matches!(
            self,
            Self::Merge
                | Self::SeveralPeople
                | Self::Mark
                | Self::Repeat
                | Self::Restricts
                | Self::Unreadable
                | Self::Damaged
        )
    }

    pub fn because(self, detail: impl Into<String>) -> Hold {
        Hold { reason: self, detail: detail.into() }
    }
}

#[derive(Clone, Debug)]
pub struct Hold {
    pub reason: Reason,
    /// It may name the patient, so it goes into no log.
    pub detail: String,
}

impl From<Reason> for Hold {
    fn from(reason: Reason) -> Self {
        reason.because("")
    }
}

impl From<&Obstacle> for Hold {
    fn from(obstacle: &Obstacle) -> Self {
        match obstacle {
            Obstacle::Merge => Reason::Merge.into(),
            Obstacle::SeveralPeople => Reason::SeveralPeople.into(),
            Obstacle::Mark(code) => Reason::Mark.because(code),
            Obstacle::Unreadable(cause) => Reason::Unreadable.because(cause),
        }
    }
}

/// A document that the gateway wrote, as its newest version stands.
#[derive(Clone, Serialize, Deserialize)]
pub struct Filed {
    /// Empty while the first version is under way.
    pub document_id: String,
    pub version: u64,
    /// The ID of its message.
    pub arrival: i64,
    /// Of its last versions, the newest first.
    pub gists: Vec<String>,
    pub lineage: Lineage,
    pub categories: BTreeSet<String>,
    pub restricted: bool,
}

/// A write, noted before it is sent. The chain says later whether it landed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Attempt {
    pub patient: String,
    pub content_hash: String,
    /// Of a study's messages, and the last one's ID, so that a second try has the same images.
    pub count: usize,
    pub last: i64,
    pub outcome: Filed,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Progress {
    /// The patient that an operator chose.
    pub assigned: Option<String>,
    pub detail: String,
    pub refusals: u32,
    /// In Unix milliseconds.
    pub not_before: i64,
    pub attempt: Option<Attempt>,
}

#[derive(Clone)]
pub struct Message {
    pub id: i64,
    pub fingerprint: Token,
    pub lane: Token,
    /// In Unix milliseconds.
    pub received_at: i64,
    pub held: Option<Reason>,
    pub item: Item,
    pub progress: Progress,
}
