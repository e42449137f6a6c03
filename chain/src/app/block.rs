//! The consensus connection: genesis, blocks and commits.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context as _, Result, ensure};
use medchain_proto::Any;
use medchain_proto::cosmos::base::abci::v1beta1::TxMsgData;
use medchain_proto::gov::Validator;
use medchain_sdk::codes::{INVARIANT_BROKEN, Rejection};
use medchain_sdk::digest::Hash;
use medchain_sdk::{AUTHORITY, Address};
use prost::Message;
use tendermint_proto::v0_38::abci::*;
use tendermint_proto::v0_38::crypto::{PublicKey, public_key};
use tendermint_proto::v0_38::types::{BlockIdFlag, ConsensusParams, VersionParams};

use super::{App, Committed, Misbehaviour, events, lock, unwinding};
use crate::genesis;
use crate::modules::auth::{self, Budget};
use crate::modules::{Block, Context, gov, registry, router};
use crate::store::{Changes, State};
use crate::tx::Tx;

/// A block that has run and awaits its Commit.
pub(super) struct Finalized {
    changes: Changes,
    height: u64,
    time: u64,
    outcomes: BTreeMap<Hash, ExecTxResult>,
    misbehaviour: Vec<Misbehaviour>,
}

/// The net change from one set to the other. CometBFT halts on a key that comes twice or that it does not know.
fn validator_updates(before: Vec<Validator>, after: Vec<Validator>) -> Vec<ValidatorUpdate> {
    let powers = |set: Vec<Validator>| -> BTreeMap<_, _> {
        set.into_iter().map(|validator| (validator.consensus_key, validator.power as i64)).collect()
    };
    let (before, mut after) = (powers(before), powers(after));
    for key in before.keys() {
        after.entry(key.clone()).or_insert(0);
    }
    after.retain(|key, power| before.get(key) != Some(power));
    let update =
        |(key, power)| ValidatorUpdate { pub_key: Some(PublicKey { sum: Some(public_key::Sum::Ed25519(key)) }), power };
    after.into_iter().map(update).collect()
}

fn app_version(app: u64) -> ConsensusParams {
    ConsensusParams { version: Some(VersionParams { app }), ..ConsensusParams::default() }
}

/// Runs an admitted transaction's messages: all of them, or none. Gives their responses and events.
pub(super) fn run_messages(
    state: &mut State,
    block: &Block,
    tx: &Tx,
    hash: Hash,
) -> crate::Result<(Vec<Any>, Vec<Event>)> {
    let mut context = router::context(state, block, tx.sender(), hex::encode_upper(hash.0));
    let responses = context
        .guarded(|context| unwinding(|| tx.actions.iter().map(|action| router::run(context, &**action)).collect()))?;
    Ok((responses, events::to_abci(&context.events)))
}

fn result_of(outcome: crate::Result<(Vec<Any>, Vec<Event>)>) -> ExecTxResult {
    match outcome {
        Ok((msg_responses, events)) => {
            ExecTxResult { data: TxMsgData { msg_responses }.encode_to_vec().into(), events, ..ExecTxResult::default() }
        }
        Err(rejection) => {
            report(&rejection);
            let Rejection { code, reason, .. } = rejection;
            ExecTxResult { code: code.number, codespace: code.space.into(), log: reason, ..ExecTxResult::default() }
        }
    }
}

fn report(rejection: &Rejection) {
    if rejection.code == INVARIANT_BROKEN {
        tracing::error!("ALERT: a change was undone because {rejection}");
    }
}

impl App {
    pub fn init_chain(&self, request: RequestInitChain) -> Result<ResponseInitChain> {
        lock(&self.recent).clear();
        let mut state = State::new(self.store.discard_uncommitted()?);
        genesis::import(&mut state, &request.app_state_bytes, self.supported_version())
            .context("the genesis file is wrong")?;
        let protocol = gov::protocol(&state);
        ensure!(protocol.chain_id == request.chain_id, "the genesis file's chain_id differs from app_state.protocol's");
        let validators = validator_updates(Vec::new(), gov::validators(&state));
        let time = request.time.unwrap_or_default().seconds.max(0).unsigned_abs();
        let snapshot = self.store.commit(state.into_changes(), 0, time);
        let app_hash = snapshot.tip.app_hash.to_vec().into();
        self.publish(snapshot);
        Ok(ResponseInitChain { consensus_params: Some(app_version(protocol.version)), validators, app_hash })
    }

