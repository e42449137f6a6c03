//! A recorded chain that holds every message. A change that fails here would fork every running network.

use std::collections::BTreeSet;
use std::path::PathBuf;

use medchain_chain::PROTOCOL_VERSION;
use medchain_proto::cosmos::gov::v1::MsgSubmitProposal;
use medchain_proto::cosmos::tx::v1beta1::Tx;
use medchain_proto::unpack;
use medchain_sdk::digest::Hash;
use medchain_sdk::files::{Existing, write_private};
use prost::Message;
use tendermint_proto::v0_38::abci::*;

use crate::prelude::*;
use crate::simulation::Simulation;

fn path(version: u64) -> PathBuf {
    medchain_tests::fixture(&format!("blocks-v{version}.bin"))
}

/// What CometBFT hashes of an answer.
fn hashed(response: ResponseFinalizeBlock) -> ResponseFinalizeBlock {
    let result = |result: ExecTxResult| ExecTxResult { log: String::new(), events: Vec::new(), ..result };
    let tx_results = response.tx_results.into_iter().map(result).collect();
    ResponseFinalizeBlock { events: Vec::new(), tx_results, ..response }
}

/// The genesis, then each block and its answer, as length-delimited protobuf.
fn recording(version: u64) -> (RequestInitChain, Vec<(RequestFinalizeBlock, ResponseFinalizeBlock)>) {
    let mut bytes = bytes::Bytes::from(std::fs::read(path(version)).unwrap());
    let (genesis, mut blocks) = (RequestInitChain::decode_length_delimited(&mut bytes).unwrap(), Vec::new());
    while !bytes.is_empty() {
        let request = RequestFinalizeBlock::decode_length_delimited(&mut bytes).unwrap();
        blocks.push((request, ResponseFinalizeBlock::decode_length_delimited(&mut bytes).unwrap()));
    }
    (genesis, blocks)
}

/// Gives the types of message that succeeded.
fn replay(version: u64) -> BTreeSet<String> {
    let ((genesis, blocks), chain) = (recording(version), TestChain::uninitialized(Default::default()));
    chain.app.init_chain(genesis).unwrap();
    let mut succeeded = BTreeSet::new();
    for (request, expected) in blocks {
        let response = hashed(chain.app.finalize_block(request.clone()).unwrap());
        assert!(response == expected, "block {} replays differently", request.height);
        chain.app.commit();
        for (tx, _) in request.txs.into_iter().zip(response.tx_results).filter(|(_, result)| result.code == 0) {
            let message = Tx::decode(tx).unwrap().body.unwrap().messages.remove(0);
            let proposed = unpack::<MsgSubmitProposal>(&message).unwrap_or_default().messages;
            succeeded.extend(proposed.into_iter().chain([message]).map(|any| any.type_url));
        }
    }
    succeeded
}

#[test]
fn the_recorded_chains_replay_to_the_same_hashes() {
    let succeeded = (1..=PROTOCOL_VERSION).flat_map(replay).collect();
    assert_eq!(Simulation::untried(&succeeded), [""; 0], "record a further chain that holds these");
}

#[test]
fn the_recorded_snapshot_restores_to_the_chains_last_hash() {
    let (chunk, (_, blocks)) = (std::fs::read(medchain_tests::fixture("snapshot-v1.bin")).unwrap(), recording(1));
    let ((last, answer), manifest) = (blocks.last().unwrap(), Hash::of(&chunk).0.to_vec());
    let (height, hash) = (last.height as u64, Hash::of(&manifest).0.to_vec().into());
    let snapshot = Some(Snapshot { height, format: 1, chunks: 1, hash, metadata: manifest.into() });
    let chain = TestChain::uninitialized(Default::default());
    chain.app.offer_snapshot(RequestOfferSnapshot { snapshot, app_hash: answer.app_hash.clone() });
    chain.app.apply_chunk(RequestApplySnapshotChunk { chunk: chunk.into(), ..Default::default() }).unwrap();
    assert_eq!(chain.app.info().last_block_app_hash, answer.app_hash);
}

#[test]
#[ignore = "it makes a fixture: see docs/testing.md"]
fn record_a_chain() {
    let attempt = |seed| {
        let mut simulation = Simulation::new(seed);
        let is_whole = (0..160).any(|_| {
            simulation.step(10);
            Simulation::untried(&simulation.succeeded).is_empty()
        });
        is_whole.then_some(simulation.chain)
    };
    let mut bytes = init_request(&genesis()).encode_length_delimited_to_vec();
    let chain = (1..).find_map(attempt).unwrap();
    for (request, response) in chain.blocks.clone() {
        bytes.extend(request.encode_length_delimited_to_vec());
        bytes.extend(hashed(response).encode_length_delimited_to_vec());
    }
    write_private(&path(PROTOCOL_VERSION), &bytes, Existing::Keep).unwrap();
}

#[test]
fn no_error_code_has_changed() {
    let lines: Vec<_> = ALL.iter().map(|(name, code)| format!("{} {} {name}", code.space, code.number)).collect();
    let pinned = std::fs::read_to_string(medchain_tests::fixture("codes.txt")).unwrap();
    assert_eq!(lines, Vec::from_iter(pinned.lines()), "a new code is added to this file; none is changed");
}
