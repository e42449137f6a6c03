//! What a document's later versions mean for its earlier ones, and what the newest demands of the next.

use std::sync::Arc;

use medchain_proto::authorize::{QueryAuthorizeResponse, Role};
use medchain_proto::document::Document;
use medchain_sdk::category::{Said, Sensitivity};
use medchain_sdk::problem::Code;

use super::shelf::Shelf;
use crate::Result;
use crate::components::access::{Access, outside_categories};
use crate::components::catalogue::Catalogue;
use crate::components::offline::Mirror;
use crate::components::vault::Vault;
use crate::node::Node;
use crate::store::versions::Milestones;

/// How a document's earlier versions are to be served.
#[derive(Clone, Default)]
pub struct Standing {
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
    let reaches_unrestricted =
        |sensitivity: &Sensitivity| reaches(&Sensitivity { restricted: false, ..sensitivity.clone() });
    // A gateway updates only its own documents, and must be able to correct one that it restricted.
    let may_replace = |Replaced { sensitivity, .. }: &Replaced| match verdict.role() {
        Role::Gateway => reaches_unrestricted(sensitivity) && (new.restricted || !sensitivity.restricted),
        _ => reaches(sensitivity),
    };
    let is_within = reaches_unrestricted(new) && replaced.is_none_or(may_replace);
    is_within.then_some(()).ok_or_else(outside_categories)
}

pub struct Standings {
    node: Arc<Node>,
    catalogue: Arc<Catalogue>,
    vault: Arc<Vault>,
    shelf: Arc<Shelf>,
}

impl Standings {
    pub fn new(node: Arc<Node>, catalogue: Arc<Catalogue>, vault: Arc<Vault>, shelf: Arc<Shelf>) -> Self {
        Self { node, catalogue, vault, shelf }
    }

    async fn milestones(&self, document: &Document) -> Result<Milestones> {
        self.shelf.milestones(document.id.parse()?).await
    }

    /// A version that is damaged counts as the most sensitive that there can be.
    async fn protection_of(&self, document_id: &str, version: u64, mirror: Option<&Mirror>) -> Result<Replaced> {
        let anchor = match mirror {
            Some(mirror) => mirror.versions_of(document_id).find(|anchor| anchor.version == version).cloned(),
            None => self.node.version(document_id, version).await?,
        };
        let unknown = Replaced { sensitivity: Sensitivity::unknown(), code: None };
        let Some(anchor) = anchor else { return Ok(unknown) };
        let Some(stored) = self.shelf.headers(std::slice::from_ref(&anchor)).await?.pop().flatten() else {
            return Ok(unknown);
        };
        match self.vault.protection(stored, &anchor).await {
            Ok(metadata) => {
                let sensitivity = self.catalogue.sensitivity(&metadata, mirror.is_some()).await?;
                Ok(Replaced { sensitivity, code: metadata.code })
            }
            Err(problem) if problem.code == Code::IntegrityViolation => Ok(unknown),
            Err(problem) => Err(problem),
        }
    }

    /// For a request about a document's versions from `first` on.
    pub async fn of(&self, access: &Access, document: Option<&Document>, first: u64) -> Result<Standing> {
        // A mirror may not have heard of the last version that was stored here.
        let Some(document) = document.filter(|document| document.latest_version > first || access.is_offline()) else {
            return Ok(Standing::default());
        };
        let Milestones { newest, last_retraction } = self.milestones(document).await?;
        let mut standing = Standing { last_retraction, newest: None };
        if newest > first && !access.is_unlimited(Some(document)) {
            standing.newest =
                Some(self.protection_of(&document.id, newest, access.offline.as_ref()).await?.sensitivity);
        }
        Ok(standing)
    }

    /// That of the newest version that is stored here.
    pub async fn newest_protection(&self, document: &Document) -> Result<Sensitivity> {
        let newest = self.milestones(document).await?.newest;
        Ok(self.protection_of(&document.id, newest, None).await?.sensitivity)
    }

