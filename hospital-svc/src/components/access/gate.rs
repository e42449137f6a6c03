//! Admits requests, and sees that each refusal is logged: in the patient's log, or else in the hospital's own.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use medchain_proto::authorize::{Decision, QueryAuthorizeRequest, QueryAuthorizeResponse, Role};
use medchain_proto::document::Version;
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::category::Sensitivity;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{MAX_CLOCK_SKEW_SECONDS, Operation, Payload};
use medchain_sdk::{Address, PatientId, time};

use super::caller::{Caller, Credentials};
use super::limits::Limiter;
use super::permit::{Access, holds_grants, is_erased, outside_categories};
use super::question::question;
use crate::Result;
use crate::base::{Metrics, storage_failed};
use crate::components::log::{Log, Logged};
use crate::components::offline::{Asked, Mirror, Mirrors};
use crate::node::Node;
use crate::store::used_sequences::{self, Use};
use crate::store::{Database, SharedCommit, stranger_log};

const STRANGER_LOG_DAYS: u64 = 90;
const FORGOTTEN_AT_ONCE: u64 = 10_000;

pub struct Gate {
    database: Database,
    node: Arc<Node>,
    log: Arc<Log>,
    mirrors: Arc<Mirrors>,
    limiter: Arc<Limiter>,
    metrics: Metrics,
    /// Answers whether a use is the first.
    sequences: SharedCommit<Use, bool>,
}

fn refusal_in(verdict: &QueryAuthorizeResponse) -> Option<Problem> {
    match verdict.decision() {
        Decision::Allowed => None,
        Decision::Forbidden if verdict.may_retract || verdict.may_write_own => None,
        Decision::Forbidden => Some(Code::Forbidden.because(&verdict.reason)),
        Decision::NotFound => Some(Code::NotFound.because(&verdict.reason)),
        Decision::Paused => Some(Code::ChainUnavailable.because(&verdict.reason)),
    }
}

fn own_entry(address: IpAddr, payload: Option<&Payload>, outcome: &str) -> stranger_log::Refused {
    stranger_log::Refused {
        time: time::now(),
        address: address.to_string(),
        signer: payload.map(|payload| payload.signer.to_string()).unwrap_or_default(),
        operation: payload.map_or("", |payload| payload.operation.name()).into(),
        outcome: outcome.into(),
    }
}

impl Gate {
    pub fn new(
        database: Database,
        node: Arc<Node>,
        log: Arc<Log>,
        mirrors: Arc<Mirrors>,
        limiter: Arc<Limiter>,
        metrics: Metrics,
    ) -> Self {
        let shared = database.clone();
        let sequences = SharedCommit::new(move |uses| {
            let database = shared.clone();
            async move { Ok(used_sequences::record(&database, &uses).await?.into_iter().map(Ok).collect()) }
        });
        Self { database, node, log, mirrors, limiter, metrics, sequences }
    }

    /// `check_route` sees that the payload was signed for the target that the request went to.
    pub async fn authenticate(
        &self,
        address: IpAddr,
        credentials: Result<Credentials>,
        accepted: &[&str],
        check_route: impl FnOnce(&Payload) -> Result<()>,
    ) -> Result<Caller> {
        self.limiter.admit_address(address)?;
        let here = (self.node.chain_id(), self.node.hospital_id());
        match credentials.and_then(|credentials| Caller::verify(address, credentials, here, accepted, check_route)) {
            Ok(caller) => self.limiter.admit_signer(caller.actor).map(|()| caller),
            Err(problem) => {
                self.metrics.count_request("UNKNOWN", problem.code.name());
                Err(self.refuse_stranger(address, None, problem).await)
            }
        }
    }

    /// Admits the request, runs `work`, and logs its failure if it fails.
    ///
    /// It runs to its end even if the client hangs up, so that nobody escapes the log, or leaves staging, that way.
    pub async fn serve<T, F>(
        self: &Arc<Self>,
        caller: Caller,
        work: impl FnOnce(Arc<Access>) -> F + Send + 'static,
    ) -> Result<T>
    where
        T: Send + 'static,
        F: Future<Output = Result<Logged<T>>> + Send,
    {
        let (gate, operation) = (self.clone(), caller.payload.operation.name());
        let task = tokio::spawn(async move {
            let access = Arc::new(gate.admit(caller).await?);
            match work(access.clone()).await {
                Ok(answer) => Ok(answer.into_inner()),
                Err(problem) => Err(gate.refuse(&access, problem).await),
            }
        });

        let outcome = task.await.unwrap_or_else(|panicked| Err(storage_failed(panicked)));
        self.metrics.count_request(operation, outcome.as_ref().map_or_else(|problem| problem.code.name(), |_| ALLOWED));
        outcome
    }

    /// For an answer that is still being made: fails unless a read of that one version would be allowed now, and it is
    /// still the newest. A later one may retract or restrict it.
    pub async fn require_still_readable(
        &self,
        (actor, consent): (Address, Option<&Payload>),
        anchor: &Version,
        sensitivity: &Sensitivity,
    ) -> Result<()> {
        let operation = &Operation::ReadDocument { document_id: anchor.document_id.parse()?, version: None };
        let (verdict, _) = self.decide(Asked { actor, operation, consent }).await?;
        refusal_in(&verdict).map_or(Ok(()), Err)?;

        if is_erased(&verdict, anchor) {
            return Err(Code::Erased.because("the patient erased it while the answer was being sent"));
        }
        if holds_grants(&verdict) && !sensitivity.is_reached(verdict.grants.iter(), &verdict) {
            return Err(outside_categories());
        }
        let is_newest = verdict.anchor.is_some_and(|newest| newest.version == anchor.version);
        let changed =
            || Code::VersionConflict.because("it got a new version while the answer was being sent; ask again");
        is_newest.then_some(()).ok_or_else(changed)
    }

