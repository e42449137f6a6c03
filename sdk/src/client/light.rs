//! A light client: verifies headers from the genesis validators or from a trusted header.

use std::str::FromStr;
use std::time::Duration;

use medchain_proto::node::{QueryLightBlockRequest, QueryLightBlockResponse};
use tendermint::block::signed_header::SignedHeader;
use tendermint::validator::{Info, Set};
use tendermint::{Time, chain};
use tendermint_light_client_verifier::options::Options;
use tendermint_light_client_verifier::types::{TrustThreshold, TrustedBlockState, UntrustedBlockState};
use tendermint_light_client_verifier::{ProdVerifier, Verdict, Verifier};
use tendermint_proto::Protobuf;
use tendermint_proto::v0_38::types as raw;

use super::{Chain, ChainError};
use crate::Invalid;
use crate::digest::Hash;

/// Nothing is staked, so no unbonding period ends the trust in a validator set. The limit only has to be finite.
const TRUSTING_PERIOD: Duration = Duration::from_secs(200 * 365 * 86_400);
const CLOCK_DRIFT: Duration = Duration::from_secs(300);
/// A bound on what a node can make the client fetch.
const MAX_STEPS: usize = 2000;

/// What the user trusts, having got it from the consortium and not from the node.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum TrustRoot {
    Genesis(Box<VerifiedHeader>),
    Header { height: u64, hash: Hash },
}

impl TrustRoot {
    pub fn from_genesis(json: &str) -> Result<Self, Invalid> {
        #[derive(serde::Deserialize)]
        struct Genesis {
            chain_id: chain::Id,
            genesis_time: Time,
            initial_height: tendermint::block::Height,
            validators: Vec<Info>,
        }
        let invalid = |cause: String| Invalid(format!("not a genesis file: {cause}"));
        let genesis: Genesis = serde_json::from_str(json).map_err(|error| invalid(error.to_string()))?;
        Ok(Self::Genesis(Box::new(VerifiedHeader {
            chain_id: genesis.chain_id,
            height: genesis.initial_height.value().saturating_sub(1),
            // The first block carries the genesis time, and must come after what is trusted.
            time: (genesis.genesis_time - Duration::from_secs(1))
                .map_err(|error| invalid(error.detail().to_string()))?,
            app_hash: Vec::new(),
            hash: Vec::new(),
            next_validators: Set::without_proposer(genesis.validators),
        })))
    }

    /// Verifies a trace that `Prover::fetch` made, with no network, and gives the headers in it.
    pub fn verify_trace(&self, trace: &[QueryLightBlockResponse]) -> Result<Vec<VerifiedHeader>, ChainError> {
        let mut blocks = trace.iter().map(LightBlock::decode).collect::<Result<Vec<_>, _>>()?.into_iter();
        let mut trusted = match self {
            Self::Genesis(genesis) => (**genesis).clone(),
            Self::Header { height, hash } => blocks
                .find(|block| block.height() == *height)
                .ok_or_else(|| {
                    unproved(format!(
                        "the proofs do not pass through the trusted header {height}; check them with --genesis"
                    ))
                })?
                .pinned(hash)?,
        };
        let mut headers = vec![trusted.clone()];
        for block in blocks {
            let next = trusted.step(&block)?;
            trusted = next.ok_or_else(|| unproved("a header is not signed by the trusted validators"))?;
            headers.push(trusted.clone());
        }
        Ok(headers)
    }

    pub(super) async fn start(&self, chain: &Chain) -> Result<(VerifiedHeader, Vec<LightBlock>), ChainError> {
        match self {
            Self::Genesis(genesis) => Ok(((**genesis).clone(), Vec::new())),
            Self::Header { height, hash } => {
                let block = LightBlock::fetch(chain, *height).await?;
                Ok((block.pinned(hash)?, vec![block]))
            }
        }
    }
}

impl FromStr for TrustRoot {
    type Err = Invalid;

    /// `HEIGHT:HASH`.
    fn from_str(text: &str) -> Result<Self, Invalid> {
        let parsed = text.split_once(':').and_then(|(height, hash)| Some((height.parse().ok()?, hash.parse().ok()?)));
        let (height, hash) = parsed.ok_or_else(|| Invalid::new("a trusted header is HEIGHT:HASH, the hash in hex"))?;
        Ok(Self::Header { height, hash })
    }
}

pub(super) fn unproved(cause: impl Into<String>) -> ChainError {
    ChainError::Unproved(cause.into())
}