    /// An author with no grant must not write into a record that was erased.
    pub async fn require_retractable(&self, document: &Document) -> Result<()> {
        let gone =
            || Code::Forbidden.because("the document is erased or was never uploaded, so it needs no retraction");
        (self.milestones(document).await?.newest > 0).then_some(()).ok_or_else(gone)
    }

    pub async fn is_retracted_now(&self, document: &Document) -> Result<bool> {
        Ok(self.milestones(document).await?.last_retraction >= document.latest_version)
    }

    /// The colleague must reach the version, and the document as it now stands.
    pub async fn require_shareable(
        &self,
        theirs: &QueryAuthorizeResponse,
        version: u64,
        own: Sensitivity,
    ) -> Result<()> {
        let mut needed = vec![own];
        if let Some(document) = theirs.document.as_ref().filter(|document| document.latest_version > version) {
            needed.push(self.newest_protection(document).await?);
        }
        let is_reached = needed.iter().all(|sensitivity| sensitivity.is_reached(theirs.grants.iter(), theirs));
        is_reached.then_some(()).ok_or_else(outside_categories)
    }

    /// The newest stored version, once the one before `number` is published, if it is anchored and still staged.
    async fn newest_before(&self, document: &Document, number: u64, is_offline: bool) -> Result<u64> {
        let newest = self.milestones(document).await?.newest;
        if is_offline || newest + 1 >= number || number > document.latest_version + 1 {
            return Ok(newest);
        }
        if let Some(anchor) = self.node.version(&document.id, number - 1).await? {
            self.shelf.publish_staged(&anchor).await?;
        }
        Ok(self.milestones(document).await?.newest)
    }

    /// Refuses a doctor's write that is beyond their grant, or that lowers the document's protection unasked.
    /// `updated` is the document and the new version's number.
    pub async fn require_protection_kept(
        &self,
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

#[cfg(test)]
mod tests {
    use medchain_proto::access::Grant;
    use medchain_sdk::coverage::EVERY_CATEGORY;
    use medchain_sdk::metadata::Metadata;

    use super::*;

    fn filed(category: &str, restricted: bool) -> Sensitivity {
        Sensitivity::of(
            &Metadata { category: Some(category.into()), restricted: Some(restricted), ..Metadata::default() },
            &[],
        )
    }

    /// For a doctor whose grant names only `laboratory`.
    fn may_write(new: Sensitivity, replaced: Option<Sensitivity>) -> bool {
        let verdict = QueryAuthorizeResponse {
            grants: vec![Grant { categories: vec!["laboratory".into()], ..Grant::default() }],
            categories: vec![EVERY_CATEGORY.into()],
            known_categories: vec!["laboratory".into(), "mental-health".into()],
            ..QueryAuthorizeResponse::default()
        };
        require_writable(&verdict, &new, replaced.map(|sensitivity| Replaced { sensitivity, code: None }).as_ref())
            .is_ok()
    }

    #[test]
    fn a_limited_doctor_writes_and_restricts_only_their_own_categories() {
        assert!(may_write(filed("laboratory", false), None) && may_write(filed("laboratory", true), None));
        assert!(!may_write(filed("mental-health", false), None));
        assert!(!may_write(filed("laboratory,mental-health", false), None));
    }

    #[test]
    fn a_limited_doctor_replaces_no_version_that_is_beyond_them() {
        let replaced = [filed("laboratory", false), filed("mental-health", false), Sensitivity::unknown()];
        assert_eq!(replaced.map(|old| may_write(filed("laboratory", false), Some(old))), [true, false, false]);
    }

    #[test]
    fn a_retraction_withdraws_the_versions_before_it_and_no_others() {
        let standing = Standing { last_retraction: 3, newest: None };
        assert_eq!([2, 3, 4].map(|version| standing.is_retracted(version)), [true, false, false]);
    }
}
