//! Decides which hospitals to ask for a chart, asks them all at once, and makes a gap of each that gave nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::Result;
use futures::future::{join_all, try_join_all};
use medchain_clinical::chart::Draft;
use medchain_proto::authorize::{Action, Decision, QueryAuthorizeResponse, Role};
use medchain_proto::catalogue::QueryEntriesRequest;
use medchain_proto::document::Document;
use medchain_proto::privacy::Instructions;
use medchain_sdk::client::ChainError;
use medchain_sdk::request::Target;
use medchain_sdk::{HospitalId, Rights, coverage};

use super::record_at::{Anchors, RecordAt};
use crate::identity::Banner;
use crate::record::Record;
use crate::records::verdict;
use crate::session::Session;

pub(super) struct Gathered<'a> {
    /// It has the gaps of whole hospitals, and no findings yet.
    pub draft: Draft,
    pub readings: Vec<RecordAt<'a>>,
    pub failures: Vec<String>,
}

/// What the chain says of one record.
#[derive(Default)]
struct Plan {
    anchors: Option<Arc<Anchors>>,
    /// Each with the documents that this reader is sure to be allowed there.
    asked: BTreeMap<HospitalId, Vec<String>>,
    unasked: Vec<(HospitalId, String)>,
}

fn is_patients_side(verdict: &QueryAuthorizeResponse) -> bool {
    matches!(verdict.role(), Role::Patient | Role::Delegate)
}

/// Under a grant for some categories, only the hospital knows which documents those are.
fn is_surely_allowed(verdict: &QueryAuthorizeResponse, document: &Document) -> bool {
    let reaching = verdict.grants.iter().filter(|grant| coverage::reaches(grant, document, Rights::READ));
    verdict.decision() == Decision::Allowed
        && (is_patients_side(verdict) || coverage::is_unlimited(reaching, &verdict.categories))
}

/// A node's list is not proved, so a document that it leaves out must be proved erased.
async fn holdings(
    session: &Session,
    record: &Record,
    anchors: &Anchors,
) -> Result<BTreeMap<HospitalId, Vec<Document>>> {
    let (prover, mut holdings) = (session.prover()?, session.chain.holdings(record.patient).await?);
    let listed = BTreeSet::from_iter(holdings.values().flatten().map(|document| &document.id));
    let unlisted =
        anchors.keys().filter(|id| !listed.contains(id)).map(|id| id.parse()).collect::<Result<Vec<_>, _>>()?;

    let documents = Vec::from_iter(prover.get_many::<Document>(&unlisted).await?.into_iter().flatten());
    let holders = Vec::from_iter(documents.iter().map(|document| (HospitalId(document.hospital_id), record.patient)));
    for (document, instructions) in documents.into_iter().zip(prover.get_many::<Instructions>(&holders).await?) {
        let erased_through = instructions.unwrap_or_default().erased_through;
        if anchors.get(&document.id).is_some_and(|newest| newest.record_index > erased_through) {
            holdings.entry(HospitalId(document.hospital_id)).or_default().push(document);
        }
    }
    Ok(holdings)
}

/// Or a node could call a hospital's documents hidden, or another's, and that hospital would not even be a gap.
async fn require_proved(session: &Session, listed: &[Document]) -> Result<()> {
    let ids = listed.iter().map(|document| document.id.parse()).collect::<Result<Vec<_>, _>>()?;
    for (listed, proved) in listed.iter().zip(session.prover()?.get_many::<Document>(&ids).await?) {
        if proved.is_none_or(|proved| (proved.hospital_id, proved.hidden) != (listed.hospital_id, listed.hidden)) {
            let cause = "its list of documents differs from its proofs; if the record has just changed, try again";
            return Err(ChainError::Unproved(cause.into()).into());
        }
    }
    Ok(())
}

