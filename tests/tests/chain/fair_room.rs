//! Nobody holds back another's revocation through CheckTx, whether or not the engine keeps what was checked.

use medchain_chain::modules::auth::Volume;
use medchain_proto::cosmos::authz::v1beta1::MsgRevoke;
use medchain_proto::cosmos::tx::v1beta1::TxRaw;
use medchain_proto::doctor::MsgRegisterDoctor;
use medchain_proto::patient::MsgRegisterPatient;
use medchain_proto::types::SignedRequest;
use prost::Message;
use tendermint_proto::v0_38::abci::CheckTxType::{New, Recheck};

use crate::access_rules::{relay, with_document};
use crate::prelude::*;

/// A thirty-second of the revocations' 5,000.
pub const PART: usize = 156;

/// A doctor cannot revoke for a patient, which only a block finds out.
pub fn revocations(chain: &mut TestChain, signer: &str, count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|_| chain.sign(signer, vec![pack(&revoke("patient1", "doctor1", "hospital:1"))])).collect()
}

pub fn doctors(chain: &mut TestChain, count: usize) -> Vec<String> {
    let names = Vec::from_iter((0..count).map(|number| format!("hired{number}")));
    let hire = |name: &String| {
        pack(&MsgRegisterDoctor {
            admin: address("admin2"),
            hospital_id: 2,
            doctor: address(name),
            position: String::new(),
        })
    };
    let tx = chain.sign("admin2", names.iter().map(hire).collect());
    chain.deliver(tx).map(|_| names).unwrap()
}

fn passing(chain: &TestChain, txs: &[Vec<u8>]) -> usize {
    txs.iter().filter(|tx| chain.check(tx, New).is_ok()).count()
}

#[test]
fn padding_is_refused_wherever_it_is_put_and_a_block_still_runs_it() {
    let mut chain = with_document();
    let plain = revocations(&mut chain, "patient1", 1).remove(0);
    let in_the_fee = with_denom(&key("patient1"), CHAIN_ID, &plain, 500_000);
    let field = MsgRevoke { granter: address("doctor1"), grantee: address("carer"), msg_type_url: "x".repeat(2000) };
    let in_a_field = chain.sign("doctor1", vec![pack(&field)]);
    // Of a field that comes twice, the last counts.
    let ignored = TxRaw { body_bytes: vec![0; 2000], ..TxRaw::default() };
    let in_the_encoding = [ignored.encode_to_vec(), plain.clone()].concat();
    for padded in [&in_the_fee, &with_denom(&key("patient1"), CHAIN_ID, &plain, 129), &in_a_field, &in_the_encoding] {
        assert_eq!(chain.check(padded, New), Err(TOO_LARGE));
    }
    assert_eq!(chain.check(&with_denom(&key("patient1"), CHAIN_ID, &plain, 128), New), Ok(()));
    assert!(chain.deliver(in_the_fee).is_ok());
}

#[test]
fn only_a_service_gets_more_than_a_part_of_a_share() {
    let mut chain = with_document();
    let flood = revocations(&mut chain, "doctor1", PART + 10);
    assert_eq!((passing(&chain, &flood), chain.check(&flood[PART], New)), (PART, Err(MEMPOOL_FULL)));

    let batch = pack(&relay(vec![SignedRequest { payload: vec![0; 400_000], ..Default::default() }]));
    let [by_doctor, first, second] =
        ["doctor1", "service1", "service1"].map(|name| chain.sign(name, vec![batch.clone()]));
    assert_eq!([by_doctor, first, second].map(|tx| chain.check(&tx, New)), [Err(TOO_LARGE), Ok(()), Ok(())]);
}

#[test]
fn many_doctors_together_cannot_keep_a_patients_revocation_out() {
    let mut chain = with_document();
    let hired = doctors(&mut chain, 33);
    let flood = Vec::from_iter(hired.iter().flat_map(|name| revocations(&mut chain, name, PART)));
    let own = revocations(&mut chain, "patient1", 3);
    // With the engine's mempool out of sight, the share fills, and each signer's first still passes.
    assert_eq!((passing(&chain, &flood), passing(&chain, &own[..2])), (5000, 1));
    chain.app.engine_holds(Some(Volume::default()));
    assert_eq!(passing(&chain, &own[1..]), 2);
}

#[test]
fn checks_close_a_lane_only_while_the_engine_really_is_crowded() {
    let mut chain = TestChain::seeded();
    let names = (0..152).map(|number| format!("newcomer{number}"));
    let txs = Vec::from_iter(
        names.map(|name| chain.sign(&name, vec![pack(&MsgRegisterPatient { patient: address(&name) })])),
    );
    chain.app.engine_holds(Some(Volume::default()));
    assert_eq!(passing(&chain, &txs[..150]), 150);
    chain.app.engine_holds(Some(Volume { txs: 2001, bytes: 0 }));
    assert_eq!(chain.check(&txs[150], New), Err(MEMPOOL_FULL));

    // What was let in waits for its block, however crowded it has become.
    let first = chain.prepare(&txs[..150], i64::MAX);
    assert_eq!(first, txs[..100]);
    chain.block(Vec::new());
    assert!(txs[..150].iter().all(|tx| chain.check(tx, Recheck).is_ok()));
}

#[test]
fn a_backlog_of_newcomers_and_their_checks_cannot_keep_a_pseudonyms_revocation_out() {
    let mut chain = TestChain::seeded();
    let names = Vec::from_iter((0..36).map(|number| format!("newcomer{number}")));
    let register = |name: &String| chain.sign(name, vec![pack(&MsgRegisterPatient { patient: address(name) })]);
    let registrations = names.iter().map(register).collect();
    chain.block(registrations);
    let flood = Vec::from_iter(names[2..].iter().flat_map(|name| revocations(&mut chain, name, 6)));
    let [first, second] = [0, 1].map(|number| revocations(&mut chain, &names[number], 1));

    chain.app.engine_holds(Some(Volume { txs: 3000, bytes: 0 }));
    assert_eq!((passing(&chain, &flood), passing(&chain, &first)), (200, 1));
    chain.app.engine_holds(Some(Volume { txs: 5001, bytes: 0 }));
    assert_eq!(passing(&chain, &second), 0);
}

#[test]
fn having_anothers_transaction_checked_does_not_use_up_its_nonce() {
    let mut chain = with_document();
    let own = revocations(&mut chain, "patient1", 1).remove(0);
    assert_eq!([chain.check(&own, New), chain.check(&own, Recheck)], [Ok(()), Ok(())]);
    chain.app.engine_holds(Some(Volume::default()));
    assert_eq!(chain.check(&own, New), Ok(()));
    assert!(chain.deliver(own.clone()).is_ok());
    assert_eq!(chain.check(&own, New), Err(ALREADY_SENT));
}
