//! This hospital's names, and every hospital's as far as a notice or a FHIR answer shows them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures::future::join_all;
use medchain_proto::directory::{Entry, QueryEntriesRequest};
use medchain_proto::hospital::Hospital as Registered;
use medchain_sdk::HospitalId;
use medchain_sdk::client::{Hospital, Names};
use medchain_sdk::directory::{MAX_DIGESTS, SignedName, Subject};
use quick_cache::sync::Cache;
use tokio::time::timeout;

use crate::Result;
use crate::node::Node;
use crate::store::{Database, names};

/// For the chain, and then for the hospitals. An address stands in for a name that is late.
const PATIENCE: Duration = Duration::from_secs(1);
const REST_AFTER_FAILURE: Duration = Duration::from_secs(15);
const NAMES_REMEMBERED: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Chain,
    Hospital(u64),
}

pub struct Directory {
    database: Database,
    node: Arc<Node>,
    /// Other hospitals', by digest. What has a digest never changes.
    fetched: Cache<String, SignedName>,
    failed_at: Cache<Source, Instant>,
}

impl Directory {
    pub fn new(database: Database, node: Arc<Node>) -> Self {
        Self { database, node, fetched: Cache::new(NAMES_REMEMBERED), failed_at: Cache::new(NAMES_REMEMBERED) }
    }

    pub async fn add(&self, signed: &SignedName) -> Result<()> {
        Ok(names::add(&self.database, signed).await?)
    }

    pub async fn own(&self, digests: &[String]) -> Result<Vec<SignedName>> {
        Ok(names::find(&self.database, digests).await?)
    }

    /// It never fails, and waits two seconds at most: a name that cannot be had is left out.
    pub async fn names(&self, subjects: Vec<Subject>) -> Names {
        let mut names = self.ask(Source::Chain, Names::anchored(self.node.chain(), subjects)).await.unwrap_or_default();
        let digests = names.lacking().into_iter().flat_map(|(_, digests)| digests);
        names.take(self.node.chain_id(), &Vec::from_iter(digests.filter_map(|digest| self.fetched.get(&digest))));

        let asks = names.lacking().into_iter().map(|(hospital, digests)| self.served_by(hospital, digests));
        names.take(self.node.chain_id(), &join_all(asks).await.concat());
        names
    }

    async fn served_by(&self, hospital: Registered, digests: Vec<String>) -> Vec<SignedName> {
        let (id, source) = (HospitalId(hospital.id), Source::Hospital(hospital.id));
        if id == self.node.hospital_id() {
            return self.ask(source, self.own(&digests)).await.unwrap_or_default();
        }

        let fetch = async { Hospital::new(self.node.chain_id(), id, &hospital.endpoint)?.names(&digests).await };
        let mut served = self.ask(source, fetch).await.unwrap_or_default();
        served.retain(|signed| digests.contains(&signed.digest));
        for signed in &served {
            self.fetched.insert(signed.digest.clone(), signed.clone());
        }
        served
    }

    /// A source that has just failed is left alone, so that an outage does not slow every answer.
    async fn ask<T, E>(&self, source: Source, question: impl Future<Output = Result<T, E>>) -> Option<T> {
        if self.failed_at.get(&source).is_some_and(|at| at.elapsed() < REST_AFTER_FAILURE) {
            return None;
        }
        let answer = timeout(PATIENCE, question).await.ok().and_then(Result::ok);
        if answer.is_none() {
            self.failed_at.insert(source, Instant::now());
        }
        answer
    }

    /// Compares this hospital's names with the chain's entries, and gives the entries that have none to match.
    pub async fn check(&self) -> Result<Vec<String>> {
        let request = QueryEntriesRequest { hospital_id: self.node.hospital_id().0, pagination: None };
        let entries = match self.node.status().await?.protocol_version {
            ..2 => Vec::new(),
            _ => self.node.list(request).await?,
        };

        let mut faults = Vec::new();
        for some in entries.chunks(MAX_DIGESTS) {
            let stored = self.own(&Vec::from_iter(some.iter().map(|entry| entry.digest.clone()))).await?;
            let is_whole = |entry: &&Entry| {
                stored.iter().any(|signed| signed.digest == entry.digest && signed.is_of(entry, self.node.chain_id()))
            };
            let lost = some.iter().filter(|entry| !is_whole(entry));
            faults.extend(lost.map(|entry| format!("name {} of the directory is missing or altered", entry.index)));
        }
        Ok(faults)
    }
}
