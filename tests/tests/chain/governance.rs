use medchain_chain::app::Options;
use medchain_proto::Any;
use medchain_proto::access::{MsgSetPaused, QueryPausedRequest};
use medchain_proto::catalogue::{Entry, MsgExtendCatalogue, QueryEntriesRequest};
use medchain_proto::cosmos::gov::v1::VoteOption;
use medchain_proto::gov::*;
use tendermint_proto::v0_38::crypto::public_key::Sum;

use crate::prelude::*;

pub fn set(number: u8, power: u64) -> MsgSetValidator {
    let Validator { operator, consensus_key, name, .. } = validator(number, power);
    MsgSetValidator { authority: AUTHORITY.into(), operator, consensus_key, power, name }
}

pub fn remove(number: u8) -> Any {
    pack(&MsgRemoveValidator { authority: AUTHORITY.into(), operator: validator(number, 1).operator })
}

/// Every update that the engine was sent, as the validator's number and its power.
fn updates(chain: &TestChain) -> Vec<(u8, i64)> {
    let all = chain.blocks.iter().flat_map(|(_, response)| &response.validator_updates);
    all.map(|update| match update.pub_key.clone().unwrap().sum {
        Some(Sum::Ed25519(key)) => (key[0], update.power),
        other => panic!("{other:?}"),
    })
    .collect()
}

#[test]
fn a_proposal_runs_at_more_than_two_thirds_and_otherwise_never() {
    let mut chain = TestChain::seeded();
    let pause = pack(&MsgSetPaused { authority: AUTHORITY.into(), paused: true });
    let [rejected, expired, passed] = [(); 3].map(|()| chain.submit(vec![pause.clone()]).unwrap());
    for (operator, id, option) in
        [(1, rejected, VoteOption::No), (2, rejected, VoteOption::Abstain), (1, expired, VoteOption::Yes)]
    {
        chain.vote(operator, id, option).unwrap();
    }
    [1, 2, 2].into_iter().for_each(|operator| chain.vote(operator, passed, VoteOption::Yes).unwrap());
    assert_eq!(chain.vote(9, passed, VoteOption::Yes), Err(UNKNOWN_ACCOUNT));
    assert!(!chain.query(QueryPausedRequest {}).unwrap().paused);
    chain.vote(3, passed, VoteOption::Yes).unwrap();
    assert!(chain.query(QueryPausedRequest {}).unwrap().paused);
    chain.time += 7 * 86_400;
    assert_eq!(chain.vote(2, expired, VoteOption::Yes), Err(PROPOSAL_CLOSED));
    use ProposalStatus::*;
    assert_eq!([rejected, expired, passed].map(|id| chain.proposal(id).status()), [Rejected, Expired, Executed]);
}

#[test]
fn no_wrong_proposal_reaches_the_engine() {
    let mut chain = TestChain::seeded();
    let no_params = MsgUpdateParams { authority: AUTHORITY.into(), params: Some(Params::default()) };
    assert_eq!(chain.submit(vec![pack(&no_params)]), Err(INVALID_REQUEST));
    for wrong in [set(5, 0), set(5, u64::MAX), MsgSetValidator { consensus_key: vec![2; 33], ..set(5, 1) }] {
        assert_eq!(chain.submit(vec![pack(&wrong)]), Err(BAD_VALIDATOR_SET));
    }
    let shared_key = pack(&MsgSetValidator { consensus_key: vec![1; 32], ..set(5, 1) });
    for messages in [vec![remove(9)], (1..=4).map(remove).collect(), vec![remove(4), remove(4)], vec![shared_key]] {
        assert_eq!(chain.propose(messages).status(), ProposalStatus::Failed);
    }
    // A key that is not signing would hold a third of the power.
    assert_eq!(chain.propose(vec![pack(&set(5, 20))]).status(), ProposalStatus::Waiting);
    chain.signing = vec![1, 2, 3];
    assert_eq!(chain.propose(vec![remove(1)]).status(), ProposalStatus::Waiting);
    assert_eq!(updates(&chain), []);
    chain.check_invariants();
}