    /// Starts from the committed state, so it can be asked for one height twice.
    pub fn finalize_block(&self, request: RequestFinalizeBlock) -> Result<ResponseFinalizeBlock> {
        let committed = self.latest()?;
        let (height, last) = (request.height.unsigned_abs(), committed.tip.height);
        ensure!(last == 0 || height == last + 1, "the engine sent block {height}, but the application is at {last}");
        let mut state = State::new(committed.clone());
        let votes = request.decided_last_commit.unwrap_or_default().votes.into_iter();
        let signed = votes.filter(|vote| vote.block_id_flag == i32::from(BlockIdFlag::Commit));
        let protocol = gov::protocol(&state);
        let mut block = Block {
            chain_id: protocol.chain_id,
            version: protocol.version,
            height,
            time: request.time.unwrap_or_default().seconds.max(0).unsigned_abs(),
            signers: signed.filter_map(|vote| Some(vote.validator?.address.to_vec())).collect(),
        };
        let authority: Address = AUTHORITY.parse()?;
        let misbehaviour = request.misbehavior.iter().map(|evidence| Misbehaviour::of(&state, evidence)).collect();

        let mut opening = router::context(&mut state, &block, authority, String::new());
        let upgrade = gov::apply_due_upgrade(&mut opening);
        self.require_version(upgrade.unwrap_or_default(), height)?;
        let mut block_events = opening.events;
        block.version = upgrade.unwrap_or(block.version);

        let (mut budget, mut outcomes, mut tx_results) = (Budget::default(), BTreeMap::new(), Vec::new());
        for bytes in &request.txs {
            let hash = Hash::of(bytes);
            let result = result_of(unwinding(|| {
                let tx = self.verified(bytes, hash, &block)?;
                auth::admit(&mut state, &block, &mut budget, &tx)?;
                run_messages(&mut state, &block, &tx, hash)
            }));
            outcomes.entry(hash).or_insert_with(|| result.clone());
            tx_results.push(result);
        }

        let mut closing = router::context(&mut state, &block, authority, String::new());
        for step in registry::END_OF_BLOCK {
            let run = |context: &mut Context| {
                unwinding(|| {
                    step(context);
                    Ok(())
                })
            };
            closing.guarded(run).unwrap_or_else(|rejection| report(&rejection));
        }
        block_events.append(&mut closing.events);

        let validator_updates = match state.has_written::<Validator>() {
            true => validator_updates(gov::validators(&State::new(committed)), gov::validators(&state)),
            false => Vec::new(),
        };
        let changes = state.into_changes();
        let app_hash = changes.app_hash().to_vec().into();
        *lock(&self.finalized) = Some(Finalized { changes, height, time: block.time, outcomes, misbehaviour });
        let (events, consensus_param_updates) = (events::to_abci(&block_events), upgrade.map(app_version));
        Ok(ResponseFinalizeBlock { events, tx_results, validator_updates, consensus_param_updates, app_hash })
    }

    pub fn commit(&self) -> ResponseCommit {
        let Some(Finalized { changes, height, time, outcomes, misbehaviour }) = lock(&self.finalized).take() else {
            return ResponseCommit::default();
        };
        let snapshot = self.store.commit(changes, height, time);
        self.publish(snapshot.clone());
        misbehaviour.iter().for_each(Misbehaviour::alert);
        let _ = self.commits.send(Arc::new(Committed { snapshot, outcomes, misbehaviour }));
        let retain_height = match self.options.blocks_kept {
            0 => 0,
            // A node that restores a snapshot needs the blocks from there on.
            blocks => {
                (height + 1).saturating_sub(blocks).min(self.archive.heights().first().copied().unwrap_or(height))
            }
        };
        ResponseCommit { retain_height: retain_height as i64 }
    }
}
