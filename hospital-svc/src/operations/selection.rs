//! What the reads of many documents share: one notice, one log entry, and each version compared with its anchor.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures::stream::{self, BoxStream};
use futures::{FutureExt, StreamExt};
use medchain_proto::document::Version;
use medchain_proto::service::{Metadata, Receipt, VersionItem};
use medchain_sdk::Address;
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::category::Sensitivity;
use medchain_sdk::digest::Salt;
use medchain_sdk::many::{MAX_DOCUMENTS, has_content};
use medchain_sdk::problem::Code;
use medchain_sdk::request::Payload;

use super::document::retracted;
use super::finder::{Finder, Found};
use super::page::PageQuery;
use crate::Result;
use crate::base::storage_failed;
use crate::components::access::{Access, Gate};
use crate::components::content::{Shelf, Standing};
use crate::components::log::{Draft, Log, Logged};
use crate::components::vault::{Content, Disclosure, Vault};

const PLACES_AT_ONCE: u64 = 500;
/// Larger ones go one at a time, since together they would wait for each other's share of the memory budget.
pub(super) const SMALL_BYTES: u64 = 256 << 10;
const SMALL_AT_ONCE: usize = 16;
/// A reader can keep an answer open for long. After this, the chain is asked again before each document.
const VERDICT_HOLDS: Duration = Duration::from_secs(1);

pub struct Selector {
    pub gate: Arc<Gate>,
    pub log: Arc<Log>,
    pub vault: Arc<Vault>,
    pub shelf: Arc<Shelf>,
    pub finder: Arc<Finder>,
}

/// A version that the reader may see.
pub(super) struct Chosen {
    pub item: VersionItem,
    place: u64,
    anchor: Version,
}

/// A version that matches its anchor.
pub(super) struct Fetched {
    pub salt: Salt,
    pub metadata: Metadata,
    pub metadata_bytes: Vec<u8>,
    /// `None` if it is too large to come with the others.
    pub content: Option<Content>,
}

/// The newest versions of a record, whose reading is in the log.
pub(super) struct Selection {
    pub chosen: Vec<Chosen>,
    pub next: Option<String>,
    pub receipt: Receipt,
    opener: Arc<Opener>,
}

pub(super) struct Opener {
    log: Arc<Log>,
    shelf: Arc<Shelf>,
    disclosure: Disclosure,
    gate: Arc<Gate>,
    reader: Address,
    consent: Option<Payload>,
    allowed_at: Instant,
    /// The entry for a version that turns out to be damaged.
    violation: Draft,
}

impl Chosen {
    fn has_content(&self) -> bool {
        self.item.metadata.as_ref().is_some_and(|metadata| has_content(metadata, self.item.size))
    }
}

impl Selector {
    /// `None` for a query is all of the record, or a refusal if that is more than one answer.
    pub(super) async fn select(&self, access: &Access, query: Option<PageQuery>) -> Result<Logged<Selection>> {
        let (allowed_at, needs_all, query) = (Instant::now(), query.is_none(), query.unwrap_or_default());
        // Neither is signed, so a filtered reading could pass for the whole.
        if query.category.is_some() || query.code.is_some() {
            return Err(Code::InvalidRequest.because("this route takes only `after` and `limit`"));
        }
        let most = query.limit.filter(|limit| (1..MAX_DOCUMENTS as u64).contains(limit));
        let most = most.map_or(MAX_DOCUMENTS, |limit| limit as usize);
        let (mut next, mut chosen) = (Some(query.after()?), Vec::new());

        let disclosure = Disclosure::begin(&self.vault, access).await?;
        while let Some(after) = next.filter(|_| chosen.len() <= most) {
            let all = (&query, &Standing::default());
            let stretch = self.finder.stretch(access, &disclosure, all, after, PLACES_AT_ONCE).await?;
            let kept = stretch.found.into_iter().filter(|found| found.listed.item.status != Code::Erased.name());
            chosen.extend(kept.map(|Found { place, anchor, listed }| Chosen { item: listed.item, place, anchor }));
            next = stretch.next;
        }
        let next = (chosen.len() > most).then(|| chosen[most - 1].place.to_string());
        chosen.truncate(most);
        if needs_all && next.is_some() {
            return Err(Code::TooLarge.because(format!("over {MAX_DOCUMENTS} documents, use `medchain report`")));
        }

        // Also one whose content stays here, since its salt leaves.
        let read = Vec::from_iter(chosen.iter().filter(|one| one.item.metadata.is_some()).map(|one| &one.anchor));
        let entry = self.log.append(access.draft(ALLOWED).about_all(&read)).await?;
        let (receipt, violation) = (access.receipt(&entry), access.draft(Code::IntegrityViolation.name()));
        let opener = Arc::new(Opener {
            log: self.log.clone(),
            shelf: self.shelf.clone(),
            disclosure,
            gate: self.gate.clone(),
            reader: access.actor(),
            consent: access.consent().cloned(),
            allowed_at,
            violation,
        });
        Ok(entry.answer(Selection { chosen, next, receipt, opener }))
    }
}

impl Opener {
    /// Damage is logged as it is for a read of one document.
    pub async fn fetch(&self, chosen: &Chosen) -> Result<Fetched> {
        let fetched = self.open(chosen).await;
        if fetched.as_ref().is_err_and(|problem| problem.code == Code::IntegrityViolation) {
            let _ = self.log.append_or_defer(self.violation.clone().about_all(&[&chosen.anchor])).await;
        }
        fetched
    }

    async fn open(&self, chosen: &Chosen) -> Result<Fetched> {
        let Chosen { item, anchor, .. } = chosen;
        if item.status == "retracted" {
            return Err(retracted(&item.document_id, item.version));
        }
        if self.allowed_at.elapsed() > VERDICT_HOLDS {
            let sensitivity = Sensitivity::of_listed(item).unwrap_or_else(Sensitivity::unknown);
            self.gate.require_still_readable((self.reader, self.consent.as_ref()), anchor, &sensitivity).await?;
        }

        let opened = self.disclosure.open(self.shelf.row(anchor).await?, anchor).await?;
        if item.metadata.is_none() {
            return Err(Code::StorageUnavailable.because("it changed while it was being read; try again"));
        }

        let (salt, metadata, metadata_bytes) =
            (opened.header.salt, opened.metadata.clone(), opened.header.metadata.clone());
        let content = if chosen.has_content() { Some(opened.content().await?) } else { None };
        Ok(Fetched { salt, metadata, metadata_bytes, content })
    }
}

impl Selection {
    /// Does `work` for each version, in no order, and no faster than the results are taken.
    pub fn each<T, F>(
        self,
        work: impl Fn(Arc<Opener>, Chosen) -> F + Clone + Send + 'static,
    ) -> BoxStream<'static, Result<T>>
    where
        T: Send + 'static,
        F: Future<Output = T> + Send + 'static,
    {
        let (large, small): (Vec<_>, Vec<_>) =
            self.chosen.into_iter().partition(|one| one.has_content() && one.item.size > SMALL_BYTES);
        let opener = self.opener;
        let start = move |chosen| tokio::spawn(work(opener.clone(), chosen)).map(|done| done.map_err(storage_failed));

        let small = stream::iter(small).map(start.clone()).buffer_unordered(SMALL_AT_ONCE);
        small.chain(stream::iter(large).then(start)).boxed()
    }
}
