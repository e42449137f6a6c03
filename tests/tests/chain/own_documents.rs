//! Documents that a patient adds themselves. `DOC-1` is a doctor's in each of these.

use medchain_proto::doctor::MsgRegisterDoctor;
use medchain_proto::document::{MsgRelayOwnDocument, MsgRelayRetraction};
use medchain_proto::enrolment::MsgRelayEnrolment;
use medchain_proto::privacy::MsgRelayInstruction;
use medchain_sdk::DocumentId;

use crate::access_rules::{relay, with_document};
use crate::enrolment::enrolling;
use crate::prelude::*;

fn enrol(chain: &mut TestChain, version: u64) {
    let request = Some(signed("admin1", 1, enrolling(patient_id("patient1"), version)));
    chain
        .send("service1", MsgRelayEnrolment { service_account: address("service1"), hospital_id: 1, request })
        .unwrap();
}

fn enrolled() -> TestChain {
    let mut chain = with_document();
    enrol(&mut chain, 1);
    chain
}

fn as_own(signer: &str, operation: Operation) -> MsgRelayOwnDocument {
    MsgRelayOwnDocument {
        service_account: address("service1"),
        hospital_id: 1,
        request: Some(signed(signer, 1, operation)),
    }
}

fn adding(content: &str) -> Operation {
    Operation::CreateDocument { patient: patient_id("patient1"), digests: digests(content) }
}

fn updating(id: u64, version: u64) -> Operation {
    Operation::UpdateDocument { document_id: DocumentId(id), version: Ordinal(version), digests: digests("next") }
}

fn refiling(content: &str, second_version_of: Option<u64>) -> Operation {
    let (document_id, version) = second_version_of.map(|id| (DocumentId(id), Ordinal(2))).unzip();
    Operation::RefileDocument { patient: patient_id("patient1"), document_id, version, digests: digests(content) }
}

/// The code with which an ordinary batch refuses it, or 0.
fn in_batch(chain: &mut TestChain, signer: &str, operation: Operation) -> u32 {
    chain.send("service1", relay(vec![signed(signer, 1, operation)])).unwrap().outcomes[0].code
}

#[test]
fn only_the_patient_adds_one_and_only_where_they_are_enrolled() {
    let mut chain = with_document();
    assert_eq!(chain.send("service1", as_own("patient1", adding("letter"))), Err(NOT_ENROLLED));
    assert!(!chain.authorize("patient1", 1, Action::Create, "patient1").may_write_own);

    enrol(&mut chain, 1);
    for other in ["doctor1", "patient2", "admin1"] {
        assert_eq!(chain.send("service1", as_own(other, adding("letter"))), Err(UNAUTHORIZED));
        assert!(!chain.authorize(other, 1, Action::Create, "patient1").may_write_own);
    }
    // A hospital of the first release reads only the decision.
    let verdict = chain.authorize("patient1", 1, Action::Create, "patient1");
    assert_eq!((verdict.decision(), verdict.may_write_own), (Decision::Forbidden, true));
    assert!(!chain.authorize("patient1", 2, Action::Create, "patient1").may_write_own);

    chain.send("service1", as_own("patient1", adding("letter"))).unwrap();
    assert!(chain.authorize("patient1", 1, Action::Read, "DOC-2").document.unwrap().by_patient);
}

#[test]
fn a_patients_words_and_a_doctors_never_share_a_document() {
    let mut chain = enrolled();
    chain.send("service1", as_own("patient1", adding("letter"))).unwrap();
    assert_eq!(in_batch(&mut chain, "patient1", refiling("a doctor's", None)), 0);
    let (doctors, own, refiled) = (1, 2, 3);

    for operation in [updating(doctors, 2), updating(refiled, 2), refiling("mine", Some(refiled))] {
        assert_eq!(chain.send("service1", as_own("patient1", operation)), Err(UNAUTHORIZED));
    }
    assert_eq!(chain.send("doctor1", update("doctor1", "DOC-2", 2, "next")), Err(PATIENTS_OWN));
    assert_eq!(in_batch(&mut chain, "doctor1", updating(own, 2)), PATIENTS_OWN.number);
    assert_eq!(in_batch(&mut chain, "patient1", refiling("a doctor's too", Some(own))), PATIENTS_OWN.number);

    chain.send("service1", as_own("patient1", updating(own, 2))).unwrap();
    assert_eq!(chain.send("service1", as_own("patient1", updating(own, 3))), Err(PATIENTS_OWN));
    chain.check_invariants();
}

#[test]
fn a_doctor_who_is_the_patient_is_held_to_the_same() {
    let (mut chain, doctor) = (enrolled(), address("patient1"));
    chain
        .send("admin1", MsgRegisterDoctor { admin: address("admin1"), hospital_id: 1, doctor, position: String::new() })
        .unwrap();
    assert!(chain.authorize("patient1", 1, Action::Create, "patient1").may_write_own);
    chain.send("service1", as_own("patient1", adding("letter"))).unwrap();

    let request = Some(signed("patient1", 1, updating(2, 2)));
    let as_author = MsgRelayRetraction { service_account: address("service1"), hospital_id: 1, request };
    assert_eq!(chain.send("service1", as_author), Err(NO_GRANT));
}

#[test]
fn the_quota_stops_no_retraction_and_an_erasure_frees_it() {
    let mut chain = enrolled();
    let letters = (0..101).map(|number| pack(&as_own("patient1", adding(&format!("letter {number}")))));
    let txs = Vec::from_iter(letters).into_iter().map(|letter| chain.sign("service1", vec![letter])).collect();
    let refusals = Vec::from_iter(chain.block(txs).tx_results.iter().map(|result| outcome(result).err()));
    assert_eq!(refusals, [&[None; 100][..], &[Some(TOO_MANY_OWN_DOCUMENTS)]].concat());
    assert_eq!(chain.send("service1", as_own("patient1", refiling("a copy", None))), Err(TOO_MANY_OWN_DOCUMENTS));
    chain.send("service1", as_own("patient1", updating(2, 2))).unwrap();

    let erasure = Operation::EraseRecord { patient: patient_id("patient1"), version: Ordinal(1), record_length: 102 };
    let request = Some(signed("patient1", 1, erasure));
    chain
        .send("service1", MsgRelayInstruction { service_account: address("service1"), hospital_id: 1, request })
        .unwrap();
    assert_eq!(chain.send("service1", as_own("patient1", adding("anew"))), Err(NOT_ENROLLED));
    enrol(&mut chain, 3);
    assert_eq!(chain.send("service1", as_own("patient1", adding("letter 0"))), Err(ALREADY_ANCHORED));
    chain.send("service1", as_own("patient1", adding("anew"))).unwrap();
}
