use medchain_chain::modules::registry::MESSAGES;
use medchain_chain::modules::route::{self, route};
use medchain_chain::modules::voting::PROPOSABLE;
use medchain_proto::cosmos::base::v1beta1::Coin;
use medchain_proto::cosmos::tx::v1beta1::{AuthInfo, TxBody, TxRaw};
use medchain_proto::{POOL, descriptor_for};
use medchain_sdk::tx::{self, Nonce};
use prost::Message;
use tendermint_proto::v0_38::abci::RequestCheckTx;

use crate::prelude::*;

fn granting(chain: &TestChain, nonce: Nonce) -> Vec<u8> {
    tx::sign(
        &key("patient1"),
        CHAIN_ID,
        nonce,
        vec![pack(&grant("patient1", "doctor1", "hospital:1", 2, chain.time + 999))],
    )
}

#[test]
fn a_transaction_runs_once_and_a_failed_one_uses_its_sequence() {
    let mut chain = TestChain::seeded();
    let first = granting(&chain, Nonce::Sequence(0));
    let check =
        |chain: &TestChain, tx: &[u8]| chain.app.check_tx(&RequestCheckTx { tx: tx.to_vec().into(), r#type: 0 }).code;
    assert_eq!(
        [check(&chain, &first), check(&chain, &first), check(&chain, &granting(&chain, Nonce::Sequence(1)))],
        [0, 32, 0]
    );
    assert!(chain.deliver(first.clone()).is_ok());
    assert_eq!(chain.deliver(first), Err(WRONG_SEQUENCE));
    let messages =
        vec![pack(&revoke("patient1", "doctor1", "hospital:1")), pack(&revoke("patient1", "doctor2", "hospital:1"))];
    assert_eq!(chain.deliver(tx::sign(&key("patient1"), CHAIN_ID, Nonce::Sequence(1), messages)), Err(NO_GRANT));
    assert_eq!(chain.authorize("doctor1", 1, Action::List, "patient1").decision(), Decision::Allowed);
    assert!(chain.deliver(granting(&chain, Nonce::Sequence(2))).is_ok());

    let unordered = granting(&chain, Nonce::until(chain.time + 10));
    assert!(chain.deliver(unordered.clone()).is_ok());
    chain.time += 9;
    assert_eq!(
        [chain.deliver(unordered.clone()), chain.deliver(unordered.clone())],
        [Err(ALREADY_SENT), Err(ALREADY_SENT)]
    );
    chain.time += 1;
    assert_eq!([chain.deliver(unordered.clone()), chain.deliver(unordered)], [Err(TIMEOUT_TIME), Err(TIMEOUT_TIME)]);
    assert_eq!(chain.deliver(granting(&chain, Nonce::until(chain.time + 700))), Err(INVALID_REQUEST));
}

#[test]
fn a_malformed_transaction_gets_the_code_that_clients_know() {
    let mut chain = TestChain::seeded();
    let raw = TxRaw::decode(granting(&chain, Nonce::Sequence(0)).as_slice()).unwrap();
    let (body, auth) =
        (TxBody::decode(raw.body_bytes.as_slice()).unwrap(), AuthInfo::decode(raw.auth_info_bytes.as_slice()).unwrap());
    let sign = |body: Vec<u8>, auth: &AuthInfo| tx::sign_parts(&key("patient1"), CHAIN_ID, body, auth.encode_to_vec());
    let with_body = |change: &dyn Fn(&mut TxBody)| {
        let mut body = body.clone();
        change(&mut body);
        sign(body.encode_to_vec(), &auth)
    };
    let with_fee = |amount: &str| {
        let mut auth = auth.clone();
        auth.fee.as_mut().unwrap().amount.push(Coin { denom: "none".into(), amount: amount.into() });
        sign(raw.body_bytes.clone(), &auth)
    };
    let unknown_field = [0xf8, 0x07, 1];
    for (tx, code) in [
        (b"junk".to_vec(), DECODE),
        (sign([raw.body_bytes.as_slice(), &unknown_field].concat(), &auth), DECODE),
        (with_body(&|body| body.messages[0].value.extend(unknown_field)), DECODE),
        (with_body(&|body| body.messages[0].type_url = "/cosmos.bank.v1beta1.MsgSend".into()), UNKNOWN_REQUEST),
        (with_body(&|body| body.timeout_height = 1), TIMEOUT_HEIGHT),
        (with_body(&|body| body.memo = "x".repeat(257)), TOO_LARGE),
        (with_body(&|body| body.messages.clear()), INVALID_REQUEST),
        (with_fee("1"), INVALID_REQUEST),
        (
            tx::sign_parts(&key("patient1"), "elsewhere", raw.body_bytes.clone(), raw.auth_info_bytes.clone()),
            UNAUTHORIZED,
        ),
        (tx::sign_parts(&key("doctor1"), CHAIN_ID, raw.body_bytes.clone(), raw.auth_info_bytes.clone()), UNAUTHORIZED),
        (vec![0; 600_000], TOO_LARGE),
    ] {
        assert_eq!(chain.deliver(tx), Err(code));
    }
    assert!(chain.deliver(with_fee("0")).is_ok());
}

#[test]
fn every_declared_message_is_routed_and_has_a_name_that_a_ledger_takes() {
    let mut routed: Vec<_> = MESSAGES.iter().chain(PROPOSABLE).map(|route| (route.type_url)()).collect();
    let services = POOL.services().filter(|service| service.name() == "Msg");
    let mut declared: Vec<_> = services
        .flat_map(|service| {
            service.methods().map(|method| format!("/{}", method.input().full_name())).collect::<Vec<_>>()
        })
        .collect();
    routed.sort();
    declared.sort();
    assert_eq!(routed, declared);
    for url in routed {
        assert!(medchain_chain::tx::amino::name(&descriptor_for(&url).unwrap()).unwrap().len() <= 39, "{url}");
    }
}

#[test]
fn a_message_is_unknown_before_its_protocol_version_however_malformed() {
    let routes = [route::<medchain_chain::modules::gov::SignalVersion>().since(2)];
    let signal = |operator| pack(&medchain_proto::gov::MsgSignalVersion { operator, version: 1 });
    let decoded = |version| {
        [address("operator1"), "nobody".into()]
            .map(|operator| route::decode(&routes, &signal(operator), version).map(|it| it.is_ok()))
    };
    assert_eq!([decoded(1), decoded(2)], [[None, None], [Some(true), Some(false)]]);
}
