//! Seeded histories of every message on three replicas, held against a model. `docs/testing.md` has the long run.

mod desk;
mod documents;
mod emergencies;
mod governance;
mod history;
mod model;
mod patients;
mod teams;

use std::collections::BTreeSet;

use history::{History, Step};
use medchain_chain::app::Options;
use medchain_chain::modules::registry::MESSAGES;
use medchain_chain::modules::voting::PROPOSABLE;
use medchain_proto::cosmos::gov::v1::MsgSubmitProposal;
use medchain_proto::document::MsgRelayAnchorsResponse;
use medchain_proto::unpack;
use medchain_tests::setting;
use tendermint_proto::v0_38::abci::{ExecTxResult, RequestCheckTx};

use crate::prelude::*;

type Kind = fn(&mut History);

/// How often each kind of step comes.
const KINDS: &[(usize, Kind)] = &[
    (2, History::govern),
    (3, History::employ),
    (3, History::license),
    (5, History::identify),
    (4, History::recover),
    (10, History::give_access),
    (2, History::take_access),
    (2, History::name_delegate),
    (12, History::write),
    (1, History::hide),
    (1, History::instruct),
    (2, History::prepare_for_emergency),
    (2, History::request_emergency),
    (3, History::follow_up_emergency),
    (3, History::staff_team),
    (5, History::give_team_access),
    (1, History::take_team_access),
    (3, History::block),
    (1, History::retract),
    (1, History::staff_desk),
    (2, History::enrol),
    (3, History::write_own),
    (1, History::name),
    (1, History::connect_gateway),
];

/// A relayed write fails alone, within a transaction that succeeds.
fn took_effect(result: &ExecTxResult) -> bool {
    let relayed = |response| unpack::<MsgRelayAnchorsResponse>(&response);
    outcome(result).is_ok_and(|response| relayed(response).is_none_or(|relayed| relayed.outcomes[0].code == 0))
}

pub struct Simulation {
    pub chain: TestChain,
    /// The types of message that have succeeded.
    pub succeeded: BTreeSet<String>,
    /// Each message so far, with its signer.
    pub sent: Vec<(String, medchain_proto::Any)>,
    history: History,
    seed: u64,
}

impl Simulation {
    pub fn new(seed: u64) -> Self {
        let (chain, mut history) = (TestChain::from_genesis(&genesis()), History::new(seed));
        history.found();
        Self { chain, succeeded: BTreeSet::new(), sent: Vec::new(), history, seed }
    }

    pub fn untried(succeeded: &BTreeSet<String>) -> Vec<String> {
        let types = MESSAGES.iter().chain(PROPOSABLE).map(|route| (route.type_url)());
        types.filter(|url| !succeeded.contains(url)).collect()
    }

    /// Runs one block, and asks some questions after it. Of the steps to be refused, one in `refusals` is sent.
    pub fn step(&mut self, refusals: u32) {
        let (history, chain, seed) = (&mut self.history, &mut self.chain, self.seed);
        chain.time += history.random.u64(1..12);
        (history.model.now, history.model.height) = (chain.time, chain.height + 1);
        if history.one_in(4) {
            history.move_custody(chain);
        }
        let kinds: Vec<_> = KINDS.iter().flat_map(|(weight, kind)| std::iter::repeat_n(kind, *weight)).collect();
        (0..history.random.u8(..40)).for_each(|_| kinds[history.random.usize(..kinds.len())](history));
        history.model.end_block();

        let mut steps = std::mem::take(&mut history.steps);
        steps.retain(|step| step.allowed || history.one_in(refusals));
        let txs = steps.iter().map(|step| chain.sign(&step.signer, vec![step.message.clone()])).collect();
        for (Step { signer, message, allowed }, result) in steps.into_iter().zip(chain.block(txs).tx_results) {
            let (url, height, log) = (&message.type_url, chain.height, &result.log);
            assert_eq!(took_effect(&result), allowed, "seed {seed}, block {height}: {url} by {signer}. {log}");
            let broke = matches!(outcome(&result), Err(INTERNAL | INVARIANT_BROKEN));
            assert!(!broke, "seed {seed}, block {height}: {url} was stopped only by a last resort. {log}");
            self.sent.push((signer, message.clone()));
            let proposed = unpack::<MsgSubmitProposal>(&message).unwrap_or_default().messages;
            self.succeeded.extend(proposed.into_iter().chain([message]).filter(|_| allowed).map(|any| any.type_url));
        }
        (0..12).for_each(|_| self.ask());
    }

