//! What an allowed request may reach, and its entry in the log.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use medchain_proto::access::Grant;
use medchain_proto::authorize::{Decision, QueryAuthorizeResponse, Role};
use medchain_proto::document::{Document, Version};
use medchain_proto::privacy::Instructions;
use medchain_proto::service::Receipt;
use medchain_proto::types::SignedRequest;
use medchain_sdk::access_log::{ADMINISTRATOR, ALLOWED};
use medchain_sdk::category::Sensitivity;
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{Operation, Ordinal, Payload};
use medchain_sdk::{Address, PatientId, Rights, coverage};

use super::caller::{Caller, Credentials};
use crate::Result;
use crate::components::log::{Draft, Entry, Log, Logged};
use crate::components::offline::Mirror;

/// A request that is authentic, new, and allowed by the chain.
pub struct Access {
    /// `PatientId::NOBODY` for a request that is about no one patient.
    pub patient: PatientId,
    pub verdict: QueryAuthorizeResponse,
    /// Set while the hospital is cut off: the verdict then comes from this.
    pub offline: Option<Mirror>,
    pub(super) caller: Caller,
    pub(super) log: Arc<Log>,
    /// It has taken effect, so the error that it ends in is no refusal.
    pub(super) is_logged_later: AtomicBool,
}

/// What lets a write in.
#[derive(Clone, Copy, PartialEq)]
pub enum Warrant {
    /// A grant, a consent, or a refiling of a doctor's document.
    Allowed,
    /// Its author has no grant, and takes it back.
    Retraction,
    /// The document is the patient's own.
    Own,
}

/// It does not say which category the document has, or whether it is restricted.
pub fn outside_categories() -> Problem {
    Code::Forbidden.because("the document's category is outside the grant or the licence, or it is restricted")
}

pub(super) fn holds_grants(verdict: &QueryAuthorizeResponse) -> bool {
    matches!(verdict.role(), Role::Doctor | Role::Institution | Role::Gateway)
}

pub(super) fn is_erased(verdict: &QueryAuthorizeResponse, anchor: &Version) -> bool {
    verdict.instructions.as_ref().is_some_and(|instructions| anchor.record_index <= instructions.erased_through)
}

impl Access {
    pub fn operation(&self) -> &Operation {
        &self.caller.payload.operation
    }

    pub fn actor(&self) -> Address {
        self.caller.actor
    }

    pub fn signed(&self) -> &SignedRequest {
        &self.caller.credentials.signed
    }

    /// Its signature holds, whoever's it is.
    pub fn consent(&self) -> Option<&Payload> {
        self.caller.consent.as_ref()
    }

    pub fn consent_token(&self) -> &str {
        &self.caller.credentials.consent
    }

    pub fn is_offline(&self) -> bool {
        self.offline.is_some()
    }

    /// The version that the request names.
    pub fn anchor(&self) -> Result<&Version> {
        self.verdict.anchor.as_ref().ok_or_else(|| Code::NotFound.because("there is no such version"))
    }

    pub fn instructions(&self) -> Instructions {
        Instructions { patient: self.verdict.patient.clone(), ..self.verdict.instructions.clone().unwrap_or_default() }
    }

    pub fn require_next_instruction(&self, version: Ordinal) -> Result<()> {
        let next = self.instructions().version + 1;
        let stale = || Code::VersionConflict.because(format!("the next instruction has version {next}"));
        (version.0 == next).then_some(()).ok_or_else(stale)
    }

    /// Which of the patient's keys is in use: an erasure starts a new one.
    pub fn key_generation(&self) -> u64 {
        self.verdict.instructions.as_ref().map_or(0, |instructions| instructions.erasures)
    }

    pub fn is_erased(&self, anchor: &Version) -> bool {
        is_erased(&self.verdict, anchor)
    }

