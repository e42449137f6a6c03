//! `LIST_DOCUMENTS` and `READ_HISTORY`.
//!
//! Pages are filled after filtering, and `next` names only a visible item, so they show nothing of what is left out.

use std::sync::Arc;

use medchain_proto::service::{Receipt, VersionPage};

use super::finder::Finder;
use super::guarded::SignedOperation;
use super::page::{Listed, Page, PageQuery};
use crate::Result;
use crate::components::access::{Access, outside_categories};
use crate::components::content::Standings;
use crate::components::log::Logged;
use crate::components::vault::{Disclosure, Vault};

pub struct List {
    pub vault: Arc<Vault>,
    pub standings: Arc<Standings>,
    pub finder: Arc<Finder>,
}

/// One page of a list, with each item's resource.
pub struct Listing {
    pub items: Vec<Listed>,
    pub next: Option<String>,
    pub receipt: Receipt,
    pub offline: bool,
}

impl From<Listing> for VersionPage {
    fn from(Listing { items, next, receipt, offline }: Listing) -> Self {
        Self { items: items.into_iter().map(|listed| listed.item).collect(), next, receipt: Some(receipt), offline }
    }
}

impl SignedOperation for List {
    type Input = PageQuery;
    type Answer = Listing;

    async fn act(&self, access: &Access, query: PageQuery) -> Result<Logged<Listing>> {
        let mut page = Page::new(&query)?;
        let start = page.start()?;
        let of_history = self.standings.of(access, access.verdict.document.as_ref(), start + 1).await?;
        if !of_history.is_open_to(access, None) {
            return Err(outside_categories());
        }

        let disclosure = Disclosure::begin(&self.vault, access).await?;
        let mut next = Some(start);
        while let Some(after) = next.filter(|_| page.wants_more()) {
            let stretch = self.finder.stretch(access, &disclosure, (&query, &of_history), after, page.stride()).await?;
            stretch.found.into_iter().for_each(|found| page.offer(found.place, found.listed));
            next = stretch.next;
        }

        let (items, next) = page.finish();
        if items.is_empty() && !access.is_unlimited(None) && access.verdict.document.is_some() {
            return Err(outside_categories());
        }

        let entry = access.log().await?;
        let receipt = access.receipt(&entry);
        Ok(entry.answer(Listing { items, next, offline: access.is_offline(), receipt }))
    }
}
