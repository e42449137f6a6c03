//! What every lane shares, and how a message comes to count as filed.

use std::sync::Arc;

use medchain_proto::document::Version;
use tokio::sync::Semaphore;

use super::claims::Claims;
use super::network::Network;
use super::stop::Result;
use crate::metrics::Metrics;
use crate::senders::Sender;
use crate::settings::Settings;
use crate::spool::{Attempt, Filed, Message, Spool};

/// Writes under way share this much memory, in KiB.
pub(super) const MEMORY_KIB: u32 = 96 << 10;

#[derive(Clone)]
pub struct Filer {
    pub(super) spool: Spool,
    pub(super) network: Network,
    pub(super) metrics: Metrics,
    pub(super) senders: Arc<[Sender]>,
    pub(super) max_study_bytes: u64,
    pub(super) claims: Claims,
    pub(super) memory: Arc<Semaphore>,
}

impl Filer {
    pub fn new(settings: &Settings, spool: Spool, metrics: Metrics) -> anyhow::Result<Self> {
        let (network, senders) = (Network::new(settings)?, settings.senders.clone().into());
        let memory = Semaphore::new(MEMORY_KIB as usize).into();
        Ok(Self {
            spool,
            network,
            metrics,
            senders,
            max_study_bytes: settings.studies.max_bytes,
            claims: Claims::default(),
            memory,
        })
    }

    pub(super) async fn complete(&self, messages: &[Message], patient: &str, filed: Filed) -> Result<()> {
        self.spool.complete(messages, patient, filed).await?;
        self.metrics.filed.inc_by(messages.len() as u64);
        Ok(())
    }

    /// Completes the messages if the chain has the attempt's anchor. The hospital then has its content too.
    pub(super) async fn settle(&self, messages: &[Message], attempt: &Attempt) -> Result<bool> {
        let Attempt { patient, content_hash, outcome, .. } = attempt;
        let verdict = match outcome.version {
            1 => self.network.may_create(patient, content_hash).await?,
            version => self.network.may_update(&outcome.document_id, version).await?,
        };
        let is_it = |anchor: &Version| anchor.content_hash == *content_hash && messages.len() == attempt.count;
        let Some(anchor) = verdict.anchor.filter(is_it) else {
            return Ok(false);
        };

        self.complete(messages, patient, Filed { document_id: anchor.document_id, ..outcome.clone() })
            .await
            .map(|()| true)
    }
}
