//! `READ_FACTS`, as an International Patient Summary of what this hospital holds.

use std::sync::Arc;

use bytes::Bytes;
use futures::TryStreamExt;
use medchain_clinical::chart::{self, Draft};
use medchain_clinical::ips::{Occasion, summary};
use medchain_proto::authorize::Role;
use medchain_proto::catalogue::QueryEntriesRequest;
use medchain_proto::service::Receipt;
use medchain_sdk::problem::Code;
use medchain_sdk::{fhir, time};

use super::guarded::SignedOperation;
use super::reading::Reader;
use super::selection::{Selection, Selector};
use crate::Result;
use crate::base::{Memory, Turns, compute, held};
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::components::vault::{Disclosure, Identities, Vault};
use crate::node::{Node, unavailable};

/// The chart is made in memory.
const MAX_FACTS: usize = 100_000;
const MAX_FACT_BYTES: usize = 16 << 20;

pub struct Summarize {
    pub node: Arc<Node>,
    pub memory: Arc<Memory>,
    pub vault: Arc<Vault>,
    pub identities: Arc<Identities>,
    pub turns: Turns,
    pub selector: Arc<Selector>,
    pub reader: Arc<Reader>,
}

pub struct Summary {
    pub receipt: Receipt,
    pub offline: bool,
    /// FHIR JSON.
    pub bundle: Bytes,
}

impl SignedOperation for Summarize {
    type Input = ();
    type Answer = Summary;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Summary>> {
        let _turn = self.turns.take("summaries").await?;
        let (mut draft, here) = (self.draft_with_other_hospitals(access).await?, self.node.hospital_id().0);
        match Disclosure::identity(&self.vault, &self.identities, access).await {
            Err(problem) if problem.code == Code::IntegrityViolation => draft.lack_identity(here, &problem.detail),
            enrolled => enrolled?.into_iter().for_each(|(identity, _)| draft.enrolled(here, identity)),
        }

        let logged = self.selector.select(access, None).await?;
        logged.then(|selection| self.summarize(access, draft, selection)).await
    }
}

impl Summarize {
    async fn draft_with_other_hospitals(&self, access: &Access) -> Result<Draft> {
        let here = self.node.hospital_id();
        if access.is_offline() {
            let mut draft = Draft::default();
            draft.lack_chain(here.0);
            return Ok(draft);
        }

        let mut draft = Draft::new(self.node.list(QueryEntriesRequest::default()).await?);
        for (id, documents) in self.node.chain().holdings(access.patient).await.map_err(unavailable)? {
            if id != here && documents.iter().any(|document| !document.hidden || !access.holds_grants()) {
                draft.lack_hospital(id.0, &format!("this summary is of hospital {here} alone"));
            }
        }
        Ok(draft)
    }

    async fn summarize(&self, access: &Access, mut draft: Draft, selection: Selection) -> Result<Summary> {
        let receipt = selection.receipt.clone();
        let (mut documents, mut facts, mut bytes) = (self.reader.read(selection), 0, 0);
        while let Some(document) = documents.try_next().await? {
            (facts, bytes) = (facts + document.findings.count(), bytes + document.findings.bytes());
            // Leaving some out might leave out the newest.
            if facts > MAX_FACTS || bytes > MAX_FACT_BYTES {
                let limits = format!("{MAX_FACTS} facts or {} MiB of them", MAX_FACT_BYTES >> 20);
                return Err(Code::TooLarge.because(format!("over {limits}, use `medchain report --ips FILE`")));
            }
            draft.add(document.findings);
        }

        let reader = if access.verdict.role() == Role::Patient { chart::Reader::Patient } else { chart::Reader::Other };
        let (patient, author) = (access.patient.to_string(), format!("MedChain at hospital {}", receipt.hospital_id));
        let write = move || {
            let occasion = Occasion { patient: Some(&patient), author: &author, time: time::now() };
            fhir::json::write(&summary(&draft.finish(&time::rfc3339(occasion.time), reader), &occasion))
        };
        let bundle = compute(bytes + (facts << 10), write).await;
        let reserved = self.memory.reserve(access.actor(), bundle.len() as u64).await?;
        Ok(Summary { receipt, offline: access.is_offline(), bundle: held(bundle.into(), reserved) })
    }
}
