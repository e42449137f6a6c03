use medchain_chain::app::Options;
use medchain_chain::genesis as genesis_state;
use medchain_chain::modules::{Block, router};
use medchain_chain::store::State;
use medchain_proto::document::Version;
use medchain_sdk::DocumentId;
use medchain_sdk::digest::Hash;
use medchain_sdk::tx::{self, Nonce};
use tendermint_proto::v0_38::abci::response_apply_snapshot_chunk::Result as Applied;
use tendermint_proto::v0_38::abci::*;

use crate::access_rules::with_document;
use crate::prelude::*;

#[test]
fn only_commit_persists_and_a_repeated_call_starts_afresh() {
    let fresh = TestChain::from_genesis(&genesis());
    let first = fresh.app_hash();
    let fresh = fresh.reopen(Options::default()).unwrap();
    assert_eq!(fresh.app.info().last_block_height, 0);
    assert_eq!(fresh.app.init_chain(init_request(&genesis())).unwrap().app_hash, first.as_slice());

    let mut chain = with_document();
    let (before, tx) = (chain.app.info(), chain.sign("doctor1", vec![pack(&anchor("doctor1", "patient1", 1, "new"))]));
    let once = chain.app.finalize_block(chain.next_block(vec![tx.clone()])).unwrap();
    assert_eq!(chain.app.finalize_block(chain.next_block(vec![tx.clone()])).unwrap(), once);
    let mut chain = chain.reopen(Options::default()).unwrap();
    assert_eq!(chain.app.info(), before);
    assert_eq!(chain.block(vec![tx]), once);
    assert_eq!(chain.block(Vec::new()).app_hash, once.app_hash, "an idle chain's app hash must stand still");
    assert!(chain.app.init_chain(init_request(&genesis())).is_err());
}

#[test]
fn overwrites_leave_nothing_behind() {
    let mut chain = TestChain::seeded();
    chain.time += 3600;
    let mut sizes = Vec::new();
    for sequence in 0..300 {
        let message = medchain_proto::doctor::MsgRegisterDoctor {
            admin: address("admin1"),
            hospital_id: 1,
            doctor: address("doctor1"),
            position: sequence.to_string(),
        };
        chain.deliver(tx::sign(&key("admin1"), CHAIN_ID, Nonce::Sequence(sequence), vec![pack(&message)])).unwrap();
        let latest = chain.app.latest().unwrap();
        sizes.extend(
            (sequence % 100 == 1).then(|| (latest.records().count(), latest.index_entries(), latest.tree_entries())),
        );
    }
    assert_eq!(sizes, [sizes[0]; 3]);
    assert!(chain.app.at(chain.height - 9).is_ok() && chain.app.at(chain.height - 10).is_err());
    let mut chain = chain.reopen(Options { blocks_kept: 100, ..Options::default() }).unwrap();
    chain.app.finalize_block(chain.next_block(Vec::new())).unwrap();
    chain.height += 1;
    assert_eq!(chain.app.commit().retain_height as u64, chain.height - 99);
}

#[test]
fn an_export_imports_to_the_same_app_hash_and_a_doctored_one_is_refused() {
    let chain = with_document();
    let exported = genesis_state::export(&chain.app.latest().unwrap()).unwrap();
    let imported = TestChain::from_genesis(&exported);
    assert_eq!(imported.app_hash(), chain.app_hash());
    assert_eq!(genesis_state::export(&imported.app.latest().unwrap()).unwrap(), exported);
    assert!(imported.may_read("doctor1", 1, "DOC-1"));

    for (table, field, value, expected) in [
        ("versions", "author", address("doctor2"), "extends its patient's record chain"),
        ("grants", "doctor", address("nobody"), "not found"),
        ("patients", "history_length", "9".into(), "has its last entry"),
        ("protocol", "version", "99".into(), "it is for protocol version 99"),
        ("validators", "power", "0".into(), "power is from 1"),
    ] {
        let mut doctored = exported.clone();
        doctored[table][0][field] = value.into();
        let error = TestChain::uninitialized(Options::default()).app.init_chain(init_request(&doctored)).unwrap_err();
        assert!(format!("{error:#}").contains(expected), "{error:#}");
    }
}

