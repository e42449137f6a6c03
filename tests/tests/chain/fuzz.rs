//! Damaged copies of real inputs go into each parser of ours. `PROPTEST_CASES` makes the run longer.

use std::cell::RefCell;

use medchain_chain::modules::registry::QUERIES;
use medchain_chain::modules::route;
use medchain_chain::server::rest;
use medchain_proto::Any;
use medchain_proto::cosmos::tx::v1beta1::{Fee, TxBody};
use medchain_proto::directory::QueryNamingsRequest;
use medchain_proto::document::QueryDocumentsByPatientRequest;
use medchain_sdk::canonical::canonicalize;
use medchain_sdk::digest::Hash;
use medchain_sdk::preferences::Preferences;
use medchain_sdk::request::{self, Payload};
use medchain_sdk::{DocumentId, metadata};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;
use tendermint_proto::v0_38::abci::*;

use crate::prelude::*;
use crate::simulation::Simulation;

const SPLINTERS: &[&[u8]] = &[
    b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01",
    b"\0",
    b"\"",
    b"\\u0000",
    b"\\ud800",
    b"[[",
    b"{}",
    b",",
    b"-0.10e+999",
    b"&<\xc3\xa9",
    b"18446744073709551616",
    b"\x20\x01",
    b"\x12\x00",
];

#[derive(Clone, Debug)]
enum Damage {
    Set(u8),
    Remove(usize),
    Repeat(usize),
    Insert(&'static [u8]),
    Append(&'static [u8]),
}

type Damages = Vec<(prop::sample::Index, Damage)>;

fn damages() -> impl Strategy<Value = Damages> {
    let damage = prop_oneof![
        3 => any::<u8>().prop_map(Damage::Set),
        1 => (1..40usize).prop_map(Damage::Remove),
        1 => (1..40usize).prop_map(Damage::Repeat),
        1 => select(SPLINTERS).prop_map(Damage::Insert),
        1 => select(SPLINTERS).prop_map(Damage::Append),
    ];
    prop::collection::vec((any::<prop::sample::Index>(), damage), 1..3)
}

fn damaged(bytes: &[u8], damages: &Damages) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (place, damage) in damages {
        let at = place.index(bytes.len() + 1);
        let span = |length: usize| at..bytes.len().min(at + length);
        let (replaced, with) = match *damage {
            Damage::Set(byte) => (span(1), vec![byte]),
            Damage::Remove(length) => (span(length), Vec::new()),
            Damage::Repeat(length) => (span(0), bytes[span(length)].to_vec()),
            Damage::Insert(splinter) => (span(0), splinter.to_vec()),
            Damage::Append(splinter) => (bytes.len()..bytes.len(), splinter.to_vec()),
        };
        bytes.splice(replaced, with);
    }
    bytes
}

/// The same cases in every run, unless `PROPTEST_RNG_SEED` says otherwise.
pub fn config() -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(medchain_tests::setting("PROPTEST_RNG_SEED", 1));
    let cases = medchain_tests::setting("PROPTEST_CASES", 1000) as u32;
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn busy_chain(blocks: usize) -> Simulation {
    let mut simulation = Simulation::new(7);
    (0..blocks).for_each(|_| simulation.step(4));
    simulation
}

/// The node turns a panic into `INTERNAL`, so that code is a failure here.
fn is_sound(codespace: &str, code: u32) -> bool {
    !matches!(Code::find(codespace, code), Some(INTERNAL | INVARIANT_BROKEN))
}

#[test]
fn no_transaction_stops_a_node_and_no_damaged_one_passes_for_signed() {
    let Simulation { chain, sent, .. } = busy_chain(30);
    let chain = RefCell::new(chain);
    proptest!(config(), |((signer, message) in select(sent), damages in damages())| {
        let chain = &mut *chain.borrow_mut();
        let message = Any { value: damaged(&message.value, &damages), ..message };
        let body = TxBody { messages: vec![message.clone()], ..TxBody::default() };
        if let Ok(document) = medchain_chain::tx::amino::sign_document(CHAIN_ID, 0, &body, &Fee::default()) {
            prop_assert!(serde_json::from_str::<Value>(&document).is_ok() && !document.contains(['<', '>', '&']));
        }
        let signed = chain.sign(&signer, vec![message]);
        let altered = damaged(&signed, &damages);
        let results = chain.app.finalize_block(chain.next_block(vec![altered.clone(), signed.clone()])).unwrap().tx_results;
        prop_assert!(results.iter().all(|result| is_sound(&result.codespace, result.code)), "{results:?}");
        let content = |tx: &[u8]| <medchain_proto::cosmos::tx::v1beta1::TxRaw as prost::Message>::decode(tx).ok();
        prop_assert!(results[0].code != 0 || content(&altered) == content(&signed));
    });
}

#[test]
fn no_query_stops_a_node() {
    let Simulation { chain, sent, .. } = busy_chain(30);
    let own = ["/store/medchain/key", "/medchain.node.v1.Query/Prove", "/cosmos.tx.v1beta1.Service/Simulate"];
    let paths = Vec::from_iter(QUERIES.iter().map(|route| route.path).chain(own));
    // Messages begin with addresses, as most queries do.
    proptest!(config(), |(path in select(paths), (_, like) in select(sent), damages in damages(), length in 0..200usize, prove: bool)| {
        let data = damaged(&like.value[..length.min(like.value.len())], &damages).into();
        for data in [data, like.value[..like.value.len().min(49)].to_vec().into()] {
            let answer = chain.app.abci_query(RequestQuery { path: path.into(), data, height: 0, prove });
            prop_assert!(is_sound(&answer.codespace, answer.code), "{}", answer.log);
        }
    });
}

#[test]
fn no_snapshot_stops_a_node_or_gives_it_another_state() {
    let (source, joiner) = (busy_chain(2).chain, TestChain::uninitialized(Default::default()));
    source.app.archive().save(&source.app.latest().unwrap(), 1).unwrap();
    let whole = source.app.archive().load(&RequestLoadSnapshotChunk { height: 2, format: 1, chunk: 0 }).chunk;
    proptest!(config(), |(damages in damages())| {
        let chunk = damaged(&whole, &damages);
        let metadata = Hash::of(&chunk).0.to_vec();
        let snapshot = Snapshot { height: 2, format: 1, chunks: 1, hash: Hash::of(&metadata).0.to_vec().into(), metadata: metadata.into() };
        // No state has this hash, so none may be accepted.
        joiner.app.offer_snapshot(RequestOfferSnapshot { snapshot: Some(snapshot), app_hash: vec![7; 32].into() });
        let applied = joiner.app.apply_chunk(RequestApplySnapshotChunk { index: 0, chunk: chunk.into(), sender: "peer".into() });
        prop_assert_eq!(applied.unwrap().result(), response_apply_snapshot_chunk::Result::RejectSnapshot);
    });
}

const JSON: &str = r#"{"resourceType":"DocumentReference","status":"current","subject":{"reference":"Patient/medchain10d07y265gmmuvt4z0w9aw880jnsr700jrm43g9"},
    "content":[{"attachment":{"contentType":"text/plain","data":"aGk="}}],"title":"Zażółć \ud83d\ude00\n","b":[1.50,-0,1e3,true,null,{}]}"#;

