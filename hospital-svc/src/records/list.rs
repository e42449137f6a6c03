//! Lists and histories. The chain says what exists; the hospital adds the metadata.
//!
//! Pages are filled after filtering, and `next` names only a visible item, so they show nothing of what is left out.

use std::sync::Arc;

use medchain_proto::document::{Document, QueryDocumentsByPatientRequest, QueryHistoryRequest, Version};
use medchain_proto::service::{VersionItem, VersionPage};
use medchain_sdk::DocumentId;
use medchain_sdk::digest::HashMode;
use medchain_sdk::metadata::{Metadata, split_code};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Payload};
use medchain_sdk::state::KeyPart;

use crate::Result;
use crate::access::{Access, Caller, outside_categories};
use crate::nodes::unavailable;
use crate::service::Service;
use crate::vault::{Disclosure, Stored};

const DEFAULT_ITEMS: u64 = 100;
const MAX_ITEMS: u64 = 1000;

pub type ItemFilter = Box<dyn Fn(&VersionItem) -> bool + Send + Sync>;

#[derive(Default, serde::Deserialize)]
pub struct PageQuery {
    pub after: Option<String>,
    pub limit: Option<u64>,
    pub category: Option<String>,
    pub code: Option<String>,
    #[serde(skip)]
    pub only: Option<ItemFilter>,
}

impl PageQuery {
    pub fn limit(&self) -> u64 {
        self.limit.filter(|limit| *limit > 0).unwrap_or(DEFAULT_ITEMS).min(MAX_ITEMS)
    }

    /// The number of the last document, version or log entry that the caller has.
    pub fn after(&self) -> Result<u64> {
        let after =
            self.after.as_deref().map_or(Some(0), |after| after.parse().ok()).filter(|after| *after < i64::MAX as u64);
        after.ok_or_else(|| Code::InvalidRequest.because("`after` is the last page's `next`"))
    }

    /// The index knows a code without its system, so that is compared here.
    fn has_system_of(&self, metadata: &Metadata) -> bool {
        let system = |code: &Option<String>| code.as_deref().and_then(|code| split_code(code).0).map(str::to_uppercase);
        system(&self.code).zip(system(&metadata.code)).is_none_or(|(wanted, found)| wanted == found)
    }
}

/// An anchor as a list shows it, still without its status and metadata.
pub fn item_for(anchor: &Version, hospital_id: u64) -> Result<VersionItem> {
    let Version { document_id, version, patient, author, anchored_at, height, content_hash, metadata_hash, .. } =
        anchor.clone();
    let (hash_mode, written_at) = (HashMode::from_wire(anchor.hash_mode)?.to_string(), Payload::written_at(anchor));
    let unknown = VersionItem::default();
    Ok(VersionItem {
        document_id,
        version,
        patient,
        hospital_id,
        author,
        anchored_at,
        height,
        content_hash,
        hash_mode,
        metadata_hash,
        written_at,
        ..unknown
    })
}

/// A version with its place in the list: its document's number or, in a history, its own.
struct Candidate {
    place: u64,
    /// `None` in a history, whose one document the chain has judged.
    document: Option<Document>,
    anchor: Version,
}

impl Service {
    /// A patient's documents or a document's versions, whichever was signed for.
    pub async fn list(self: &Arc<Self>, caller: Caller, query: PageQuery) -> Result<VersionPage> {
        self.serve(caller, async move |service: Arc<Self>, access: Arc<Access>| {
            let (mut after, limit) = (query.after()?, query.limit() as usize);
            let (disclosure, mut items) = (Disclosure::begin(&service, &access).await?, Vec::new());
            while items.len() <= limit {
                let (mut candidates, has_more) =
                    service.candidates(&access, after, (limit as u64 + 1).max(DEFAULT_ITEMS)).await?;
                after = candidates.last().map_or(after, |last| last.place);
                candidates
                    .retain(|candidate| candidate.document.as_ref().is_none_or(|document| access.reaches(document)));
                let anchors: Vec<_> = candidates.iter().map(|candidate| candidate.anchor.clone()).collect();
                let mut rows = Stored::load(&service, &anchors, false).await?;
                for candidate in candidates {
                    let row =
                        rows.iter().position(|row| row.is_for(&candidate.anchor)).map(|found| rows.swap_remove(found));
                    let item = service.describe(&access, &disclosure, &candidate, row, &query).await?;
                    items.extend(
                        item.filter(|item| query.only.as_ref().is_none_or(|only| only(item)))
                            .map(|item| (candidate.place, item)),
                    );
                }
                if !has_more {
                    break;
                }
            }
            if items.is_empty() && !access.is_unlimited(None) && access.verdict.document.is_some() {
                return Err(outside_categories());
            }
            let next = (items.len() > limit).then(|| items[limit - 1].0.to_string());
            let items = items.into_iter().take(limit).map(|(_, item)| item).collect();
            Ok(VersionPage {
                items,
                next,
                offline: access.offline.is_some(),
                receipt: Some(service.log_allowed(&access).await?),
            })
        })
        .await
    }