    fn ask(&mut self) {
        let history = &mut self.history;
        let Some(index) = history.document() else { return };
        let (model::Document { patient, hospital, .. }, doctor) =
            (history.model.documents[index].clone(), history.doctor());
        let who = if history.one_in(3) { history.anybody() } else { doctor };
        let (hospital, model) = (if history.one_in(8) { history.hospital() } else { hospital }, &history.model);
        let document = format!("DOC-{}", index + 1);
        for (action, target, expected) in [
            (Action::Read, &document, model.may_read(&who, hospital, index)),
            (Action::Update, &document, model.may_write(&who, &patient, hospital, Some(index), true)),
            (Action::Create, &patient, model.may_write(&who, &patient, hospital, None, true)),
            (Action::Retract, &document, model.may_retract(&who, hospital, index)),
            (Action::Find, &patient, model.may_find(&who, &patient, hospital)),
            (Action::Enrol, &patient, model.may_enrol(&who, &patient, hospital)),
            (Action::ReadLog, &patient, model.may_read_log(&who, &patient)),
            (Action::Manage, &patient, model.controls(&who, &patient)),
        ] {
            let (answer, seed, height) =
                (self.chain.authorize(&who, hospital, action, target), self.seed, model.height);
            let allowed = answer.decision() == Decision::Allowed;
            assert_eq!(
                allowed, expected,
                "seed {seed}, block {height}: {action:?} {target} by {who}. {}",
                answer.reason
            );
        }
    }
}

/// One replica crashes on either side of Commit. The other keeps one height, has a mempool, and runs blocks twice.
fn replicate(source: &TestChain, seed: u64) {
    let (pruning, mut random) =
        (Options { heights_kept: 1, blocks_kept: 2, ..Options::default() }, fastrand::Rng::with_seed(seed));
    let (mut crashing, busy) = (TestChain::from_genesis(&genesis()), TestChain::uninitialized(pruning));
    crashing = crashing.reopen(Options::default()).unwrap();
    [&crashing, &busy, &busy]
        .iter()
        .for_each(|replica| drop(replica.app.init_chain(init_request(&genesis())).unwrap()));
    for (request, expected) in &source.blocks {
        let place = format!("seed {seed}, block {}", request.height);
        if request.height > 1 && random.u8(..40) == 0 {
            crashing.app.finalize_block(request.clone()).unwrap();
            crashing = crashing.reopen(Options::default()).unwrap();
        }
        for tx in request.txs.iter().filter(|_| random.u8(..4) == 0) {
            busy.app.check_tx(&RequestCheckTx { tx: tx.clone(), r#type: 0 });
            let _ = busy.app.simulate(tx);
        }
        if random.u8(..4) == 0 {
            let offered = Vec::from_iter(request.txs.iter().map(|tx| tx.to_vec()));
            assert!(crashing.accepts(&busy.prepare(&offered, i64::MAX)), "{place}: an honest proposal was refused");
        }
        if random.u8(..10) == 0 {
            busy.app.finalize_block(request.clone()).unwrap();
        }
        for replica in [&crashing, &busy] {
            assert!(replica.app.finalize_block(request.clone()).unwrap() == *expected, "{place}: the replicas differ");
            replica.app.commit();
        }
        if random.u8(..40) == 0 {
            crashing = crashing.reopen(Options::default()).unwrap();
            assert_eq!(crashing.app.info(), busy.app.info(), "{place}");
        }
    }
}

#[test]
fn replicas_agree_with_each_other_and_with_the_model() {
    let (mut seed, wanted) = (setting("SIMULATION_SEED", 1), setting("SIMULATION_TXS", 5000) as usize);
    let (mut txs, mut succeeded) = (0, BTreeSet::new());
    while txs < wanted {
        println!("starting seed {seed}, after {txs} of {wanted} transactions");
        let mut simulation = Simulation::new(seed);
        (0..120).for_each(|_| simulation.step(1));
        simulation.chain.check_invariants();
        replicate(&simulation.chain, seed);
        txs += simulation.chain.blocks.iter().map(|(request, _)| request.txs.len()).sum::<usize>();
        succeeded.extend(simulation.succeeded);
        seed += 1;
    }
    println!("{txs} transactions");
    assert_eq!(Simulation::untried(&succeeded), [""; 0], "these never succeeded; add them, or run longer");
}
