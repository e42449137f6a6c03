//! From a signed request to permission. Every operation takes an `Access`, and only `Service::admit` makes one.

mod authenticate;
mod question;
mod sequences;

use std::sync::Arc;

pub use authenticate::{Caller, Credentials};
use medchain_proto::authorize::{Decision, QueryAuthorizeResponse, Role};
use medchain_proto::document::Document;
use medchain_proto::privacy::Instructions;
use medchain_proto::service::Receipt;
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::category::Sensitivity;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::Operation;
use medchain_sdk::{PatientId, Rights, coverage};
pub use question::{Authorizer, authorizer, question};
pub use sequences::{Sequences, sequences};

use crate::Result;
use crate::database::OrUnavailable;
use crate::log::Draft;
use crate::offline::Mirror;
use crate::service::Service;

/// A request that is authentic, new, and allowed by the chain.
pub struct Access {
    pub caller: Caller,
    pub patient: PatientId,
    pub verdict: QueryAuthorizeResponse,
    /// Set while the hospital is cut off: the verdict then comes from this.
    pub offline: Option<Mirror>,
}

impl Access {
    pub fn operation(&self) -> &Operation {
        &self.caller.payload.operation
    }

    pub fn instructions(&self) -> Instructions {
        self.verdict.instructions.clone().unwrap_or_default()
    }

    pub fn key_generation(&self) -> u64 {
        key_generation(&self.verdict)
    }

    pub fn is_erased(&self, anchor: &medchain_proto::document::Version) -> bool {
        self.verdict
            .instructions
            .as_ref()
            .is_some_and(|instructions| anchor.record_index <= instructions.erased_through)
    }

    pub fn role(&self) -> &'static str {
        match self.verdict.role() {
            Role::Doctor => "doctor",
            Role::Patient => "patient",
            Role::Delegate => "delegate",
            Role::Institution => "institution",
            Role::Hospital => "hospital",
            Role::Stranger => "stranger",
        }
    }

    /// Whether only grants let this requester in.
    pub fn holds_grants(&self) -> bool {
        matches!(self.verdict.role(), Role::Doctor | Role::Institution)
    }

    /// The grants that reach a document of the list. For a request about one document, the chain has picked them.
    fn grants_for<'a>(
        &'a self,
        document: Option<&'a Document>,
    ) -> impl Iterator<Item = &'a medchain_proto::access::Grant> {
        self.verdict
            .grants
            .iter()
            .filter(move |grant| document.is_none_or(|document| coverage::reaches(grant, document, Rights::READ)))
    }

    pub fn reaches(&self, document: &Document) -> bool {
        !self.holds_grants() || self.grants_for(Some(document)).next().is_some()
    }

    /// Whether the category does not matter.
    pub fn is_unlimited(&self, document: Option<&Document>) -> bool {
        !self.holds_grants() || coverage::is_unlimited(self.grants_for(document), &self.verdict.categories)
    }

    pub fn permits(&self, document: Option<&Document>, sensitivity: &Sensitivity) -> bool {
        !self.holds_grants() || sensitivity.is_reached(self.grants_for(document), &self.verdict)
    }

    pub fn require_reach(&self, sensitivity: &Sensitivity) -> Result<()> {
        self.permits(None, sensitivity).then_some(()).ok_or_else(outside_categories)
    }

    /// The log's entry for this request.
    pub fn draft(&self, outcome: &str) -> Draft {
        let mut draft =
            Draft::signed(self.patient, &self.caller.credentials.signed, &self.caller.payload, self.role(), outcome);
        let (entry, Credentials { session, consent, .. }) = (&mut draft.entry, &self.caller.credentials);
        (entry.actor, entry.session, entry.consent) = (self.caller.actor.to_string(), session.clone(), consent.clone());
        entry.emergency_id = self.verdict.emergency.as_ref().map_or(0, |emergency| emergency.id);
        entry.offline = self.offline.is_some();
        if let Some(anchor) =
            self.verdict.anchor.as_ref().filter(|_| !matches!(self.operation(), Operation::ReadHistory { .. }))
        {
            draft = draft.about(anchor);
        }
        Draft { anchored: self.verdict.log_head.clone(), ..draft.at(self.verdict.height) }
    }
}