    /// Those after a place, in order, and whether there are more.
    async fn candidates(&self, access: &Access, after: u64, count: u64) -> Result<(Vec<Candidate>, bool)> {
        let of_version = |anchor: Version| Candidate { place: anchor.version, document: None, anchor };
        let of_document = |(document, anchor): (Document, Version)| Candidate {
            place: document.id.parse::<DocumentId>().map_or(0, |id| id.0),
            document: Some(document),
            anchor,
        };
        let chain = self.nodes.chain();
        let (mut candidates, next): (Vec<_>, _) = match (access.operation(), &access.offline) {
            (Operation::ReadHistory { document_id }, Some(mirror)) => {
                (mirror.versions_of(&document_id.to_string()).cloned().map(of_version).collect(), Vec::new())
            }
            (_, Some(mirror)) => (mirror.latest_versions().map(of_document).collect(), Vec::new()),
            (Operation::ReadHistory { document_id }, None) => {
                let request = QueryHistoryRequest { document_id: document_id.to_string(), pagination: None };
                let (anchors, next) =
                    chain.page(request, (after + 1).to_be_bytes().into(), count).await.map_err(unavailable)?;
                (anchors.into_iter().map(of_version).collect(), next)
            }
            (_, None) => {
                let request = QueryDocumentsByPatientRequest {
                    patient: access.verdict.patient.clone(),
                    hospital_id: self.id.0,
                    pagination: None,
                };
                let mut from = Vec::new();
                DocumentId(after + 1).append_to(&mut from);
                let (page, next) = chain.page(request, from, count).await.map_err(unavailable)?;
                (
                    page.into_iter()
                        .filter_map(|summary| summary.document.zip(summary.latest))
                        .map(of_document)
                        .collect(),
                    next,
                )
            }
        };
        candidates.retain(|candidate| candidate.place > after);
        Ok((candidates, !next.is_empty()))
    }

    /// `None` if the requester may not see it, or did not ask for it.
    async fn describe(
        &self,
        access: &Access,
        disclosure: &Disclosure,
        candidate: &Candidate,
        row: Option<Stored>,
        query: &PageQuery,
    ) -> Result<Option<VersionItem>> {
        let (anchor, document) = (&candidate.anchor, candidate.document.as_ref());
        let opened = async {
            let row = match row {
                _ if access.is_erased(anchor) => return Err(Code::Erased.because("")),
                Some(row) => row,
                None => self.stored(anchor, false).await?,
            };
            disclosure.open_if_indexed(row, anchor, query.category.as_deref(), query.code.as_deref()).await
        };
        let (status, size, metadata) = match opened.await {
            Ok(Some(opened))
                if query.has_system_of(&opened.metadata)
                    && access.permits(document, opened.metadata.category.as_deref()) =>
            {
                ("available", opened.header.size, Some(opened.metadata))
            }
            Ok(_) => return Ok(None),
            Err(problem) if !matches!(problem.code, Code::Erased | Code::NotFound | Code::IntegrityViolation) => {
                return Err(problem);
            }
            // With no metadata, its category is unknown.
            Err(_) if !access.is_unlimited(document) => return Ok(None),
            // An altered row may be the one that was looked for, so no filter hides it.
            Err(problem) if problem.code == Code::IntegrityViolation => (problem.code.name(), 0, None),
            Err(_) if query.category.is_some() || query.code.is_some() => return Ok(None),
            Err(problem) => (if problem.code == Code::Erased { "erased" } else { "awaiting_content" }, 0, None),
        };
        Ok(Some(VersionItem { status: status.into(), size, metadata, ..item_for(anchor, self.id.0)? }))
    }
}