    async fn decide(&self, asked: Asked<'_>) -> Result<(QueryAuthorizeResponse, Option<Mirror>)> {
        match self.node.authorize(question(self.node.hospital_id(), asked.actor, asked.operation, asked.consent)).await
        {
            Ok(verdict) => Ok((verdict, None)),
            Err(unavailable) => {
                let (verdict, mirror) = self.mirrors.decide(&asked).await?.ok_or(unavailable)?;
                Ok((verdict, Some(mirror)))
            }
        }
    }

    async fn admit(&self, caller: Caller) -> Result<Access> {
        let asked =
            Asked { actor: caller.actor, operation: &caller.payload.operation, consent: caller.consent.as_ref() };
        let (verdict, offline) = self.decide(asked).await?;
        let (payload, refusal, is_stranger) = (&caller.payload, refusal_in(&verdict), verdict.role() == Role::Stranger);
        if is_stranger && verdict.doctor.is_none() {
            self.limiter.admit_stranger(caller.address)?;
        }

        // Anyone who saw a request can send it again, so a replay is not held against its signer.
        let is_fleeting = is_stranger || matches!(payload.operation, Operation::MatchPatient { .. });
        let forget_at = is_fleeting.then(|| payload.issued_at + 2 * MAX_CLOCK_SKEW_SECONDS);
        let is_new =
            self.sequences.submit(Use { signer: payload.signer, sequence: payload.sequence, forget_at }).await?;
        let replay = (!is_new)
            .then(|| Code::Replay.because("this signer has already used this sequence; sign the request anew"));
        if let Some(problem) = replay.or_else(|| refusal.clone().filter(|_| is_stranger)) {
            return Err(self.refuse_stranger(caller.address, Some(payload), problem).await);
        }

        let access = self.access(verdict, offline, caller)?;
        match refusal {
            Some(problem) => Err(self.refuse(&access, problem).await),
            None => Ok(access),
        }
    }

    fn access(&self, verdict: QueryAuthorizeResponse, offline: Option<Mirror>, caller: Caller) -> Result<Access> {
        let patient = if verdict.patient.is_empty() { PatientId::NOBODY } else { verdict.patient.parse()? };
        Ok(Access { patient, verdict, offline, caller, log: self.log.clone(), is_logged_later: false.into() })
    }

    /// The same request, as it concerns one patient whom it has come upon. `None` if the chain keeps them from it.
    pub async fn narrow(&self, access: &Access, patient: PatientId) -> Result<Option<Access>> {
        let asked = question(self.node.hospital_id(), access.actor(), access.operation(), None);
        let verdict = self.node.authorize(QueryAuthorizeRequest { patient: patient.to_string(), ..asked }).await?;
        let is_allowed = verdict.decision() == Decision::Allowed;
        is_allowed.then(|| self.access(verdict, None, access.caller.clone())).transpose()
    }

    /// For an allowed request that is in no patient's log: it goes into the hospital's own.
    pub async fn log_as_own(&self, access: &Access, outcome: &str) -> Result<Logged<()>> {
        stranger_log::add(&self.database, own_entry(access.caller.address, Some(&access.caller.payload), outcome))
            .await?;
        Ok(Logged::exempt(()))
    }

    /// A gateway asks again and again about whoever is not enrolled, so that is only counted.
    pub fn count_unmatched(&self) -> Logged<()> {
        self.metrics.unmatched.inc();
        Logged::exempt(())
    }

    /// The refusal stands even if it cannot be logged.
    pub async fn refuse(&self, access: &Access, problem: Problem) -> Problem {
        if access.patient == PatientId::NOBODY {
            return self.refuse_stranger(access.caller.address, Some(&access.caller.payload), problem).await;
        }
        if !access.is_logged_later.load(Relaxed) {
            let _ = self.log.append_or_defer(access.draft(problem.code.name())).await;
        }
        problem
    }

    /// Past the rate limit the refusal is only counted, so that nobody can fill the disk this way.
    async fn refuse_stranger(&self, address: IpAddr, payload: Option<&Payload>, problem: Problem) -> Problem {
        if self.limiter.has_room_in_stranger_log() {
            let refused = own_entry(address, payload, problem.code.name());
            let _ = stranger_log::add(&self.database, refused).await.map_err(storage_failed);
        }
        problem
    }

    /// Forgets some of what is kept about strangers only for a time, and says whether there may be more.
    pub async fn forget_strangers(&self) -> Result<bool> {
        self.limiter.forget_idle();
        let now = time::now();
        let sequences = used_sequences::forget(&self.database, now, FORGOTTEN_AT_ONCE).await?;
        let refusals =
            stranger_log::forget(&self.database, now - STRANGER_LOG_DAYS * 86_400, FORGOTTEN_AT_ONCE).await?;
        Ok(sequences.max(refusals) == FORGOTTEN_AT_ONCE)
    }
}
