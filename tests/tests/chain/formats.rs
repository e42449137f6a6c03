use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::service::{LogEntry, Receipt};
use medchain_proto::types::SignedRequest;
use medchain_sdk::access_log::{ADMINISTRATOR, Verifier, entry_hash};
use medchain_sdk::canonical::canonicalize;
use medchain_sdk::digest::{HashMode, Salt};
use medchain_sdk::problem::Problem;
use medchain_sdk::request::{Payload, Refused, op};
use medchain_sdk::{Address, DocumentId, SigningKey, metadata};
use medchain_tests::shared;
use serde_json::Value;

use crate::prelude::*;

fn vector(name: &str) -> Option<Value> {
    Some(serde_json::from_slice(&std::fs::read(shared("vectors")?.join(name)).unwrap()).unwrap())
}

#[test]
fn json_digests_match_the_vectors_in_every_encoding() {
    let Some(vector) = vector("json-digests.json") else { return };
    let salt: Salt = vector["salt"].as_str().unwrap().parse().unwrap();
    for case in vector["cases"].as_array().unwrap() {
        let input = case["input"].as_str().unwrap();
        let marked: Vec<u16> = format!("\u{feff}{}", input.trim_start_matches('\u{feff}')).encode_utf16().collect();
        let (little, big) = (
            marked.iter().flat_map(|unit| unit.to_le_bytes()).collect(),
            marked.iter().flat_map(|unit| unit.to_be_bytes()).collect(),
        );
        for bytes in [input.as_bytes().to_vec(), little, big] {
            assert_eq!(String::from_utf8(canonicalize(&bytes, 256).unwrap()).unwrap(), case["canonical"]);
            assert_eq!(salt.content_hash(HashMode::Json, &bytes, 256).unwrap().to_string(), case["content_hash"]);
        }
    }
}

#[test]
fn signed_requests_match_a_wallets_byte_for_byte() {
    let Some(vector) = vector("signed-request.json") else { return };
    let decode = |value: &Value| BASE64_STANDARD.decode(value.as_str().unwrap()).unwrap();
    let (headers, key) =
        (&vector["headers"], SigningKey::from_mnemonic(vector["mnemonic"].as_str().unwrap(), 0).unwrap());
    let wallets = SignedRequest {
        payload: decode(&headers["X-Medchain-Payload"]),
        public_key: decode(&headers["X-Medchain-Pubkey"]),
        signature: decode(&headers["X-Medchain-Signature"]),
    };
    let payload = Payload::verify(&wallets, &[op::CREATE_DOCUMENT]).unwrap();
    assert_eq!(key.address().to_string(), vector["address"]);
    assert_eq!(payload.sign(&key), wallets);

    let (salt, digests): (Salt, _) =
        (headers["X-Medchain-Salt"].as_str().unwrap().parse().unwrap(), payload.operation.digests().unwrap());
    assert_eq!(
        salt.content_hash(HashMode::Json, vector["body"].as_str().unwrap().as_bytes(), 256),
        Ok(digests.content)
    );
    assert_eq!(salt.hash(&decode(&headers["X-Medchain-Metadata"])), digests.metadata);
    let high_s = SignedRequest { signature: decode(&vector["high_s_signature_to_refuse"]), ..wallets };
    assert!(matches!(Payload::verify(&high_s, &[op::CREATE_DOCUMENT]), Err(Refused::Unauthenticated(_))));
}

#[test]
fn canonical_json_equals_rfc_8785_except_for_the_spelling_of_numbers() {
    let Some(folder) = shared("data/jcs") else { return };
    for name in ["arrays", "french", "structures", "unicode", "values", "weird"] {
        let read = |side| std::fs::read_to_string(folder.join(format!("{side}/{name}.json"))).unwrap();
        let expected = read("output")
            .replace(
                "[333333333.3333333,1e+30,4.5,0.002,1e-27]",
                "[333333333.33333329,1E30,4.50,2e-3,0.000000000000000000000000001]",
            )
            .replace(":56,", ":56.0,");
        assert_eq!(
            String::from_utf8(canonicalize(read("input").as_bytes(), 256).unwrap()).unwrap(),
            expected,
            "{name}"
        );
    }
}

