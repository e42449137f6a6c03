//! Each enrolled patient's identity: sealed under their key, found by keyed tokens, and pinned on the chain.

use std::sync::Arc;

use medchain_proto::privacy::Instructions;
use medchain_sdk::PatientId;
use medchain_sdk::digest::Hash;
use medchain_sdk::identity::{Enrolled, Identity, Number, Search};
use medchain_sdk::matching::Wanted;
use medchain_sdk::problem::{Code, Problem};

use crate::Result;
use crate::base::{Metrics, storage_failed};
use crate::components::keys::Keys;
use crate::node::Node;
use crate::store::identities::{self, Claim};
use crate::store::{Database, Transaction};

const SEALED_AS: &str = "identity/v1";
/// With one family name and one birth date.
const MAX_FOUND: usize = 50;

pub struct Identities {
    database: Database,
    node: Arc<Node>,
    keys: Arc<Keys>,
    metrics: Metrics,
}

/// An identity that is stored and holds its numbers. It is in force once the chain has its hash.
pub struct Proposal(Claim);

impl Proposal {
    /// The block time after which the chain must no longer take it.
    pub fn deadline(&self) -> u64 {
        self.0.deadline
    }
}

/// Whether the identity is in force, or may yet be. `block_time` must be from before `current` was read.
fn is_standing(claim: &Claim, current: &Instructions, block_time: u64) -> bool {
    claim.hash.to_string() == current.identity_hash
        || claim.version > current.identity_version && claim.deadline >= block_time
}

impl Identities {
    pub fn new(database: Database, node: Arc<Node>, keys: Arc<Keys>, metrics: Metrics) -> Self {
        Self { database, node, keys, metrics }
    }

    async fn tokens(&self, identity: &Identity) -> Result<Vec<String>> {
        let mut tokens = Vec::new();
        for search in identity.searches() {
            tokens.push(self.keys.hospital_token(&search.folded()).await?);
        }
        Ok(tokens)
    }

    async fn claims_on(&self, search: &Search) -> Result<Vec<Claim>> {
        let token = self.keys.hospital_token(&search.folded()).await?;
        let claims = identities::with_token(&self.database, &token, MAX_FOUND as u64 + 1).await?;
        let too_many = || Code::TooLarge.because(format!("over {MAX_FOUND} patients match; look for a number"));
        (claims.len() <= MAX_FOUND).then_some(claims).ok_or_else(too_many)
    }

    /// Those whom the index has for the search, each with the hash that must still be theirs on the chain.
    pub async fn candidates(&self, search: &Search) -> Result<Vec<(PatientId, Hash)>> {
        Ok(self.claims_on(search).await?.into_iter().map(|claim| (claim.patient, claim.hash)).collect())
    }

    fn altered(&self, patient: &str) -> Problem {
        self.metrics.violation(format!("the stored identity of {patient} was altered or lost; enrol them again"))
    }

    /// Fails closed unless it is the one whose hash the chain holds, with the tokens that it should have.
    pub(super) async fn open(&self, current: &Instructions) -> Result<Option<(Identity, Enrolled)>> {
        let (patient, hash) = (current.patient.parse()?, &current.identity_hash);
        if hash.is_empty() {
            return Ok(None);
        }

        if let Some((sealed, tokens)) = identities::find(&self.database, patient, hash).await?
            && let Some(key) = self.keys.find(patient, sealed.key_generation).await?
            && let Some(plain) = key.open_setting(SEALED_AS, &sealed.bytes)
            && let Ok(enrolled) = serde_json::from_slice::<Enrolled>(&plain)
            && let Ok(identity) = enrolled.open(hash)
            && self.tokens(&identity).await? == tokens
        {
            return Ok(Some((identity, enrolled)));
        }
        match self.node.instructions(patient).await {
            Ok(newer) if newer.identity_hash != *hash => {
                Err(Code::VersionConflict.because("the identity has just been changed; ask again"))
            }
            _ => Err(self.altered(&current.patient)),
        }
    }

    /// Checks the identity as a read would, and gives out nothing.
    pub async fn verify(&self, current: &Instructions) -> Result<()> {
        self.open(current).await.map(drop)
    }

    /// Says only yes or no.
    pub async fn fits(&self, current: &Instructions, wanted: &Wanted) -> Result<bool> {
        Ok(self.open(current).await?.is_some_and(|(identity, _)| wanted.fits(&identity)))
    }

    /// Stores it before it looks for others with its numbers. So of two that race for one, at least one sees the other.
    pub async fn propose(&self, current: &Instructions, hash: Hash, enrolled: &Enrolled) -> Result<Proposal> {
        let (patient, identity) = (current.patient.parse()?, enrolled.open(&hash.to_string())?);
        let key = self.keys.find_or_make(patient, current.erasures).await?;
        let sealed = key.seal_setting(SEALED_AS, &serde_json::to_vec(enrolled).map_err(storage_failed)?);

        let claim = Claim { patient, hash, version: current.identity_version + 1, deadline: self.node.deadline() };
        identities::save(&self.database, &claim, sealed, &self.tokens(&identity).await?).await?;
        let proposal = Proposal(claim);

        for number in &identity.ids {
            if let Err(problem) = self.require_free(number, patient).await {
                self.withdraw(proposal).await;
                return Err(problem);
            }
        }
        Ok(proposal)
    }

    /// It does not say whose the number is: that is a search, which the other patient's log must show.
    async fn require_free(&self, number: &Number, patient: PatientId) -> Result<()> {
        let others = self.claims_on(&Search::Number(number.clone())).await?;
        for claim in others.iter().filter(|claim| claim.patient != patient) {
            let block_time = self.node.status().await?.block_time;
            let current = self.node.instructions(claim.patient).await?;
            if is_standing(claim, &current, block_time) && !self.node.patient(claim.patient).await?.retired {
                return Err(
                    Code::Duplicate.because(format!("the number {number} is another record's at this hospital"))
                );
            }
        }
        Ok(())
    }

    /// For one that will not reach the chain. If this fails, its deadline frees its numbers.
    pub async fn withdraw(&self, Proposal(claim): Proposal) {
        let current = self.node.instructions(claim.patient).await;
        // The same request may have been sent twice at once.
        if current.is_ok_and(|current| current.identity_hash != claim.hash.to_string()) {
            let _ = identities::delete(&self.database, &claim).await;
        }
    }

    /// Destroys those that the one in force has replaced.
    pub async fn forget_replaced(&self, current: &Instructions) -> Result<()> {
        let (patient, version) = (current.patient.parse()?, current.identity_version);
        Ok(identities::delete_others(&self.database, patient, version, &current.identity_hash).await?)
    }

    /// Destroys those that were sealed under keys of earlier generations, with their tokens.
    pub async fn erase(&self, transaction: &mut Transaction, patient: PatientId, key_generation: u64) -> Result<()> {
        Ok(identities::delete_before(transaction, patient, key_generation).await?)
    }
}

#[test]
fn a_number_is_held_while_its_identity_is_in_force_or_can_still_land() {
    let claim = Claim { patient: PatientId::NOBODY, hash: Hash([1; 32]), version: 2, deadline: 100 };
    let stands = |hash: u8, identity_version, block_time| {
        let current =
            Instructions { identity_hash: Hash([hash; 32]).to_string(), identity_version, ..Default::default() };
        is_standing(&claim, &current, block_time)
    };
    assert!(stands(1, 2, 999) && stands(0, 1, 100));
    assert!(!stands(0, 1, 101) && !stands(0, 2, 50));
}
