//! A transaction that bypasses the service cannot break a rule.

use medchain_proto::access::{MsgSetPaused, QueryGrantsByDoctorRequest, QueryGrantsByPatientRequest};
use medchain_proto::authorize::QueryAuthorizeBatchRequest;
use medchain_proto::authorize::QueryAuthorizeRequest;
use medchain_proto::cosmos::base::query::v1beta1::PageRequest;
use medchain_proto::doctor::{MsgDeactivateDoctor, MsgRegisterDoctor};
use medchain_proto::document::*;
use medchain_proto::hospital::MsgDeactivateHospital;
use medchain_proto::types::SignedRequest;
use medchain_sdk::{DocumentId, record_chain};

use crate::prelude::*;

/// `doctor1` has written DOC-1 for `patient1` at hospital 1, and holds every right there.
pub fn with_document() -> TestChain {
    let mut chain = TestChain::seeded();
    chain.grant("patient1", "doctor1", "hospital:1", 7);
    assert_eq!(chain.send("doctor1", anchor("doctor1", "patient1", 1, "first")).unwrap().document_id, "DOC-1");
    chain
}

pub fn relay(requests: Vec<SignedRequest>) -> MsgRelayAnchors {
    MsgRelayAnchors { service_account: address("service1"), hospital_id: 1, requests }
}

#[test]
fn only_the_patient_grants_and_revokes() {
    let mut chain = with_document();
    let until = chain.time + 60;
    for intruder in ["doctor2", "admin1", "service1", "operator1", "patient2"] {
        assert_eq!(chain.send(intruder, grant("patient1", "doctor2", "hospital:1", 2, until)), Err(UNAUTHORIZED));
        assert_eq!(chain.send(intruder, revoke("patient1", "doctor1", "hospital:1")), Err(UNAUTHORIZED));
    }
    assert_eq!(chain.submit(vec![pack(&grant("patient1", "doctor2", "hospital:1", 2, until))]), Err(UNAUTHORIZED));
    assert_eq!(chain.send("patient2", grant("patient2", "doctor2", "document:DOC-1", 2, until)), Err(UNAUTHORIZED));
    for (bad, code) in [
        (grant("patient1", "doctor2", "hospital:1", 0, until), INVALID_REQUEST),
        (grant("patient1", "doctor2", "hospital:1", 8, until), INVALID_REQUEST),
        (grant("patient1", "doctor2", "everything", 2, until), INVALID_REQUEST),
        (grant("patient1", "doctor2", "hospital:9", 2, until), NOT_FOUND),
        (grant("patient1", "patient2", "hospital:1", 2, until), NOT_FOUND),
        (grant("patient1", "doctor2", "hospital:1", 2, chain.time), BAD_EXPIRY),
    ] {
        assert_eq!(chain.send("patient1", bad), Err(code));
    }
    assert!(
        !chain.may_read("doctor2", 1, "DOC-1")
            && chain.may_read("doctor1", 1, "DOC-1")
            && chain.may_read("patient1", 1, "DOC-1")
    );
}

#[test]
fn each_right_allows_only_itself() {
    let mut chain = with_document();
    let mut next = 2;
    for rights in 1..=7 {
        chain.grant("patient1", "doctor2", "hospital:1", rights);
        assert_eq!(
            chain.send("doctor2", anchor("doctor2", "patient1", 1, &rights.to_string())).is_ok(),
            rights & 1 != 0
        );
        assert_eq!(chain.may_read("doctor2", 1, "DOC-1"), rights & 2 != 0);
        let updated = chain.send("doctor2", update("doctor2", "DOC-1", next, "new")).is_ok();
        assert_eq!(updated, rights & 4 != 0);
        next += u64::from(updated);
    }
    chain.check_invariants();
}

#[test]
fn a_doctor_reads_anywhere_and_writes_only_at_home() {
    let mut chain = with_document();
    chain.send("doctor1", anchor("doctor1", "patient1", 1, "second")).unwrap();
    chain.grant("patient1", "doctor3", "document:DOC-1", 7);
    assert!(chain.may_read("doctor3", 1, "DOC-1") && !chain.may_read("doctor3", 1, "DOC-2"));
    assert_eq!(chain.authorize("doctor3", 2, Action::Read, "DOC-1").decision(), Decision::NotFound);
    chain.grant("patient1", "doctor3", "hospital:1", 7);
    assert_eq!(chain.send("doctor3", update("doctor3", "DOC-1", 2, "new")), Err(WRONG_HOSPITAL));
    assert_eq!(chain.send("doctor3", anchor("doctor3", "patient1", 1, "new")), Err(WRONG_HOSPITAL));
    assert_eq!(chain.send("doctor3", anchor("doctor3", "patient1", 2, "new")), Err(NO_GRANT));
    assert_eq!(chain.send("doctor3", anchor("doctor1", "patient1", 1, "new")), Err(UNAUTHORIZED));
}

