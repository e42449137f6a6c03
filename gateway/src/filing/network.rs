//! The gateway's key, its hospital's service, and what it asks the chain. Asking the chain is in no patient's log.

use std::sync::Arc;

use anyhow::Context;
use medchain_proto::authorize::{Action, Decision, QueryAuthorizeRequest, QueryAuthorizeResponse, Role};
use medchain_sdk::client::{Chain, Hospital};
use medchain_sdk::files::read_secret;
use medchain_sdk::{HospitalId, SigningKey, time};
use quick_cache::sync::Cache;

use super::stop::{Result, Stop};
use crate::settings::Settings;

const CODES_REMEMBERED: usize = 10_000;
/// A code may be added to the catalogue later.
const CATALOGUE_SECONDS: u64 = 60;

pub type Verdict = QueryAuthorizeResponse;

#[derive(Clone)]
pub struct Network {
    pub key: SigningKey,
    pub hospital: Hospital,
    pub chain: Chain,
    chain_id: String,
    catalogued: Arc<Cache<(String, u64), Vec<String>>>,
}

impl Network {
    pub fn new(Settings { chain, hospital, .. }: &Settings) -> anyhow::Result<Self> {
        let phrase =
            read_secret(&chain.key_file).context("chain.key_file cannot be read; `medchain-gateway init` makes it")?;
        Ok(Self {
            key: SigningKey::from_mnemonic(&phrase, 0).context("chain.key_file")?,
            hospital: Hospital::new(&chain.id, HospitalId(hospital.id), &hospital.url)?,
            chain: Chain::new(&chain.node)?,
            chain_id: chain.id.clone(),
            catalogued: Cache::new(CODES_REMEMBERED).into(),
        })
    }

    async fn ask(&self, action: Action, about: QueryAuthorizeRequest) -> Result<Verdict> {
        let (requester, hospital_id) = (self.key.address().to_string(), self.hospital.id().0);
        let question =
            QueryAuthorizeRequest { requester, hospital_id, action: action.into(), clock: time::now(), ..about };
        let verdict = self.chain.query(question).await?;
        match verdict.decision() {
            _ if verdict.chain_id != self.chain_id => {
                Err(Stop::Outage(format!("chain.node is on {}, and chain.id is {}", verdict.chain_id, self.chain_id)))
            }
            Decision::Paused => Err(Stop::Outage("the chain is paused".into())),
            _ => Ok(verdict),
        }
    }

    /// Fails unless the chain has it as an active gateway of this hospital.
    pub async fn require_registered(&self) -> Result<()> {
        let verdict = self.ask(Action::Match, QueryAuthorizeRequest::default()).await?;
        let why = match (verdict.decision(), verdict.role()) {
            (Decision::Allowed, _) => return Ok(()),
            (_, Role::Gateway) => verdict.reason,
            _ => format!("the hospital's administrator must run: medchain hospital add-gateway {}", self.key.address()),
        };
        Err(Stop::Outage(format!("the gateway may not file: {why}")))
    }

    /// With a `content_hash`, the verdict's anchor is the document that it made, if any.
    pub async fn may_create(&self, patient: &str, content_hash: &str) -> Result<Verdict> {
        let (patient, content_hash) = (patient.into(), content_hash.into());
        self.ask(Action::Create, QueryAuthorizeRequest { patient, content_hash, ..Default::default() }).await
    }

    /// The verdict's anchor is that version, if the document has it.
    pub async fn may_update(&self, document_id: &str, version: u64) -> Result<Verdict> {
        self.ask(
            Action::Update,
            QueryAuthorizeRequest { document_id: document_id.into(), version, ..Default::default() },
        )
        .await
    }

    /// The categories that the catalogue has for any of these codes.
    pub async fn categories_of(&self, codes: &[String]) -> Result<Vec<String>> {
        let mut all = Vec::new();
        for code in codes {
            let (key, look_up) =
                ((code.clone(), time::now() / CATALOGUE_SECONDS), self.chain.categories_of(std::slice::from_ref(code)));
            all.extend(self.catalogued.get_or_insert_async(&key, look_up).await?);
        }
        Ok(all)
    }
}
