//! What the conversations of one listener share.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncWrite, AsyncWriteExt};

use crate::intake::{Intake, Refusal};
use crate::senders::{Caller, Sender};
use crate::settings::Door;

/// For a sender to take an answer.
const SEND_TIME: Duration = Duration::from_secs(30);

pub struct Desk {
    pub door: Door,
    pub intake: Intake,
}

impl Desk {
    /// The first in the settings that fits.
    pub fn sender(&self, caller: &Caller, fits: impl Fn(&Sender) -> bool) -> Result<&Sender, Refusal> {
        self.door.senders.iter().find(|sender| sender.may_be(caller) && fits(sender)).ok_or(Refusal::UnknownSender)
    }

    /// The reason may quote the message, so only its kind is logged.
    pub fn note(&self, caller: &Caller, refusal: &Refusal) {
        self.intake.metrics.count(self.door.feed, refusal.outcome());
        let (feed, address) = (self.door.feed.name(), caller.address);
        match refusal {
            Refusal::Invalid(_) => tracing::warn!("{feed}: refused a message from {address}; the answer says why"),
            other => tracing::warn!("{feed}: refused a message from {address}: {other}"),
        }
    }
}

pub async fn within<T>(limit: Duration, work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    tokio::time::timeout(limit, work).await?
}

pub async fn send(stream: &mut (impl AsyncWrite + Unpin), bytes: &[u8]) -> io::Result<()> {
    within(SEND_TIME, async {
        stream.write_all(bytes).await?;
        stream.flush().await
    })
    .await
}