#[test]
fn a_grant_ends_at_its_second_by_the_later_of_two_clocks() {
    let mut chain = with_document();
    let end = chain.time + 86_400;
    let at = |chain: &TestChain, clock| {
        let (requester, document_id) = (address("doctor1"), "DOC-1".into());
        let question = QueryAuthorizeRequest {
            requester,
            hospital_id: 1,
            action: Action::Read.into(),
            document_id,
            clock,
            ..Default::default()
        };
        chain.query(question).unwrap().decision()
    };
    assert_eq!((at(&chain, end - 1), at(&chain, end)), (Decision::Allowed, Decision::Forbidden));
    chain.time = end;
    assert_eq!(chain.send("doctor1", anchor("doctor1", "patient1", 1, "late")), Err(NO_GRANT));
    assert_eq!(at(&chain, 0), Decision::Forbidden);
}

#[test]
fn an_inactive_doctor_or_hospital_opens_nothing_but_the_patient_still_reads() {
    let mut chain = with_document();
    chain.grant("patient1", "doctor3", "hospital:1", 2);
    let dismiss = |admin: &str| MsgDeactivateDoctor { admin: address(admin), doctor: address("doctor1") };
    assert_eq!(chain.send("admin2", dismiss("admin2")), Err(NOT_HOSPITAL_KEY));
    let poach = |hospital_id| MsgRegisterDoctor {
        admin: address("admin2"),
        hospital_id,
        doctor: address("doctor1"),
        position: String::new(),
    };
    assert_eq!(
        (chain.send("admin2", poach(1)), chain.send("admin2", poach(2))),
        (Err(NOT_HOSPITAL_KEY), Err(DOCTOR_ELSEWHERE))
    );
    chain.send("admin1", dismiss("admin1")).unwrap();
    assert!(!chain.may_read("doctor1", 1, "DOC-1"));
    assert_eq!(chain.send("doctor1", anchor("doctor1", "patient1", 1, "new")), Err(UNKNOWN_ACCOUNT));

    let close = |hospital_id| MsgDeactivateHospital { authority: AUTHORITY.into(), hospital_id };
    assert_eq!(chain.send("operator1", close(2)), Err(UNAUTHORIZED));
    assert!(chain.may_read("doctor3", 1, "DOC-1"));
    chain.govern(close(2));
    assert!(!chain.may_read("doctor3", 1, "DOC-1"));
    chain.govern(close(1));
    assert!(chain.may_read("patient1", 1, "DOC-1"));
}

#[test]
fn a_hospital_can_neither_forge_nor_repeat_an_anchor_and_a_bad_item_fails_alone() {
    let mut chain = with_document();
    let create = |signer, hospital, content| {
        signed(
            signer,
            hospital,
            Operation::CreateDocument { patient: patient_id("patient1"), digests: digests(content) },
        )
    };
    let second = signed(
        "doctor1",
        1,
        Operation::UpdateDocument { document_id: DocumentId(1), version: Ordinal(2), digests: digests("v2") },
    );
    let forged = SignedRequest { payload: create("doctor1", 1, "forged").payload, ..create("doctor1", 1, "real") };
    let other_chain = String::from_utf8(create("doctor1", 1, "x").payload).unwrap().replace(CHAIN_ID, "elsewhere");
    let cases = [
        (create("doctor1", 1, "real"), None),
        (create("doctor1", 1, "real"), Some(ALREADY_ANCHORED)),
        (forged, Some(UNAUTHORIZED)),
        (create("service1", 1, "own"), Some(NOT_FOUND)),
        (create("doctor2", 1, "ungranted"), Some(NO_GRANT)),
        (create("doctor1", 2, "elsewhere"), Some(UNAUTHORIZED)),
        (key("doctor1").sign_arbitrary(other_chain.into_bytes()), Some(UNAUTHORIZED)),
        (signed("doctor1", 1, Operation::ReadHistory { document_id: DocumentId(1) }), Some(UNAUTHORIZED)),
        (second.clone(), None),
        (second, Some(VERSION_CONFLICT)),
    ];
    let (requests, expected): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    let by_other = MsgRelayAnchors { service_account: address("service2"), ..relay(requests.clone()) };
    assert_eq!(chain.send("service2", by_other), Err(NOT_HOSPITAL_KEY));
    let outcomes = chain.send("service1", relay(requests.clone())).unwrap().outcomes;
    assert_eq!(
        outcomes.iter().map(|outcome| Code::find(&outcome.codespace, outcome.code)).collect::<Vec<_>>(),
        expected
    );

    let record = chain.query(QueryRecordChainRequest { patient: address("patient1"), pagination: None }).unwrap();
    assert_eq!(
        record.versions.iter().map(|one| (one.document_id.as_str(), one.version)).collect::<Vec<_>>(),
        [("DOC-1", 1), ("DOC-2", 1), ("DOC-1", 2)]
    );
    assert_eq!(record.versions[1].request.as_ref(), Some(&requests[0]));
    chain.check_invariants();
}

