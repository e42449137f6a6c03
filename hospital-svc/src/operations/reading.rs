//! Reads a selection into facts.

use std::sync::Arc;
use std::time::Duration;

use futures::TryStreamExt;
use futures::stream::BoxStream;
use medchain_clinical::signed::Document;
use medchain_clinical::{Findings, Source};
use medchain_sdk::problem::Code;
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::selection::{Chosen, Fetched, Opener, SMALL_BYTES, Selection};
use crate::Result;
use crate::base::compute;

/// A parsed document takes many times its size, so few large ones are parsed at once, whoever asks.
const LARGE_AT_ONCE: usize = 2;
const TURN_TIME: Duration = Duration::from_secs(60);

pub struct Reader {
    large: Semaphore,
}

impl Default for Reader {
    fn default() -> Self {
        Self { large: Semaphore::new(LARGE_AT_ONCE) }
    }
}

impl Reader {
    pub(super) fn read(self: &Arc<Self>, selection: Selection) -> BoxStream<'static, Result<Document>> {
        let reader = self.clone();
        selection.each(move |opener, chosen| reader.clone().document(opener, chosen))
    }

    async fn document(self: Arc<Self>, opener: Arc<Opener>, chosen: Chosen) -> Document {
        let item = &chosen.item;
        let source = Source::new(&item.document_id, item.version, item.hospital_id);
        let findings = self.findings(&opener, &chosen, source.clone()).await;

        let title = item.metadata.as_ref().and_then(|metadata| metadata.title.clone().or(metadata.filename.clone()));
        Document {
            content_hash: item.content_hash.clone(),
            metadata_hash: item.metadata_hash.clone(),
            title: title.unwrap_or_default(),
            is_read: findings.is_ok(),
            findings: findings.unwrap_or_else(|problem| Findings::lacking(source, &problem.detail)),
        }
    }

    async fn findings(&self, opener: &Opener, chosen: &Chosen, source: Source) -> Result<Findings> {
        let busy = |_| Code::RateLimited.because("the hospital is busy with other large documents; try again");
        let _turn = match chosen.item.size {
            ..=SMALL_BYTES => None,
            _ => Some(timeout(TURN_TIME, self.large.acquire()).await.map_err(busy)?),
        };

        let Fetched { metadata, content, .. } = opener.fetch(chosen).await?;
        let content = match content {
            Some(content) => Some(content.map_ok(|part| part.to_vec()).try_concat().await?),
            None => None,
        };
        let (size, patient) = (content.as_ref().map_or(0, Vec::len), chosen.item.patient.clone());
        Ok(compute(size, move || Findings::of(source, &patient, &metadata, content.as_deref())).await)
    }
}
