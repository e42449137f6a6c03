//! What a validator proposes, and what it accepts from others.

use medchain_proto::patient::MsgRegisterPatient;
use medchain_sdk::tx::{self, Nonce};

use crate::access_rules::with_document;
use crate::fair_room::{PART, revocations};
use crate::prelude::*;

fn sequenced(signer: &str, sequence: u64) -> Vec<u8> {
    tx::sign(&key(signer), CHAIN_ID, Nonce::Sequence(sequence), vec![pack(&revoke(signer, "doctor1", "hospital:1"))])
}

#[test]
fn a_proposed_block_counts_each_transactions_framing() {
    let mut chain = with_document();
    let txs = revocations(&mut chain, "patient1", 3);
    let framed: usize = txs.iter().map(|tx| 3 + tx.len()).sum();
    assert_eq!([framed, framed - 1].map(|room| chain.prepare(&txs, room as i64).len()), [3, 2]);
}

#[test]
fn a_proposal_leaves_out_junk_padding_and_what_is_over_a_signers_part() {
    let mut chain = with_document();
    let (flood, own) = (revocations(&mut chain, "doctor1", PART + 50), revocations(&mut chain, "patient1", 2));
    let padded = with_denom(&key("patient1"), CHAIN_ID, &own[1], 500_000);
    let offered = [&flood[..], &[Vec::new(), vec![7; 200], padded, own[0].clone(), own[0].clone()]].concat();
    let proposal = chain.prepare(&offered, i64::MAX);
    assert_eq!(proposal, [&flood[..PART], &own[..1]].concat());
    assert!(chain.accepts(&proposal));
}

#[test]
fn what_no_honest_node_would_propose_is_refused() {
    let mut chain = with_document();
    let [committed, fresh] = revocations(&mut chain, "patient1", 2).try_into().unwrap();
    chain.block(vec![committed.clone(), sequenced("patient2", 0)]);
    let (mut forged, stranger) = (fresh.clone(), revocations(&mut chain, "nobody", 1));
    *forged.last_mut().unwrap() ^= 1;
    let names = (0..101).map(|number| format!("newcomer{number}"));
    let overfull = Vec::from_iter(
        names.map(|name| chain.sign(&name, vec![pack(&MsgRegisterPatient { patient: address(&name) })])),
    );

    assert!(chain.accepts(&[]) && chain.accepts(std::slice::from_ref(&fresh)) && chain.accepts(&overfull[1..]));
    for (what, txs) in [
        ("empty", vec![Vec::new(); 200_000]),
        ("undecodable", vec![fresh.clone(), vec![7; 200]]),
        ("forged", vec![forged]),
        ("twice", vec![fresh.clone(), fresh.clone()]),
        ("in an earlier block", vec![committed.clone()]),
        ("with a used sequence", vec![sequenced("patient2", 0)]),
        ("from a key with no role", stranger),
        ("over a share", overfull),
    ] {
        assert!(!chain.accepts(&txs), "{what}");
    }
    // Its nonce is forgotten by now.
    chain.time += 100;
    chain.block(Vec::new());
    assert!(!chain.accepts(&[committed]));
}

#[test]
fn all_that_the_first_release_would_propose_is_accepted() {
    let mut chain = with_document();
    let mut txs = revocations(&mut chain, "doctor1", 1000);
    txs[..7].iter_mut().for_each(|tx| *tx = with_denom(&key("doctor1"), CHAIN_ID, tx, 500_000));
    // Its mempool takes the second of a sequence whose first was only checked.
    txs.push(sequenced("patient2", 1));
    // They time out before this block's time, which no mempool knew yet.
    chain.time += 100;
    assert!(chain.accepts(&txs));
    assert_eq!(outcome(&chain.block(txs).tx_results[0]), Err(TIMEOUT_TIME));
}
