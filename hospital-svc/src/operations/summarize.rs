//! `READ_FACTS`, as an International Patient Summary of what this hospital holds.

use std::sync::Arc;

use futures::TryStreamExt;
use medchain_clinical::chart::{self, Draft};
use medchain_clinical::ips::{Occasion, summary};
use medchain_proto::authorize::Role;
use medchain_proto::catalogue::QueryEntriesRequest;
use medchain_proto::service::Receipt;
use medchain_sdk::many::MAX_DOCUMENTS;
use medchain_sdk::problem::Code;
use medchain_sdk::{fhir, time};

use super::guarded::SignedOperation;
use super::page::PageQuery;
use super::reading::Reader;
use super::selection::{Selection, Selector};
use crate::Result;
use crate::base::compute;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::node::{Node, unavailable};

/// The chart is made in memory.
const MAX_FACTS: usize = 200_000;

pub struct Summarize {
    pub node: Arc<Node>,
    pub selector: Arc<Selector>,
    pub reader: Arc<Reader>,
}

pub struct Summary {
    pub receipt: Receipt,
    pub offline: bool,
    /// FHIR JSON.
    pub bundle: String,
}

impl SignedOperation for Summarize {
    type Input = ();
    type Answer = Summary;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Summary>> {
        let draft = self.draft_with_other_hospitals(access).await?;

        let logged = self.selector.select(access, PageQuery::default()).await?;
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
        // Leaving some out would leave out the newest.
        let too_large = || {
            let limits = format!("{MAX_DOCUMENTS} documents and {MAX_FACTS} facts");
            Code::TooLarge.because(format!("a summary takes {limits}; for more, run `medchain report --ips FILE`"))
        };
        if selection.next.is_some() {
            return Err(too_large());
        }

        let receipt = selection.receipt.clone();
        let (mut documents, mut facts) = (self.reader.read(selection), 0);
        while let Some(document) = documents.try_next().await? {
            facts += document.findings.count();
            if facts > MAX_FACTS {
                return Err(too_large());
            }
            draft.add(document.findings);
        }

        let reader = if access.verdict.role() == Role::Patient { chart::Reader::Patient } else { chart::Reader::Other };
        let (patients, author) =
            ([access.patient.to_string()], format!("MedChain at hospital {}", receipt.hospital_id));
        let write = move || {
            let occasion = Occasion { patients: &patients, author: &author, time: time::now() };
            fhir::json::write(&summary(&draft.finish(&time::rfc3339(occasion.time), reader), &occasion))
        };
        Ok(Summary { receipt, offline: access.is_offline(), bundle: compute(facts << 10, write).await })
    }
}