#[test]
fn bad_json_is_refused_with_its_place_and_cause() {
    for (input, expected) in [
        (&b"{\r\n  \"a\": 1,\r\n  \"\\u0061\": 2\r\n}"[..], "line 3, column 3: duplicate key"),
        (b"[1,]", "line 1, column 4: expected a JSON value"),
        (b"{\"a\":01}", "line 1, column 7: expected `,` or `}`"),
        (b"[1.]", "line 1, column 4: expected a digit"),
        (b"\"\\ud800\"", "lone surrogate"),
        (b"\"\\udc00x\"", "lone surrogate"),
        (b"\"a\nb\"", "line 1, column 3: a line break"),
        (b"{} {}", "line 1, column 4: more text"),
        (b"", "line 1, column 1: the text ends"),
        (b"\"\\", "the text ends"),
        (b"[\n\"caf\xe9\"]", "line 2, column 5: the text is not UTF-8"),
        (b"{\0}\0", "UTF-16 with no byte-order mark"),
        (b"\xff\xfe\"\0\0\xd8\"\0", "not valid UTF-16"),
    ] {
        let error = canonicalize(input, 256).unwrap_err().to_string();
        assert!(error.contains(expected), "{}: {error}", input.escape_ascii());
    }
    let nested = |depth| canonicalize(("[".repeat(depth) + &"]".repeat(depth)).as_bytes(), 256);
    assert!(nested(256).is_ok());
    assert!(nested(257).unwrap_err().0.contains("limit of 256 levels"));
}

#[test]
fn a_payload_with_an_unknown_repeated_or_untyped_field_is_malformed() {
    let good =
        String::from_utf8(signed("doctor1", 1, Operation::ListDocuments { patient: patient_id("patient1") }).payload)
            .unwrap();
    let verify =
        |text: String| Payload::verify(&key("doctor1").sign_arbitrary(text.into_bytes()), &[op::LIST_DOCUMENTS]);
    assert!(verify(good.clone()).is_ok());
    assert!(verify(good.replace(&address("patient1"), &address("patient1").to_uppercase())).is_ok());
    for bad in [
        good.replace('{', r#"{"note":"x","#),
        good.replace('{', r#"{"sequence":"1","#),
        good.replace(r#""sequence":"1""#, r#""sequence":1"#),
    ] {
        assert!(matches!(verify(bad.clone()), Err(Refused::Malformed(_))), "{bad}");
    }
    assert!(matches!(verify(good.replace(&address("doctor1"), &address("doctor2"))), Err(Refused::Unauthenticated(_))));
}

#[test]
fn ids_and_metadata_are_read_as_people_write_them() {
    assert_eq!("doc-12".parse(), Ok(DocumentId(12)));
    assert!(
        ["DOC-0", "DOC-01", "DOC-+1", "DOC-9223372036854775808", "1"]
            .iter()
            .all(|id| id.parse::<DocumentId>().is_err())
    );
    assert_eq!(AUTHORITY.to_uppercase().parse::<Address>().unwrap().to_string(), AUTHORITY);
    assert!(
        "cosmos10d07y265gmmuvt4z0w9aw880jnsr700j6zn9kn".parse::<Address>().unwrap_err().0.contains("another chain")
    );
    assert!(metadata::is_json("Application/FHIR+JSON; charset=UTF-8"));
    assert!(metadata::parse(br#"{"content_type":"text/plain;charset=utf-8","extra":1}"#).is_ok());
    for bad in [&br#"{"title":"x"}"#[..], br#"{"content_type":"text/plain\r\nX: y"}"#, br#"["text/plain"]"#] {
        assert!(metadata::parse(bad).is_err());
    }
}

#[test]
fn a_second_receipt_for_an_entry_does_not_cancel_the_first() {
    let (patient, role) = (patient_id("patient1"), ADMINISTRATOR.into());
    let mut entry = LogEntry { hospital_id: 1, patient: patient.to_string(), index: 1, role, ..Default::default() };
    entry.hash = entry_hash(&entry);
    let mut verifier = Verifier::new(CHAIN_ID, medchain_sdk::HospitalId(1), patient, &[]);
    for hash in ["the entry that was dropped".into(), entry.hash.clone()] {
        verifier.expect(&Receipt { index: 1, hash, ..Default::default() });
    }
    assert!(verifier.push(&entry).unwrap_err().cause.contains("receipt has another hash"));
}

#[test]
fn a_refusal_from_a_newer_hospital_keeps_its_detail() {
    let problem: Problem = serde_json::from_str(r#"{"code": "not_yet_invented", "detail": "why"}"#).unwrap();
    assert_eq!((problem.code.name(), problem.detail.as_str()), ("unknown", "why"));
}