    fn role(&self) -> &'static str {
        match self.verdict.role() {
            Role::Doctor => "doctor",
            Role::Patient => "patient",
            Role::Delegate => "delegate",
            Role::Institution => "institution",
            Role::Hospital => "hospital",
            Role::Clerk => "clerk",
            Role::Gateway => "gateway",
            Role::Administrator => ADMINISTRATOR,
            Role::Stranger => "stranger",
        }
    }

    /// An author with no grant, or a patient, is let in for one purpose. Every write must ask this before anything else.
    pub fn warrant(&self, metadata: &Metadata) -> Result<Warrant> {
        let is_refiling = matches!(self.operation(), Operation::RefileDocument { .. });
        let not_theirs = "only the patient adds a document as their own, and only at a hospital that has enrolled them";

        match (metadata.by_patient(), self.require_granted()) {
            (true, _) if self.verdict.may_write_own || is_refiling => Ok(Warrant::Own),
            (true, _) => Err(Code::Forbidden.because(not_theirs)),
            (false, Err(_)) if self.verdict.may_retract && metadata.retraction() => Ok(Warrant::Retraction),
            (false, granted) => granted.map(|()| Warrant::Allowed),
        }
    }

    pub fn require_granted(&self) -> Result<()> {
        let is_allowed = self.verdict.decision() == Decision::Allowed;
        is_allowed.then_some(()).ok_or_else(|| Code::Forbidden.because(&self.verdict.reason))
    }

    /// Whether only grants let this requester in.
    pub fn holds_grants(&self) -> bool {
        holds_grants(&self.verdict)
    }

    /// The grants that reach a document of the list. For a request about one document, the chain has picked them.
    fn grants_for<'a>(&'a self, document: Option<&'a Document>) -> impl Iterator<Item = &'a Grant> {
        let reaches =
            move |grant: &&Grant| document.is_none_or(|document| coverage::reaches(grant, document, Rights::READ));
        self.verdict.grants.iter().filter(reaches)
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
        let Credentials { signed, session, consent } = &self.caller.credentials;
        let mut draft = Draft::signed(self.patient, signed, &self.caller.payload, self.role(), outcome);
        let entry = &mut draft.entry;
        (entry.actor, entry.session, entry.consent) = (self.caller.actor.to_string(), session.clone(), consent.clone());
        entry.emergency_id = self.verdict.emergency.as_ref().map_or(0, |emergency| emergency.id);
        entry.offline = self.is_offline();

        let is_history = matches!(self.operation(), Operation::ReadHistory { .. });
        if let Some(anchor) = self.verdict.anchor.as_ref().filter(|_| !is_history) {
            draft = draft.about(anchor);
        }
        Draft { anchored: self.verdict.log_head.clone(), ..draft.at(self.verdict.height) }
    }

    /// Logs the request as allowed. Nothing can be answered before this has returned.
    pub async fn log(&self) -> Result<Entry> {
        self.log_as(ALLOWED).await
    }

    /// As `log`, for a request that has already changed something, and so must reach the log even if it is held now.
    pub async fn log_change(&self) -> Result<Entry> {
        let entry = self.log.append_or_defer(self.draft(ALLOWED)).await?;
        self.is_logged_later.store(entry.is_none(), Relaxed);
        entry.ok_or_else(|| Code::StorageUnavailable.because("it took effect, and will be logged once the log is free"))
    }

    /// For a request that is answered, though it did not do what it asked for.
    pub async fn log_as(&self, outcome: &str) -> Result<Entry> {
        self.log.append(self.draft(outcome)).await
    }

    pub fn receipt(&self, entry: &Entry) -> Receipt {
        self.log.receipt(entry)
    }

    /// As `log`, but a patient who looks at their own log does not lengthen it.
    pub async fn log_unless_own_log(&self) -> Result<Logged<()>> {
        match (self.verdict.role(), self.operation()) {
            (Role::Patient, Operation::ReadAccessLog { .. }) => Ok(Logged::exempt(())),
            _ => Ok(self.log().await?.answer(())),
        }
    }
}
