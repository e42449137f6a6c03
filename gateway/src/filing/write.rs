//! Files one document: a message, or a study's images.

use std::sync::Arc;

use medchain_proto::authorize::Decision;
use medchain_sdk::DocumentId;
use medchain_sdk::category::{self, Sensitivity};
use medchain_sdk::client::Upload;
use medchain_sdk::digest::{Digests, HashMode, Salt};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::request::{Operation, Ordinal};
use tokio::sync::Semaphore;

use super::claims::Claims;
use super::content::{self, Content};
use super::network::{Network, Verdict};
use super::place::{self, Place};
use super::resource::Resource;
use super::stop::{Result, Stop};
use crate::metrics::Metrics;
use crate::senders::Sender;
use crate::settings::Settings;
use crate::spool::{Attempt, Filed, Kind, Message, Progress, Reason, Spool};

/// Writes under way share this much memory, in KiB. A small one's share also bounds their connections to 512.
const MEMORY_KIB: u32 = 96 << 10;
const SMALL_WRITE_KIB: u32 = MEMORY_KIB / 512;
const STREAMED_WRITE_KIB: u32 = 4 << 10;
const MAX_GISTS: usize = 64;

#[derive(Clone)]
pub struct Filer {
    pub(super) spool: Spool,
    pub(super) network: Network,
    pub(super) metrics: Metrics,
    pub(super) senders: Arc<[Sender]>,
    pub(super) max_study_bytes: u64,
    claims: Claims,
    memory: Arc<Semaphore>,
}

/// What is sent, with what is signed for it.
enum Request {
    Plain(Upload),
    Fhir(Box<Resource>),
}

fn is_large(messages: &[Message]) -> bool {
    messages.len() > 1 || messages[0].item.file.is_some()
}

fn memory_for(messages: &[Message]) -> u32 {
    let item = &messages[0].item;
    match item.kind {
        // A resource is held whole, and several times over.
        Kind::Resource => ((item.size * 5) >> 10).clamp(SMALL_WRITE_KIB.into(), (MEMORY_KIB / 2).into()) as u32,
        Kind::Original if is_large(messages) => STREAMED_WRITE_KIB,
        Kind::Original => SMALL_WRITE_KIB,
    }
}

