//! What a document's later versions mean for its earlier ones, and what the newest demands of the next.

use std::sync::Arc;

use medchain_proto::authorize::QueryAuthorizeResponse;
use medchain_proto::document::{Document, QueryVersionRequest, Version};
use medchain_sdk::DocumentId;
use medchain_sdk::category::{Said, Sensitivity};
use medchain_sdk::problem::Code;

use crate::Result;
use crate::access::{Access, outside_categories};
use crate::database::OrUnavailable;
use crate::offline::Mirror;
use crate::service::Service;
use crate::vault::{self, Stored};

/// Among the versions of one document that are stored here. Zero is none.
#[derive(Clone, Copy, Default)]
pub struct Milestones {
    pub newest: u64,
    pub last_retraction: u64,
}

/// How a document's earlier versions are to be served.
#[derive(Clone, Default)]
pub(super) struct Standing {
    last_retraction: u64,
    /// The newest version's, for a reader to whom that matters. A label that was added later protects them all.
    newest: Option<Sensitivity>,
}

impl Standing {
    pub fn is_retracted(&self, version: u64) -> bool {
        version < self.last_retraction
    }

    pub fn is_open_to(&self, access: &Access, document: Option<&Document>) -> bool {
        self.newest.as_ref().is_none_or(|newest| access.permits(document, newest))
    }
}

/// The version that an update follows.
pub struct Replaced {
    sensitivity: Sensitivity,
    pub code: Option<String>,
}

/// A doctor who is limited to some categories neither writes another, nor replaces a version that is beyond them.
fn require_writable(verdict: &QueryAuthorizeResponse, new: &Sensitivity, replaced: Option<&Replaced>) -> Result<()> {
    let reaches = |sensitivity: &Sensitivity| sensitivity.is_reached(verdict.grants.iter(), verdict);
    // Anyone who may write a document may restrict it.
    let is_within = reaches(&Sensitivity { restricted: false, ..new.clone() })
        && replaced.is_none_or(|replaced| reaches(&replaced.sensitivity));
    is_within.then_some(()).ok_or_else(outside_categories)
}

impl Service {
    pub async fn milestones(&self, document_id: &str) -> Result<Milestones> {
        let select = sqlx::query_as(
            "SELECT coalesce(max(version), 0), coalesce(max(version) FILTER (WHERE search ? 'retraction'), 0)
             FROM versions WHERE state = 'published' AND document_id = $1",
        );
        let (newest, last_retraction): (i64, i64) =
            select.bind(document_id.parse::<DocumentId>()?.0 as i64).fetch_one(&self.pool).await.or_unavailable()?;
        Ok(Milestones { newest: newest as u64, last_retraction: last_retraction as u64 })
    }

    /// A version that is damaged counts as the most sensitive that there can be.
    async fn protection_of(
        self: &Arc<Self>,
        document_id: &str,
        version: u64,
        mirror: Option<&Mirror>,
    ) -> Result<Replaced> {
        let anchor: Option<Version> = match mirror {
            Some(mirror) => mirror.versions_of(document_id).find(|anchor| anchor.version == version).cloned(),
            None => self.nodes.query(QueryVersionRequest { document_id: document_id.into(), version }).await?.version,
        };
        let unknown = Replaced { sensitivity: Sensitivity::unknown(), code: None };
        let Some(anchor) = anchor else { return Ok(unknown) };
        let Some(stored) = Stored::load(self, std::slice::from_ref(&anchor), false).await?.pop() else {
            return Ok(unknown);
        };
        match vault::protection(self, stored, &anchor).await {
            Ok(metadata) => {
                let sensitivity = self.catalogue.sensitivity(&metadata, mirror.is_some()).await?;
                Ok(Replaced { sensitivity, code: metadata.code })
            }
            Err(problem) if problem.code == Code::IntegrityViolation => Ok(unknown),
            Err(problem) => Err(problem),
        }
    }

    /// For a request about a document's versions from `first` on.
    pub(super) async fn standing(
        self: &Arc<Self>,
        access: &Access,
        document: Option<&Document>,
        first: u64,
    ) -> Result<Standing> {
        // A mirror may not have heard of the last version that was stored here.
        let Some(document) = document.filter(|document| document.latest_version > first || access.offline.is_some())
        else {
            return Ok(Standing::default());
        };
        let Milestones { newest, last_retraction } = self.milestones(&document.id).await?;
        let mut standing = Standing { last_retraction, newest: None };
        if newest > first && !access.is_unlimited(Some(document)) {
            standing.newest =
                Some(self.protection_of(&document.id, newest, access.offline.as_ref()).await?.sensitivity);
        }
        Ok(standing)
    }

    /// The colleague must reach the version, and the document as it now stands.
    pub(super) async fn require_shareable(
        self: &Arc<Self>,
        theirs: &QueryAuthorizeResponse,
        version: u64,
        own: Sensitivity,
    ) -> Result<()> {
        let mut needed = vec![own];
        if let Some(document) = theirs.document.as_ref().filter(|document| document.latest_version > version) {
            let newest = self.milestones(&document.id).await?.newest;
            needed.push(self.protection_of(&document.id, newest, None).await?.sensitivity);
        }
        let is_reached = needed.iter().all(|sensitivity| sensitivity.is_reached(theirs.grants.iter(), theirs));
        is_reached.then_some(()).ok_or_else(outside_categories)
    }

    /// The newest stored version, once the one before `number` is published, if it is anchored and still staged.
    async fn newest_before(&self, document: &Document, number: u64, is_offline: bool) -> Result<u64> {
        let newest = self.milestones(&document.id).await?.newest;
        if is_offline || newest + 1 >= number || number > document.latest_version + 1 {
            return Ok(newest);
        }
        let request = QueryVersionRequest { document_id: document.id.clone(), version: number - 1 };
        self.publish_staged(self.nodes.query(request).await?.version.as_slice()).await?;
        Ok(self.milestones(&document.id).await?.newest)
    }

    /// Refuses a doctor's write that is beyond their grant, or that lowers the document's protection unasked.
    /// `updated` is the document and the new version's number.
    pub async fn require_protection_kept(
        self: &Arc<Self>,
        verdict: &QueryAuthorizeResponse,
        mirror: Option<&Mirror>,
        updated: Option<(&Document, u64)>,
        (new, said): (&Sensitivity, Said),
    ) -> Result<Option<Replaced>> {
        let replaced = match updated {
            None => None,
            Some((document, number)) => match self.newest_before(document, number, mirror.is_some()).await? {
                // No version has its content here, so none has a protection to lose. Whose it was is not known either.
                0 => {
                    let unknown = Replaced { sensitivity: Sensitivity::unknown(), code: None };
                    return require_writable(verdict, new, Some(&unknown)).map(|()| None);
                }
                // It is being sent again, and was judged the first time.
                newest if newest >= number => None,
                newest => Some(self.protection_of(&document.id, newest, mirror).await?),
            },
        };
        require_writable(verdict, new, replaced.as_ref())?;
        if let Some(replaced) = &replaced {
            replaced.sensitivity.require_kept_by(new, said)?;
        }
        Ok(replaced)
    }
}
