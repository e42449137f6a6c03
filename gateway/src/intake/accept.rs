//! The one way into the spool. A sender hears yes only after this has returned.

use std::time::Duration;

use anyhow::Result;
use medchain_sdk::category;

use super::document::{Body, Document};
use crate::metrics::{Metrics, Outcome};
use crate::senders::Sender;
use crate::spool::{Arrival, Content, Item, Spool, Taken, Token};

/// Larger content gets a file of its own.
const SMALL_BYTES: usize = 64 << 10;

#[derive(Clone)]
pub struct Intake {
    pub spool: Spool,
    pub metrics: Metrics,
    /// How long a study waits for another image.
    pub quiet: Duration,
}

/// Why a sender hears no. The words are for the sender, and go into no log.
#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    UnknownSender,
    TooLarge(u64),
    Invalid(String),
    /// The spool is full, or cannot be written.
    TryAgain,
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::UnknownSender => f.write_str("the gateway's settings do not allow this sender"),
            Self::TooLarge(most) => write!(f, "it is over the limit of {most} bytes"),
            Self::Invalid(why) => f.write_str(why),
            Self::TryAgain => f.write_str("the gateway's spool has no room; send it again later"),
        }
    }
}

impl Refusal {
    pub fn outcome(&self) -> Outcome {
        match self {
            Self::UnknownSender => Outcome::UnknownSender,
            Self::TooLarge(_) | Self::Invalid(_) => Outcome::Refused,
            Self::TryAgain => Outcome::Deferred,
        }
    }

    pub fn of_disk(error: impl Into<anyhow::Error>) -> Self {
        tracing::error!("the spool took no message: {:#}", error.into());
        Self::TryAgain
    }
}

impl Intake {
    pub fn fingerprint(&self, document: &Document) -> Token {
        self.spool.token(&["fingerprint", &document.identity.to_string()])
    }

    fn stored(&self, body: Body) -> std::io::Result<Content> {
        let writer = match body {
            Body::Held(bytes) if bytes.len() <= SMALL_BYTES => return Ok(Content::Small(bytes)),
            Body::Held(bytes) => {
                let mut writer = self.spool.new_blob()?;
                tokio::task::block_in_place(|| writer.append(&bytes)).map(|()| writer)?
            }
            Body::Streamed(writer) => writer,
        };
        tokio::task::block_in_place(|| writer.finish()).map(Content::Large)
    }

    fn arrival(&self, sender: &Sender, document: Document) -> Result<Arrival> {
        let fingerprint = self.fingerprint(&document);
        let Document { kind, mut label, gist, body, .. } = document;
        label.restricted |= sender.restricted;
        if sender.category.is_some() {
            label.usual_category = None;
            label.categories.extend(category::named(sender.category.as_deref()));
        }

        let content = self.stored(body)?;
        let (file, size) = match &content {
            Content::Small(bytes) => (None, bytes.len() as u64),
            Content::Large(blob) => (Some(blob.name.clone()), blob.size),
        };
        let item = Item { sender: sender.name.clone(), kind, label, gist: gist.to_string(), file, size };
        Ok(Arrival { fingerprint, item, content })
    }

    /// Takes all of one message's documents, or none. True if any is new.
    pub async fn accept(&self, sender: &Sender, documents: Vec<Document>) -> Result<bool, Refusal> {
        let arrivals = documents.into_iter().map(|document| self.arrival(sender, document)).collect::<Result<_>>();
        let taken = self.spool.take(arrivals.map_err(Refusal::of_disk)?, self.quiet).await.map_err(Refusal::of_disk)?;
        match taken {
            Taken::NoRoom => return Err(Refusal::TryAgain),
            Taken::New => self.metrics.count(sender.feed, Outcome::Accepted),
            Taken::Resend => self.metrics.count(sender.feed, Outcome::Resend),
        }
        Ok(taken == Taken::New)
    }
}