#[derive(Debug, Clone)]
pub struct VerifiedHeader {
    chain_id: chain::Id,
    height: u64,
    time: Time,
    app_hash: Vec<u8>,
    hash: Vec<u8>,
    next_validators: Set,
}

impl VerifiedHeader {
    pub fn chain_id(&self) -> &str {
        self.chain_id.as_str()
    }

    pub fn height(&self) -> u64 {
        self.height
    }

    pub fn time(&self) -> u64 {
        self.time.unix_timestamp().unsigned_abs()
    }

    pub fn hash(&self) -> &[u8] {
        &self.hash
    }

    /// The state's root after the block before this one.
    pub fn app_hash(&self) -> &[u8] {
        &self.app_hash
    }

    /// `None` if the validators changed too much in between for one step.
    fn step(&self, block: &LightBlock) -> Result<Option<Self>, ChainError> {
        let untrusted = UntrustedBlockState {
            signed_header: &block.header,
            validators: &block.validators,
            next_validators: Some(&block.next_validators),
        };
        let trusted = TrustedBlockState {
            chain_id: &self.chain_id,
            header_time: self.time,
            height: self.height.try_into().map_err(|_| unproved("a height is out of range"))?,
            next_validators: &self.next_validators,
            next_validators_hash: self.next_validators.hash(),
        };
        let options = Options {
            trust_threshold: TrustThreshold::ONE_THIRD,
            trusting_period: TRUSTING_PERIOD,
            clock_drift: CLOCK_DRIFT,
        };
        match ProdVerifier::default().verify_update_header(untrusted, trusted, &options, Time::now()) {
            Verdict::Success => Ok(Some(block.accepted())),
            Verdict::NotEnoughTrust(_) => Ok(None),
            Verdict::Invalid(cause) => Err(unproved(format!("header {} is invalid: {cause}", block.height()))),
        }
    }

    /// Moves on to `target`, halving the distance where it must. Adds the headers that it relied on to `trace`.
    pub(super) async fn advance(
        &mut self,
        chain: &Chain,
        target: LightBlock,
        trace: &mut Vec<LightBlock>,
    ) -> Result<(), ChainError> {
        let mut pending = vec![target];
        for _ in 0..MAX_STEPS {
            let Some(block) = pending.pop() else { return Ok(()) };
            if let Some(next) = self.step(&block)? {
                *self = next;
                trace.push(block);
            } else if block.height() > self.height + 1 {
                let middle = LightBlock::fetch(chain, self.height.midpoint(block.height())).await?;
                pending.extend([block, middle]);
            } else {
                break;
            }
        }
        Err(unproved("its headers are not signed by the trusted validators"))
    }
}

pub(super) struct LightBlock {
    header: SignedHeader,
    validators: Set,
    next_validators: Set,
    pub wire: QueryLightBlockResponse,
}

impl LightBlock {
    /// Height 0 asks for the latest.
    pub async fn fetch(chain: &Chain, height: u64) -> Result<Self, ChainError> {
        let block = Self::decode(&chain.query(QueryLightBlockRequest { height }).await?)?;
        if height != 0 && block.height() != height {
            return Err(unproved(format!("it sent header {} for height {height}", block.height())));
        }
        Ok(block)
    }

    fn decode(wire: &QueryLightBlockResponse) -> Result<Self, ChainError> {
        let malformed = |_| unproved("a header is malformed");
        let set = |bytes: &[u8]| <Set as Protobuf<raw::ValidatorSet>>::decode_vec(bytes).map_err(malformed);
        Ok(Self {
            header: Protobuf::<raw::SignedHeader>::decode_vec(&wire.signed_header).map_err(malformed)?,
            validators: set(&wire.validators)?,
            next_validators: set(&wire.next_validators)?,
            wire: wire.clone(),
        })
    }

    pub fn height(&self) -> u64 {
        self.header.header.height.value()
    }

    pub fn app_hash(&self) -> &[u8] {
        self.header.header.app_hash.as_bytes()
    }

    fn accepted(&self) -> VerifiedHeader {
        let header = &self.header.header;
        VerifiedHeader {
            chain_id: header.chain_id.clone(),
            height: self.height(),
            time: header.time,
            app_hash: self.app_hash().to_vec(),
            hash: header.hash().as_bytes().to_vec(),
            next_validators: self.next_validators.clone(),
        }
    }

    fn pinned(&self, hash: &Hash) -> Result<VerifiedHeader, ChainError> {
        let header = &self.header.header;
        if header.hash().as_bytes() != hash.0 || self.next_validators.hash() != header.next_validators_hash {
            return Err(unproved(format!("header {} is not the trusted one", self.height())));
        }
        Ok(self.accepted())
    }
}