/// Which of the patient's keys is in use: an erasure starts a new one.
pub fn key_generation(verdict: &QueryAuthorizeResponse) -> u64 {
    verdict.instructions.as_ref().map_or(0, |instructions| instructions.erasures)
}

/// It does not say which category the document has, or whether it is restricted.
pub fn outside_categories() -> Problem {
    Code::Forbidden.because("the document's category is outside the grant or the licence, or it is restricted")
}

impl Service {
    async fn admit(&self, caller: Caller) -> Result<Access> {
        let payload = &caller.payload;
        let question = question(self.id, caller.actor, &payload.operation, caller.consent.as_ref());
        let (verdict, offline) = match self.authorizer.submit(question).await {
            Ok(verdict) => (verdict, None),
            Err(unavailable) => self
                .decide_offline(&caller)
                .await?
                .map(|(verdict, mirror)| (verdict, Some(mirror)))
                .ok_or(unavailable)?,
        };
        let refusal = match verdict.decision() {
            Decision::Allowed => None,
            Decision::Forbidden => Some(Code::Forbidden.because(&verdict.reason)),
            Decision::NotFound => Some(Code::NotFound.because(&verdict.reason)),
            Decision::Paused => Some(Code::ChainUnavailable.because(&verdict.reason)),
        };

        let is_stranger = verdict.role() == Role::Stranger;
        if is_stranger && verdict.doctor.is_none() {
            self.limiter.admit_stranger(caller.address)?;
        }
        // Anyone who saw a request can send it again, so a replay is not held against its signer.
        let fresh = self.sequences.submit(sequences::Use::of(payload, is_stranger)).await?;
        let replay =
            (!fresh).then(|| Code::Replay.because("this signer has already used this sequence; sign the request anew"));
        if let Some(problem) = replay.or_else(|| refusal.clone().filter(|_| is_stranger)) {
            return Err(self.refuse_stranger(caller.address, Some(payload), problem).await);
        }
        let access = Access { caller, patient: verdict.patient.parse()?, verdict, offline };
        match refusal {
            Some(problem) => Err(self.log_refusal(&access, problem).await),
            None => Ok(access),
        }
    }

    /// The refusal stands even if it cannot be logged.
    async fn log_refusal(&self, access: &Access, problem: Problem) -> Problem {
        let _ = self.log.append(access.draft(problem.code.name())).await;
        problem
    }

    /// Makes the entry durable, and gives its receipt. Nothing may be answered before this has returned.
    pub async fn log_allowed(&self, access: &Access) -> Result<Receipt> {
        Ok(self.receipt(&self.log.append(access.draft(ALLOWED)).await?))
    }

    /// Admits the request, runs `work`, and logs its failure if it fails.
    ///
    /// It runs to its end even if the client hangs up, so that nobody escapes the log, or leaves staging, that way.
    pub async fn serve<T, F>(
        self: &Arc<Self>,
        caller: Caller,
        work: impl FnOnce(Arc<Self>, Arc<Access>) -> F + Send + 'static,
    ) -> Result<T>
    where
        T: Send + 'static,
        F: Future<Output = Result<T>> + Send,
    {
        let (service, operation) = (self.clone(), caller.payload.operation.name());
        let task = tokio::spawn(async move {
            let access = Arc::new(service.admit(caller).await?);
            match work(service.clone(), access.clone()).await {
                Ok(answer) => Ok(answer),
                Err(problem) => Err(service.log_refusal(&access, problem).await),
            }
        });
        let outcome = task.await.or_unavailable().and_then(|outcome| outcome);
        self.metrics.count_request(operation, outcome.as_ref().map_or_else(|problem| problem.code.name(), |_| ALLOWED));
        outcome
    }
}
