//! Finds the versions that a requester may see. The chain says what exists; the hospital adds the metadata.

use std::sync::Arc;

use medchain_proto::document::{Document, QueryDocumentsByPatientRequest, QueryHistoryRequest, Version};
use medchain_proto::service::VersionItem;
use medchain_sdk::DocumentId;
use medchain_sdk::category::Sensitivity;
use medchain_sdk::digest::HashMode;
use medchain_sdk::metadata::{Metadata, split_code};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Payload};
use medchain_sdk::state::KeyPart;

use super::page::{Listed, PageQuery};
use crate::Result;
use crate::components::access::Access;
use crate::components::catalogue::Catalogue;
use crate::components::content::{Shelf, Standing, Standings};
use crate::components::vault::{Disclosure, Opened};
use crate::node::{Node, unavailable};
use crate::store::versions::Stored;

pub struct Finder {
    pub node: Arc<Node>,
    pub catalogue: Arc<Catalogue>,
    pub shelf: Arc<Shelf>,
    pub standings: Arc<Standings>,
}

pub(super) struct Found {
    pub place: u64,
    pub anchor: Version,
    pub listed: Listed,
}

/// What is visible among some places.
pub(super) struct Stretch {
    pub found: Vec<Found>,
    /// The last place, if more follow. It may be a hidden one, so it never leaves the service.
    pub next: Option<u64>,
}

/// The index knows a code without its system, so that is compared here.
fn is_asked_for(query: &PageQuery, metadata: &Metadata, sensitivity: &Sensitivity) -> bool {
    let system = |code: &Option<String>| code.as_deref().and_then(|code| split_code(code).0).map(str::to_uppercase);
    let wanted = query.category.clone().map(|category| Metadata { category: Some(category), ..Metadata::default() });
    system(&query.code).zip(system(&metadata.code)).is_none_or(|(wanted, found)| wanted == found)
        && wanted.is_none_or(|wanted| !Sensitivity::of(&wanted, &[]).categories.is_disjoint(&sensitivity.categories))
}

/// An anchor as a list shows it, still without its status and metadata.
pub(super) fn item_for(anchor: &Version, hospital_id: u64) -> Result<VersionItem> {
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

/// Whether a later version keeps it from this reader. A filter that matched a retracted one would give its code away.
fn is_left_out(candidate: &Candidate, standing: &Standing, access: &Access, query: &PageQuery) -> bool {
    let is_withheld = standing.is_retracted(candidate.anchor.version) && access.holds_grants();
    !standing.is_open_to(access, candidate.document.as_ref())
        || is_withheld && (query.category.is_some() || query.code.is_some())
}

/// A retracted version may be another person's, so a grantee learns only that it was there.
fn marked(Listed { mut item, mut resource }: Listed, standing: &Standing, access: &Access) -> Listed {
    if standing.is_retracted(item.version) && item.metadata.is_some() {
        item.status = "retracted".into();
        if access.holds_grants() {
            (item.size, item.metadata, item.categories, resource) = (0, None, Vec::new(), None);
        }
    }
    Listed { item, resource }
}

impl Finder {
    /// Looks at `count` places after `after`: those of a history with its `Standing`, or else those of the record.
    pub(super) async fn stretch(
        &self,
        access: &Access,
        disclosure: &Disclosure,
        (query, of_history): (&PageQuery, &Standing),
        after: u64,
        count: u64,
    ) -> Result<Stretch> {
        let (mut candidates, has_more) = self.candidates(access, after, count).await?;
        let next = candidates.last().map(|last| last.place).filter(|_| has_more);
        candidates.retain(|candidate| candidate.document.as_ref().is_none_or(|document| access.reaches(document)));

        let anchors: Vec<_> = candidates.iter().map(|candidate| candidate.anchor.clone()).collect();
        let mut found = Vec::new();
        for (candidate, row) in candidates.into_iter().zip(self.shelf.headers(&anchors).await?) {
            let standing = match &candidate.document {
                Some(document) => self.standings.of(access, Some(document), candidate.anchor.version).await?,
                None => of_history.clone(),
            };
            if !is_left_out(&candidate, &standing, access, query)
                && let Some(listed) = self.describe(access, disclosure, &candidate, row, query).await?
            {
                let Candidate { place, anchor, .. } = candidate;
                found.push(Found { place, anchor, listed: marked(listed, &standing, access) });
            }
        }
        Ok(Stretch { found, next })
    }

    /// Those after a place, in order, and whether there are more.
    async fn candidates(&self, access: &Access, after: u64, count: u64) -> Result<(Vec<Candidate>, bool)> {
        let of_version = |anchor: Version| Candidate { place: anchor.version, document: None, anchor };
        let of_document = |(document, anchor): (Document, Version)| Candidate {
            place: document.id.parse::<DocumentId>().map_or(0, |id| id.0),
            document: Some(document),
            anchor,
        };
        let chain = self.node.chain();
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
                    hospital_id: self.node.hospital_id().0,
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
    ) -> Result<Option<Listed>> {
        let (anchor, document) = (&candidate.anchor, candidate.document.as_ref());
        let opened = async {
            let row = match row {
                _ if access.is_erased(anchor) => return Err(Code::Erased.because("")),
                Some(row) => row,
                None => self.shelf.row(anchor).await?,
            };
            disclosure.open_if_indexed(row, anchor, query.code.as_deref()).await
        };
        let bare = item_for(anchor, self.node.hospital_id().0)?;
        let status = match opened.await {
            Ok(Some(Opened { header, metadata, .. })) => {
                let sensitivity = self.catalogue.sensitivity(&metadata, access.is_offline()).await?;
                if !access.permits(document, &sensitivity) || !is_asked_for(query, &metadata, &sensitivity) {
                    return Ok(None);
                }
                let (metadata, categories) = (Some(metadata), sensitivity.categories.into_iter().collect());
                let item = VersionItem { status: "available".into(), size: header.size, metadata, categories, ..bare };
                return Ok(Some(Listed { item, resource: header.resource }));
            }
            Ok(None) => return Ok(None),
            Err(problem) if !matches!(problem.code, Code::Erased | Code::NotFound | Code::IntegrityViolation) => {
                return Err(problem);
            }
            // With no metadata, its category is unknown.
            Err(_) if !access.is_unlimited(document) => return Ok(None),
            // An altered row may be the one that was looked for, so no filter hides it.
            Err(problem) if problem.code == Code::IntegrityViolation => problem.code.name(),
            Err(_) if query.category.is_some() || query.code.is_some() => return Ok(None),
            Err(problem) if problem.code == Code::Erased => "erased",
            Err(_) => "awaiting_content",
        };
        Ok(Some(Listed { item: VersionItem { status: status.into(), ..bare }, resource: None }))
    }
}

#[test]
fn a_filter_wants_a_shared_category_and_no_other_code_system() {
    let stored = Metadata {
        category: Some("laboratory,imaging".into()),
        code: Some("LOINC|718-7".into()),
        ..Metadata::default()
    };
    let finds = |category: Option<&str>, code: Option<&str>| {
        let query =
            PageQuery { category: category.map(Into::into), code: code.map(Into::into), ..PageQuery::default() };
        is_asked_for(&query, &stored, &Sensitivity::of(&stored, &[]))
    };
    assert!(
        finds(None, None)
            && finds(Some("Imaging"), None)
            && finds(None, Some("loinc|718-7"))
            && finds(None, Some("718-7"))
    );
    assert!(!finds(Some("mental-health"), None) && !finds(None, Some("SNOMED|718-7")));
}
