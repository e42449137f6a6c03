//! What to write for a message: a new document or a next version, with its metadata and its content.

use medchain_proto::authorize::Decision;
use medchain_sdk::DocumentId;
use medchain_sdk::category::{self, Sensitivity};
use medchain_sdk::client::Upload;
use medchain_sdk::digest::{Digests, HashMode, Salt};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::request::{Operation, Ordinal};

use super::content::{self, Content};
use super::filer::Filer;
use super::network::Verdict;
use super::place;
use super::resource::Resource;
use super::stop::{Result, Stop};
use crate::spool::{Attempt, Filed, Kind, Message, Reason};

const MAX_GISTS: usize = 64;

pub(super) enum Request {
    Plain(Upload),
    Fhir(Box<Resource>, Salt),
}

/// Where a write goes.
pub(super) struct Target<'a> {
    /// What the chain says of that very write, which it allows.
    pub verdict: &'a Verdict,
    pub follows: Option<&'a Filed>,
    pub related: &'a [Filed],
    pub is_superseded: bool,
}

pub(super) struct Plan {
    pub operation: Operation,
    pub request: Request,
    pub attempt: Attempt,
}

/// Asked beforehand, so that each try does not put a refusal in the patient's log.
fn require_granted(verdict: &Verdict, metadata: &Metadata) -> Result<()> {
    let filed = Sensitivity { restricted: false, ..Sensitivity::of(metadata, &[]) };
    let outside = || Reason::NoGrant.because(format!("the grant leaves out {}", category::joined(&filed.categories)));
    filed.is_reached(verdict.grants.iter(), verdict).then_some(()).ok_or_else(|| outside().into())
}

fn attempt(messages: &[Message], target: &Target, operation: &Operation, metadata: &Metadata) -> Attempt {
    let (first, earlier) = (&messages[0], target.follows);
    let gists = [&first.item.gist].into_iter().chain(earlier.iter().flat_map(|filed| &filed.gists));
    let outcome = Filed {
        document_id: earlier.map(|filed| filed.document_id.clone()).unwrap_or_default(),
        version: operation.version().unwrap_or(1),
        arrival: first.id,
        gists: gists.take(MAX_GISTS).cloned().collect(),
        lineage: earlier.iter().fold(first.item.label.lineage.clone(), |own, filed| own.following(&filed.lineage)),
        categories: category::named(metadata.category.as_deref()),
        restricted: metadata.restricted(),
    };

    let content_hash = operation.digests().map(|digests| digests.content.to_string()).unwrap_or_default();
    let (count, last) = (messages.len(), messages[messages.len() - 1].id);
    Attempt { patient: target.verdict.patient.clone(), content_hash, count, last, outcome }
}

impl Filer {
    /// What the chain says of the document's next version. `None` if it can take none from the gateway: somebody else
    /// has added one, it has moved or been erased, or the grant is only to add. The correction is then filed by itself,
    /// since the chart must not go on showing what it corrects.
    pub(super) async fn may_follow(&self, filed: &Filed) -> Result<Option<Verdict>> {
        let verdict = self.network.may_update(&filed.document_id, filed.version).await?;
        let Some((document, newest)) = verdict.document.as_ref().zip(verdict.anchor.as_ref()) else {
            let has_moved =
                verdict.document.as_ref().is_some_and(|one| one.hospital_id != self.network.hospital.id().0);
            return if has_moved { Ok(None) } else { Err(Stop::Outage("the node is behind the hospital's".into())) };
        };
        let is_erased = verdict.instructions.as_ref().is_some_and(|given| newest.record_index <= given.erased_through);
        if document.hidden && !is_erased && verdict.decision() != Decision::Allowed {
            return Err(Reason::NoGrant
                .because(format!("it corrects {}, which the patient has hidden", document.id))
                .into());
        }
        let is_open = document.latest_version == filed.version && !is_erased && verdict.decision() == Decision::Allowed;
        Ok(is_open.then_some(verdict))
    }

    /// A related document's protection carries over, even where this is no version of it.
    async fn metadata(
        &self,
        messages: &[Message],
        &Target { related, is_superseded, .. }: &Target<'_>,
    ) -> Result<Metadata> {
        let label = &messages[0].item.label;
        let catalogued = self.network.categories_of(&Vec::from_iter(label.codes.iter().cloned())).await?;
        let inherited = related.iter().flat_map(|filed| filed.categories.iter().cloned());
        let all = label.categories.iter().cloned().chain(catalogued).chain(inherited);

        Ok(Metadata {
            content_type: if messages.len() > 1 { "application/zip" } else { label.format.media_type() }.into(),
            title: Some(content::title(messages, related.len())),
            category: Some(category::joined(&place::categories(all, label.usual_category.as_deref()))),
            code: label.code.clone(),
            date: Some(label.date.clone()).filter(|date| !date.is_empty()),
            restricted: (label.restricted || related.iter().any(|filed| filed.restricted)).then_some(true),
            superseded: is_superseded.then_some(true),
            ..Metadata::default()
        })
    }

    pub(super) async fn plan(&self, messages: &[Message], target: &Target<'_>) -> Result<Plan> {
        let (patient, metadata) = (&target.verdict.patient, self.metadata(messages, target).await?);
        let salt = self.spool.salt(&Vec::from_iter(messages.iter().map(|message| message.fingerprint)));
        let followed = |filed: &Filed| filed.document_id.parse::<DocumentId>().map(|id| (id, Ordinal(filed.version)));
        let updated = target.follows.map(followed).transpose()?;

        if messages[0].item.kind == Kind::Resource {
            let stored = content::whole(&self.spool, &messages[0]).await?;
            let resource = Resource::new(&self.network, &stored, patient, &metadata).await?;
            require_granted(target.verdict, resource.metadata())?;
            let operation = resource.operation(&salt, updated)?;
            let attempt = attempt(messages, target, &operation, resource.metadata());
            return Ok(Plan { operation, request: Request::Fhir(resource.into(), salt), attempt });
        }

        require_granted(target.verdict, &metadata)?;
        let Content { hash, size, body } = Content::of(&self.spool, messages, salt).await?;
        let written = serde_json::to_vec(&metadata).map_err(anyhow::Error::from)?;
        let digests = Digests { content: hash, mode: HashMode::Bytes, metadata: salt.hash(&written) };
        let operation = match updated {
            Some((document_id, Ordinal(last))) => {
                Operation::UpdateDocument { document_id, version: Ordinal(last + 1), digests }
            }
            None => Operation::CreateDocument { patient: patient.parse()?, digests },
        };
        let attempt = attempt(messages, target, &operation, &metadata);
        Ok(Plan { operation, request: Request::Plain(Upload::new(salt, written, size, body)), attempt })
    }
}