/// Asked beforehand, so that each try does not put a refusal in the patient's log.
fn require_granted(verdict: &Verdict, metadata: &Metadata) -> Result<()> {
    let filed = Sensitivity { restricted: false, ..Sensitivity::of(metadata, &[]) };
    let outside = || Reason::NoGrant.because(format!("the grant leaves out {}", category::joined(&filed.categories)));
    filed.is_reached(verdict.grants.iter(), verdict).then_some(()).ok_or_else(|| outside().into())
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

    async fn complete(&self, messages: &[Message], patient: &str, filed: Filed) -> Result<()> {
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
        let Some(anchor) = verdict.anchor.filter(|anchor| anchor.content_hash == *content_hash) else {
            return Ok(false);
        };

        self.complete(messages, patient, Filed { document_id: anchor.document_id, ..outcome.clone() })
            .await
            .map(|()| true)
    }

    /// What the chain says of the document's next version. `None` if it can take none from the gateway: somebody else
    /// has added one, it has moved or been erased, or the grant is only to add. The correction is then filed by itself,
    /// since the chart must not go on showing what it corrects.
    async fn may_follow(&self, filed: &Filed) -> Result<Option<Verdict>> {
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
    async fn metadata(&self, messages: &[Message], related: &[Filed], is_superseded: bool) -> Result<Metadata> {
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

    async fn request(
        &self,
        messages: &[Message],
        (verdict, updated): (&Verdict, Option<(DocumentId, Ordinal)>),
        (metadata, salt): (&mut Metadata, Salt),
    ) -> Result<(Operation, Request)> {
        if messages[0].item.kind == Kind::Resource {
            let stored = content::whole(&self.spool, &messages[0]).await?;
            let resource = Resource::new(&self.network, &stored, &verdict.patient, metadata).await?;
            metadata.clone_from(resource.metadata());
            require_granted(verdict, metadata)?;
            return Ok((resource.operation(&salt, updated)?, Request::Fhir(resource.into())));
        }

        require_granted(verdict, metadata)?;
        let Content { hash, size, body } = Content::of(&self.spool, messages, salt).await?;
        let metadata = serde_json::to_vec(metadata).map_err(anyhow::Error::from)?;
        let digests = Digests { content: hash, mode: HashMode::Bytes, metadata: salt.hash(&metadata) };
        let operation = match updated {
            Some((document_id, Ordinal(last))) => {
                Operation::UpdateDocument { document_id, version: Ordinal(last + 1), digests }
            }
            None => Operation::CreateDocument { patient: verdict.patient.parse()?, digests },
        };
        Ok((operation, Request::Plain(Upload::new(salt, metadata, size, body))))
    }

    /// `may_create` is the chain's word on the patient, and allows it. `progress` is the first message's.
    pub(super) async fn file(&self, messages: &[Message], may_create: &Verdict, progress: &mut Progress) -> Result<()> {
        let (first, patient) = (&messages[0], &may_create.patient);
        let names = self.spool.names(patient, first.item.label.lineage.keys());
        let _claim = self.claims.take(names.clone()).await;
        let _memory = self.memory.acquire_many(memory_for(messages)).await;

        let related = self.spool.related(names).await?;
        let (follows, is_superseded) = match place::place(first, &related)? {
            Place::Same(filed) if messages.len() == 1 => return self.complete(messages, patient, filed.clone()).await,
            Place::Same(_) => (None, false),
            Place::New { follows, is_superseded } => (follows, is_superseded),
        };

        let may_update = match follows {
            Some(filed) => self.may_follow(filed).await?,
            None => None,
        };
        // An earlier try may have landed only now, and look like somebody else's version.
        if let Some(attempt) = &progress.attempt
            && self.settle(messages, attempt).await?
        {
            return Ok(());
        }
        let follows = follows.filter(|_| may_update.is_some());
        let updated =
            follows.map(|filed| filed.document_id.parse().map(|id| (id, Ordinal(filed.version)))).transpose()?;

        let mut metadata = self.metadata(messages, &related, is_superseded).await?;
        let salt = self.spool.salt(&Vec::from_iter(messages.iter().map(|message| message.fingerprint)));
        let verdict = may_update.as_ref().unwrap_or(may_create);
        let (operation, request) = self.request(messages, (verdict, updated), (&mut metadata, salt)).await?;

        let lineage = first.item.label.lineage.clone();
        let outcome = Filed {
            document_id: follows.map(|filed| filed.document_id.clone()).unwrap_or_default(),
            version: operation.version().unwrap_or(1),
            arrival: first.id,
            gists: [&first.item.gist]
                .into_iter()
                .chain(follows.iter().flat_map(|filed| &filed.gists))
                .take(MAX_GISTS)
                .cloned()
                .collect(),
            lineage: follows.into_iter().fold(lineage, |own, filed| own.following(&filed.lineage)),
            categories: category::named(metadata.category.as_deref()),
            restricted: metadata.restricted(),
        };
        let content_hash = operation.digests().map(|digests| digests.content.to_string()).unwrap_or_default();
        let attempt =
            Attempt { patient: patient.clone(), content_hash, last: messages[messages.len() - 1].id, outcome };
        progress.attempt = Some(attempt.clone());
        if !self.spool.start(messages, progress.clone()).await? {
            return Ok(());
        }

        let Network { hospital, key, .. } = &self.network;
        let sent = match request {
            Request::Fhir(resource) => resource.send(&self.network, operation, salt).await,
            Request::Plain(upload) => hospital
                .write(key, operation, upload)
                .await
                .map(|answer| answer.written.document_id)
                .map_err(Stop::from),
        };
        match sent {
            Ok(document_id) => self.complete(messages, patient, Filed { document_id, ..attempt.outcome }).await,
            // It may be refused because it is there, with the metadata of an earlier try.
            Err(Stop::Held(_)) if self.settle(messages, &attempt).await? => Ok(()),
            // A refusal is lost if it comes while much is still being sent, and must not be tried again at once.
            Err(Stop::Unanswered(why)) if is_large(messages) && hospital.require_metadata_format().await.is_ok() => {
                Err(Reason::Refused.because(format!("the upload broke off, perhaps for its size: {why}")).into())
            }
            Err(stop) => Err(stop),
        }
    }
}