#[test]
fn validators_are_added_reweighted_and_removed_by_the_net_change() {
    let mut chain = TestChain::seeded();
    assert_eq!(
        chain.propose(vec![pack(&set(5, 9)), pack(&set(6, 1)), remove(6), pack(&set(5, 1))]).status(),
        ProposalStatus::Executed
    );
    let raise = chain.propose(vec![pack(&set(5, 20)), remove(4)]);
    assert_eq!((raise.status(), updates(&chain)), (ProposalStatus::Waiting, vec![(5, 1)]));
    chain.signing.push(5);
    chain.block(Vec::new());
    assert_eq!(
        (chain.proposal(raise.id).status(), updates(&chain)),
        (ProposalStatus::Executed, vec![(5, 1), (4, 0), (5, 20)])
    );
}

fn of_first_release() -> Options {
    Options { supported_version: 1, ..Options::default() }
}

/// The next block is the upgrade's.
fn upgrading(ready: &[&str]) -> TestChain {
    let mut chain = TestChain::from_genesis(&first_genesis()).seed().reopen(of_first_release()).unwrap();
    for operator in ready {
        chain.send(operator, MsgSignalVersion { operator: address(operator), version: 2 }).unwrap();
    }
    chain.govern(MsgScheduleUpgrade { authority: AUTHORITY.into(), version: 2, height: chain.height + 5 });
    chain
}

#[test]
fn an_upgrade_that_too_few_can_run_is_dropped() {
    let mut chain = upgrading(&["operator1", "operator2"]);
    chain.block(Vec::new());
    let protocol = chain.query(QueryProtocolRequest {}).unwrap().protocol.unwrap();
    assert_eq!((protocol.version, protocol.upgrade_height), (1, 0));
}

#[test]
fn an_old_binary_stops_at_the_upgrade_and_a_new_one_replays_and_goes_on() {
    let chain = upgrading(&["operator1", "operator2", "operator3"]);
    let stopped = chain.app.finalize_block(chain.next_block(Vec::new())).unwrap_err().to_string();
    assert!(stopped.contains("UPGRADE NEEDED") && stopped.contains("protocol version 2"), "{stopped}");

    let newer = Options { supported_version: 2, ..Options::default() };
    let replica = TestChain::uninitialized(newer.clone());
    replica.app.init_chain(init_request(&first_genesis())).unwrap();
    for (request, response) in &chain.blocks {
        assert_eq!(&replica.app.finalize_block(request.clone()).unwrap(), response);
        replica.app.commit();
    }
    let mut chain = chain.reopen(newer).unwrap();
    assert_eq!(chain.block(Vec::new()).consensus_param_updates.unwrap().version.unwrap().app, 2);
    assert_eq!(chain.app.info().app_version, 2);
    assert!(chain.reopen(of_first_release()).err().unwrap().to_string().contains("UPGRADE NEEDED"));
}

#[test]
fn the_catalogue_grows_in_versions_and_never_changes() {
    let mut chain = TestChain::seeded();
    let extend = |codes: &[&str]| {
        let entry = |code: &&str| Entry {
            system: "loinc".into(),
            code: (*code).into(),
            name: "A test".into(),
            category: "laboratory".into(),
            version: 0,
        };
        MsgExtendCatalogue { authority: AUTHORITY.into(), entries: codes.iter().map(entry).collect() }
    };
    chain.govern(extend(&["1"]));
    assert_eq!(chain.propose(vec![pack(&extend(&["3", "1"]))]).failure, "catalogue/2");
    chain.govern(extend(&["2"]));
    let answer = chain.query(QueryEntriesRequest::default()).unwrap();
    let listed: Vec<_> =
        answer.entries.iter().map(|entry| (entry.system.as_str(), entry.code.as_str(), entry.version)).collect();
    assert_eq!((answer.version, listed), (2, vec![("LOINC", "1", 1), ("LOINC", "2", 2)]));
}
