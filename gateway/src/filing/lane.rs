//! One lane's turn: whose its messages are, and then each of them, with corrections in their order.

use std::collections::BTreeSet;

use futures::future::join_all;
use medchain_proto::authorize::Decision;

use super::filer::Filer;
use super::network::Verdict;
use super::stop::{Result, Stop};
use super::whose;
use crate::spool::{Message, Progress, Reason, Token, now};

/// So many of one patient's are under way at once.
const PAGE: usize = 128;
const MAX_IMAGES: usize = 10_000;
/// Each try of a refused message is in the patient's log, so they get rare.
const FIRST_RETRY_MS: i64 = 2000;
const LAST_RETRY_MS: i64 = 86_400_000;

/// Takes out those that need not wait for an earlier one.
fn next_wave(waiting: &mut Vec<Message>) -> Vec<Message> {
    let mut seen = BTreeSet::<String>::new();
    let is_ready = |message: &mut Message| {
        let keys = message.item.label.lineage.keys();
        let is_ready = keys.iter().all(|key| !seen.contains(*key));
        seen.extend(keys.into_iter().map(str::to_owned));
        is_ready
    };
    waiting.extract_if(.., is_ready).collect()
}

impl Filer {
    /// The images that make one document with `first`: those of its last try, or else as many as fit.
    async fn study_from(&self, first: &Message) -> Result<Vec<Message>> {
        let mut images = self.spool.page(first.lane, first.id - 1, MAX_IMAGES).await?;
        let mut bytes = 0;
        let is_in = |image: &Message| {
            bytes += image.item.size;
            let is_tried = first.progress.attempt.as_ref().map(|attempt| image.id <= attempt.last);
            image.id == first.id
                || is_tried.unwrap_or(bytes <= self.max_study_bytes) && image.held != Some(Reason::Damaged)
        };
        let count = images.iter().map(is_in).take_while(|is_in| *is_in).count();
        images.truncate(count);
        Ok(images)
    }

    /// Before anything else, since the grant or the enrolment may have changed after a write landed.
    async fn settle_doubts(&self, lane: Token) -> Result<()> {
        for message in self.spool.in_doubt(lane).await? {
            let Some(attempt) = &message.progress.attempt else { continue };
            let messages = if message.item.label.study.is_some() {
                self.study_from(&message).await?
            } else {
                vec![message.clone()]
            };
            self.settle(&messages, attempt).await?;
        }
        Ok(())
    }

    async fn verdict_for(&self, first: &Message) -> Result<Verdict> {
        let sender = self.senders.iter().find(|sender| sender.name == first.item.sender).cloned().unwrap_or_default();
        let verdict = match &first.progress.assigned {
            Some(patient) => self.network.may_create(patient, "").await?,
            None => whose::verdict_for(&self.network, &self.spool, &first.item.label.subject, &sender).await?,
        };
        if verdict.decision() == Decision::Allowed {
            return Ok(verdict);
        }
        self.network.require_registered().await.and(Err(Reason::NoGrant.into()))
    }

    async fn file_or_hold(&self, messages: &[Message], verdict: &Verdict) -> Result<()> {
        let Some(first) = messages.first() else { return Ok(()) };
        let mut progress = first.progress.clone();
        let hold = match first.held {
            Some(Reason::Damaged) => Reason::Damaged.into(),
            _ if progress.not_before > now() => Reason::Refused.because(&progress.detail),
            _ => match self.file(messages, verdict, &mut progress).await {
                Err(Stop::Held(hold)) if hold.reason == Reason::Refused => {
                    let wait = FIRST_RETRY_MS << (2 * progress.refusals.min(10));
                    progress = Progress {
                        refusals: progress.refusals + 1,
                        not_before: now() + wait.min(LAST_RETRY_MS),
                        ..progress
                    };
                    hold
                }
                Err(Stop::Held(hold)) => hold,
                other => return other,
            },
        };

        if first.held != Some(hold.reason) {
            tracing::warn!("message {} is held: {}", first.id, hold.reason.name());
        }
        Ok(self.spool.hold(messages, hold, progress).await?)
    }

    /// One pass over all that the lane has. An error is never `Stop::Held`.
    pub(super) async fn take_turn(&self, lane: Token) -> Result<()> {
        self.settle_doubts(lane).await?;
        let mut after = 0;
        // A study's later images must have their quiet time, and other lanes their turn.
        let started = now();
        loop {
            let mut page = self.spool.page(lane, after, PAGE).await?;
            let Some(first) = page.first().filter(|first| after == 0 || first.received_at <= started) else {
                return Ok(());
            };
            if first.held == Some(Reason::Damaged) {
                after = first.id;
                self.spool.hold(&page[..1], Reason::Damaged.into(), Progress::default()).await?;
                continue;
            }

            let verdict = match self.verdict_for(first).await {
                Err(Stop::Held(hold)) => {
                    if first.held != Some(hold.reason) {
                        tracing::warn!(
                            "message {} is held, with its patient's later ones: {}",
                            first.id,
                            hold.reason.name()
                        );
                    }
                    return Ok(self.spool.hold_lane(lane, hold.reason).await?);
                }
                other => other?,
            };

            if first.item.label.study.is_some() {
                let images = self.study_from(first).await?;
                after = images.last().map_or(first.id, |last| last.id);
                self.file_or_hold(&images, &verdict).await?;
                continue;
            }
            after = page[page.len() - 1].id;
            let is_last = page.len() < PAGE;
            while !page.is_empty() {
                let wave = next_wave(&mut page);
                let outcomes = join_all(wave.chunks(1).map(|one| self.file_or_hold(one, &verdict))).await;
                outcomes.into_iter().collect::<Result<()>>()?;
            }
            if is_last {
                return Ok(());
            }
        }
    }
}