/// `only` is the hospital that `--offline` names.
async fn plan(session: &Session, record: &Record, only: Option<HospitalId>) -> Result<Plan> {
    let versions = session.prover()?.record_chain(record.patient).await?;
    let anchors = Anchors::from_iter(versions.into_iter().map(|anchor| (anchor.document_id.clone(), anchor)));
    let mut plan = Plan { asked: only.map(|id| (id, Vec::new())).into_iter().collect(), ..Plan::default() };

    // Those that will be neither read for sure nor a gap.
    let mut passed_over = Vec::new();
    for (id, documents) in holdings(session, record, &anchors).await? {
        let verdict = verdict(&session.chain, &record.key, id, Action::List, Target::Patient(record.patient)).await?;
        let is_allowed = verdict.decision() == Decision::Allowed || record.consents.contains_key(&id);
        // A gap for a hospital with only hidden documents would give them away.
        let may_know = record.patient.0 == record.key.address()
            || is_patients_side(&verdict)
            || documents.iter().any(|document| !document.hidden);

        if only.map_or(is_allowed, |only| only == id) {
            let (due, others): (Vec<_>, _) = documents.into_iter().partition(|one| is_surely_allowed(&verdict, one));
            plan.asked.insert(id, due.into_iter().map(|document| document.id).collect());
            passed_over.extend(others);
        } else if may_know {
            plan.unasked.push((id, if is_allowed { "--offline names another".into() } else { verdict.reason }));
        } else {
            passed_over.extend(documents);
        }
    }

    require_proved(session, &passed_over).await?;
    Ok(Plan { anchors: Some(Arc::new(anchors)), ..plan })
}

async fn plans(session: &Session, records: &[Record]) -> Result<(Draft, Vec<Plan>)> {
    let only = session.offline_hospital().await?.map(|hospital| hospital.id());
    match (session.chain.list(QueryEntriesRequest::default()).await, only) {
        (Err(ChainError::Unavailable(_)), Some(id)) => {
            let unproved = |_| Plan { asked: [(id, Vec::new())].into(), ..Plan::default() };
            Ok((Draft::default(), records.iter().map(unproved).collect()))
        }
        (catalogue, _) => {
            let draft = Draft::new(catalogue?);
            Ok((draft, try_join_all(records.iter().map(|record| plan(session, record, only))).await?))
        }
    }
}

/// If some hospitals fail, it gives the rest and what went wrong. If all do, it fails.
pub(super) async fn all<'a>(session: &'a Session, records: &'a [Record]) -> Result<Gathered<'a>> {
    let (mut draft, mut plans) = plans(session, records).await?;
    // A refusal should come from a hospital, and be in the patient's log.
    if plans.iter().all(|plan| plan.asked.is_empty()) {
        plans.iter_mut().for_each(|plan| plan.asked.extend(plan.unasked.drain(..).map(|(id, _)| (id, Vec::new()))));
    }

    let (mut readings, mut due) = (Vec::new(), Vec::new());
    for (record, Plan { anchors, asked, unasked }) in records.iter().zip(plans) {
        unasked.into_iter().for_each(|(id, why)| draft.lack_hospital(id.0, &why));
        for (id, documents) in asked {
            readings.push(RecordAt {
                session,
                record,
                hospital: session.hospital_for(record, id).await?,
                is_cut_off: anchors.is_none(),
                anchors: anchors.clone(),
                findings: BTreeMap::new(),
                failures: Vec::new(),
            });
            due.push(documents);
        }
    }

    let mut outcomes = join_all(readings.iter_mut().map(RecordAt::read)).await;
    if let Some(first) = readings.first()
        && outcomes.iter().all(Result::is_err)
        && readings.iter().all(|reading| reading.findings.is_empty())
    {
        outcomes.remove(0).map_err(|error| error.context(format!("hospital {}", first.hospital.id())))?;
    }

    let (mut failures, mut banner) = (Vec::new(), Banner::default());
    for ((reading, outcome), due) in readings.iter_mut().zip(outcomes).zip(due) {
        let id = reading.hospital.id();
        match outcome {
            Ok(()) => {
                due.iter().for_each(|document| reading.require(document));
                banner.ask(session, &reading.hospital, &reading.record.key, reading.record.patient).await;
            }
            Err(error) => {
                draft.lack_hospital(id.0, &format!("{error:#}"));
                failures.push(format!("the report is incomplete: hospital {id}: {error:#}"));
            }
        }
        if reading.is_cut_off {
            draft.lack_chain(id.0);
        }
        failures.append(&mut reading.failures);
    }
    for record in records {
        let read = readings.iter().filter(|one| one.record.patient == record.patient);
        banner.ask_others(session, record, &Vec::from_iter(read.map(|one| one.hospital.id()))).await?;
    }
    banner.add_to(&mut draft);
    Ok(Gathered { draft, readings, failures })
}