#[test]
fn a_change_that_breaks_an_invariant_is_undone() {
    let chain = with_document();
    let (mut state, block) = (State::new(chain.app.latest().unwrap()), Block::default());
    let written: Version = state.get(&(DocumentId(1), 1)).unwrap();
    let outcome = router::context(&mut state, &block, key("anyone").address(), String::new()).guarded(|context| {
        context.state.put(&Version { tx_hash: "other".into(), ..written.clone() });
        Ok(())
    });
    assert_eq!(outcome.unwrap_err().code, INVARIANT_BROKEN);
    assert_eq!(state.into_changes().app_hash(), chain.app_hash());
}

#[test]
fn a_snapshot_counts_only_if_it_gives_the_trusted_hash() {
    let mut source = with_document();
    source.app.archive().save(&source.app.latest().unwrap(), 1).unwrap();
    let snapshot = source.app.archive().list().remove(0);
    let chunk =
        source.app.archive().load(&RequestLoadSnapshotChunk { height: snapshot.height, format: 1, chunk: 0 }).chunk;
    let joiner = TestChain::uninitialized(Options::default());
    let apply = |app_hash: [u8; 32], chunk: &[u8]| {
        joiner.app.offer_snapshot(RequestOfferSnapshot {
            snapshot: Some(snapshot.clone()),
            app_hash: app_hash.to_vec().into(),
        });
        joiner
            .app
            .apply_chunk(RequestApplySnapshotChunk { index: 0, chunk: chunk.to_vec().into(), sender: "peer".into() })
            .unwrap()
            .result()
    };
    assert_eq!(apply(source.app_hash(), &chunk[1..]), Applied::Retry);
    assert_eq!(apply([7; 32], &chunk), Applied::RejectSnapshot);
    assert!(joiner.app.latest().is_err());
    assert_eq!(apply(source.app_hash(), &chunk), Applied::Accept);
    assert_eq!(joiner.app.info(), source.app.info());
    joiner.check_invariants();

    assert_eq!(source.send("doctor1", anchor("doctor1", "patient1", 1, "first")), Err(ALREADY_ANCHORED));
    let (request, response) = source.blocks.last().unwrap();
    assert_eq!(&joiner.app.finalize_block(request.clone()).unwrap(), response);
}

#[test]
fn a_snapshot_in_several_chunks_survives_a_crash_between_them() {
    let source = with_document();
    let records: Vec<_> =
        source.app.latest().unwrap().records().map(|(key, value)| (key.to_vec(), value.to_vec())).collect();
    let chunks: Vec<_> = records.chunks(records.len().div_ceil(3)).map(|chunk| borsh::to_vec(chunk).unwrap()).collect();
    let apply = |joiner: &TestChain, order: &[usize], count| {
        let manifest: Vec<_> = order.iter().flat_map(|at| Hash::of(&chunks[*at]).0).collect();
        let (height, hash) = (source.height, Hash::of(&manifest).0.to_vec().into());
        let snapshot = Some(Snapshot { height, format: 1, chunks: 3, hash, metadata: manifest.into() });
        joiner.app.offer_snapshot(RequestOfferSnapshot { snapshot, app_hash: source.app_hash().to_vec().into() });
        let send = |(index, at): (u32, &usize)| {
            let chunk = chunks[*at].clone().into();
            joiner.app.apply_chunk(RequestApplySnapshotChunk { index, chunk, ..Default::default() }).unwrap().result()
        };
        Vec::from_iter((0..count).zip(order).map(send))
    };
    let joiner = TestChain::uninitialized(Options::default());
    assert_eq!(apply(&joiner, &[1, 0, 2], 2), [Applied::Accept, Applied::RejectSnapshot]);
    assert_eq!(apply(&joiner, &[0, 1, 2], 2), [Applied::Accept; 2]);
    let joiner = joiner.reopen(Options::default()).unwrap();
    assert!(joiner.app.latest().is_err());
    assert_eq!(apply(&joiner, &[0, 1, 2], 3), [Applied::Accept; 3]);
    assert_eq!(joiner.app.info(), source.app.info());
    joiner.check_invariants();
}