#[test]
fn a_rest_parameter_that_repeats_makes_a_list() {
    let input = medchain_proto::descriptor_for(&<QueryNamingsRequest as prost::Name>::type_url()).unwrap();
    for subjects in [&["team:1"][..], &["team:1", "team:2", "team:3"]] {
        let bytes = rest::request(input.clone(), subjects.iter().map(|subject| ("subjects", *subject)), b"").unwrap();
        assert_eq!(route::parse::<QueryNamingsRequest>(&bytes).unwrap().subjects, subjects);
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn canonical_json_keeps_the_value_and_refuses_what_another_parser_refuses(damages in damages()) {
        let text = damaged(JSON.as_bytes(), &damages);
        match (canonicalize(&text, 64), serde_json::from_slice::<Value>(&text)) {
            (Ok(form), theirs) => {
                prop_assert_eq!(canonicalize(&form, 64).unwrap(), form.clone());
                match theirs {
                    Ok(value) => prop_assert_eq!(serde_json::from_slice::<Value>(&form).unwrap(), value),
                    // Numbers are kept as written, whatever their size.
                    Err(error) => prop_assert!(error.to_string().contains("out of range"), "{error}"),
                }
            }
            (Err(error), theirs) => prop_assert!(theirs.is_err() || error.to_string().contains("duplicate key"), "{error}"),
        }
        let _ = (metadata::parse(&text), Preferences::parse(&text));
    }

    #[test]
    fn a_rest_request_is_one_of_its_method_or_is_refused(
        name in select(&["pagination.key", "pagination.limit", "pagination", "pagination.limit.x", "patient", "hospitalId"][..]),
        body in select(&["", r#"{"pagination":{"limit":"5"}}"#, r#"{"pagination":[1],"patient":null}"#][..]),
        (damages, part) in (damages(), 0..3),
    ) {
        let text = |index, text: &str| String::from_utf8_lossy(&if index == part { damaged(text.as_bytes(), &damages) } else { text.into() }).into_owned();
        let (name, value, body) = (text(0, name), text(1, "12"), text(2, body));
        let input = medchain_proto::descriptor_for(&<QueryDocumentsByPatientRequest as prost::Name>::type_url()).unwrap();
        match rest::request(input, [(name.as_str(), value.as_str())].into_iter(), body.as_bytes()) {
            Ok(bytes) => prop_assert!(route::parse::<QueryDocumentsByPatientRequest>(&bytes).is_ok()),
            Err(rejection) => prop_assert_eq!(rejection.code, INVALID_REQUEST),
        }
    }

    #[test]
    fn a_signed_request_means_one_thing_or_is_refused(damages in damages()) {
        let update = Operation::UpdateDocument { document_id: DocumentId(12), version: Ordinal(2), digests: digests("a") };
        let whole = signed("doctor1", 1, update);
        let payload = damaged(&whole.payload, &damages);
        if let Ok(understood) = Payload::verify(&key("doctor1").sign_arbitrary(payload), request::WRITES) {
            prop_assert_eq!(Payload::verify(&understood.sign(&key("doctor1")), request::WRITES).unwrap(), understood);
        }
        let token = damaged(request::to_token(&whole).as_bytes(), &damages);
        if let Ok(altered) = request::from_token(&String::from_utf8_lossy(&token)) {
            prop_assert!(altered == whole || Payload::verify(&altered, request::WRITES).is_err());
        }
    }
}