#[test]
fn the_record_chain_names_the_link_that_is_missing_added_altered_or_moved() {
    let mut chain = with_document();
    for number in 2..=4 {
        chain.send("doctor1", update("doctor1", "DOC-1", number, "more")).unwrap();
    }
    let record = chain.query(QueryRecordChainRequest { patient: address("patient1"), pagination: None }).unwrap();
    let broken_at = |change: &dyn Fn(&mut Vec<Version>)| {
        let mut versions = record.versions.clone();
        change(&mut versions);
        record_chain::verify(&versions, record.head.as_ref().unwrap()).err().map(|broken| broken.link)
    };
    assert_eq!(broken_at(&|_| {}), None);
    assert_eq!(broken_at(&|all| drop(all.remove(1))), Some(2));
    assert_eq!(broken_at(&|all| drop(all.pop())), Some(4));
    assert_eq!(broken_at(&|all| all.swap(2, 3)), Some(3));
    assert_eq!(broken_at(&|all| all.push(all[0].clone())), Some(5));
    assert_eq!(broken_at(&|all| all[2].author = address("doctor2")), Some(3));
}

#[test]
fn a_pause_stops_grants_and_anchors_but_traps_nobody() {
    let mut chain = with_document();
    chain.govern(MsgSetPaused { authority: AUTHORITY.into(), paused: true });
    assert_eq!(chain.send("patient1", grant("patient1", "doctor2", "hospital:1", 2, chain.time + 9)), Err(PAUSED));
    assert_eq!(chain.send("doctor1", anchor("doctor1", "patient1", 1, "new")), Err(PAUSED));
    assert_eq!(chain.send("doctor1", update("doctor1", "DOC-1", 2, "new")), Err(PAUSED));
    assert!(chain.may_read("doctor1", 1, "DOC-1"));
    chain.send("patient1", revoke("patient1", "doctor1", "hospital:1")).unwrap();
    assert!(!chain.may_read("doctor1", 1, "DOC-1"));
    chain.govern(MsgSetPaused { authority: AUTHORITY.into(), paused: false });
    chain.grant("patient1", "doctor2", "hospital:1", 2);
}

#[test]
fn lists_come_in_pages_without_gaps_or_strangers() {
    let mut chain = with_document();
    chain.grant("patient2", "doctor1", "hospital:1", 1);
    let anchors =
        (0..24).map(|number| pack(&anchor("doctor1", ["patient1", "patient2"][number % 2], 1, &number.to_string())));
    let tx = chain.sign("doctor1", anchors.collect());
    chain.deliver(tx).unwrap();
    let (mut ids, mut key) = (Vec::new(), Vec::new());
    loop {
        let pagination = Some(PageRequest { key, limit: 5, ..Default::default() });
        let page = chain
            .query(QueryDocumentsByPatientRequest { patient: address("patient1"), hospital_id: 0, pagination })
            .unwrap();
        ids.extend(page.documents.into_iter().map(|summary| summary.document.unwrap().id));
        key = page.pagination.unwrap().next_key;
        if key.is_empty() {
            break;
        }
    }
    assert_eq!(
        ids,
        [1].into_iter().chain((2..=24).step_by(2)).map(|number| format!("DOC-{number}")).collect::<Vec<_>>()
    );
    assert_eq!(
        chain
            .query(QueryDocumentsByDoctorRequest { doctor: address("doctor1"), pagination: None })
            .unwrap()
            .documents
            .len(),
        25
    );
    assert_eq!(
        chain.query(QueryGrantsByDoctorRequest { doctor: address("doctor1"), pagination: None }).unwrap().grants.len(),
        2
    );
    assert_eq!(
        chain
            .query(QueryGrantsByPatientRequest { patient: address("patient2"), pagination: None })
            .unwrap()
            .grants
            .len(),
        1
    );
}

#[test]
fn a_batch_answers_each_question_as_if_it_were_asked_alone() {
    let chain = with_document();
    let question = |requester| QueryAuthorizeRequest {
        requester,
        hospital_id: 1,
        action: Action::Read.into(),
        document_id: "DOC-1".into(),
        ..Default::default()
    };
    let questions = Vec::from([address("doctor1"), "malformed".into(), address("doctor2")].map(question));
    let answers = chain.query(QueryAuthorizeBatchRequest { questions: questions.clone() }).unwrap().answers;
    let decisions = Vec::from_iter(answers.iter().map(|answer| answer.decision()));
    assert_eq!(decisions, [Decision::Allowed, Decision::Forbidden, Decision::Forbidden]);
    assert_eq!(answers[0], chain.query(questions[0].clone()).unwrap());
    assert_eq!(
        chain.query(QueryAuthorizeBatchRequest { questions: vec![questions[0].clone(); 129] }),
        Err(INVALID_REQUEST)
    );
}
