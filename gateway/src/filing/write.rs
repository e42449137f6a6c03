//! Files one document: a message, or a study's images.

use super::filer::{Filer, MEMORY_KIB};
use super::network::{Network, Verdict};
use super::place::{Place, place};
use super::plan::{Plan, Request, Target};
use super::stop::{Result, Stop};
use crate::spool::{Filed, Kind, Message, Progress, Reason};

/// It also bounds the connections of small writes to 512.
const SMALL_WRITE_KIB: u32 = MEMORY_KIB / 512;
const STREAMED_WRITE_KIB: u32 = 4 << 10;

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

impl Filer {
    async fn send(&self, messages: &[Message], Plan { operation, request, attempt }: Plan) -> Result<()> {
        let Network { hospital, key, .. } = &self.network;
        let sent = match request {
            Request::Fhir(resource, salt) => resource.send(&self.network, operation, salt).await,
            Request::Plain(upload) => match hospital.write(key, operation, upload).await {
                Ok(answer) => Ok(answer.written.document_id),
                Err(error) => Err(error.into()),
            },
        };

        match sent {
            Ok(document_id) => {
                self.complete(messages, &attempt.patient, Filed { document_id, ..attempt.outcome }).await
            }
            // It may be refused because it is there, with the metadata of an earlier try.
            Err(Stop::Held(_)) if self.settle(messages, &attempt).await? => Ok(()),
            // A refusal is lost if it comes while much is still being sent, and must not be tried again at once.
            Err(Stop::Unanswered(why)) if is_large(messages) && hospital.require_metadata_format().await.is_ok() => {
                Err(Reason::Refused.because(format!("the upload broke off, perhaps for its size: {why}")).into())
            }
            Err(stop) => Err(stop),
        }
    }

    /// `may_create` is the chain's word on the patient, and allows it. `progress` is the first message's.
    pub(super) async fn file(&self, messages: &[Message], may_create: &Verdict, progress: &mut Progress) -> Result<()> {
        let (first, patient) = (&messages[0], &may_create.patient);
        let names = self.spool.names(patient, first.item.label.lineage.keys());
        let _claim = self.claims.take(names.clone()).await;
        let _memory = self.memory.acquire_many(memory_for(messages)).await;

        let related = self.spool.related(names).await?;
        let (follows, is_superseded) = match place(first, &related)? {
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

        let (verdict, follows) = (may_update.as_ref().unwrap_or(may_create), follows.filter(|_| may_update.is_some()));
        let plan = self.plan(messages, &Target { verdict, follows, related: &related, is_superseded }).await?;
        progress.attempt = Some(plan.attempt.clone());
        if self.spool.start(messages, progress.clone()).await? { self.send(messages, plan).await } else { Ok(()) }
    }
}
