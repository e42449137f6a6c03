use medchain_proto::audit::{LogAnchor, MsgAnchorLogs, QueryCheckpointsRequest};
use medchain_proto::patient::*;
use medchain_proto::privacy::MsgRelayInstruction;
use medchain_sdk::digest::Hash;

use crate::access_rules::with_document;
use crate::prelude::*;

fn consent(name: &str) -> Option<KeyConsent> {
    Some(key(name).consent_to_control(CHAIN_ID, patient_id("patient1")))
}

#[test]
fn a_new_key_and_a_new_card_leave_the_history_in_one_piece() {
    let mut chain = with_document();
    let patient = address("patient1");
    let change = |new_key| MsgChangePatientKey { patient: patient.clone(), new_key };
    let for_another = Some(key("new").consent_to_control(CHAIN_ID, patient_id("patient2")));
    assert_eq!(chain.send("patient1", change(for_another)), Err(UNAUTHORIZED));
    assert_eq!(chain.send("patient1", change(consent("patient2"))), Err(KEY_IN_USE));
    chain.send("patient1", change(consent("new"))).unwrap();
    assert!(
        chain.may_read("new", 1, "DOC-1")
            && chain.may_read("doctor1", 1, "DOC-1")
            && !chain.may_read("patient1", 1, "DOC-1")
    );
    assert_eq!(chain.send("patient1", revoke("patient1", "doctor1", "hospital:1")), Err(UNKNOWN_ACCOUNT));
    assert_eq!(chain.send("patient1", MsgRegisterPatient { patient: patient.clone() }), Err(ALREADY_REGISTERED));
    chain.send("new", revoke("patient1", "doctor1", "hospital:1")).unwrap();
    let card_digest = Hash::of(b"another card").to_string();
    chain
        .send(
            "admin1",
            MsgConfirmPatientCard { admin: address("admin1"), hospital_id: 1, patient: patient.clone(), card_digest },
        )
        .unwrap();

    let history = chain.query(QueryHistoryRequest { patient, pagination: None }).unwrap().entries;
    use Change::*;
    assert_eq!(
        history.iter().map(HistoryEntry::change).collect::<Vec<_>>(),
        [Registered, CardConfirmed, AccessGranted, KeyChanged, AccessRevoked, CardChanged]
    );
    chain.check_invariants();
}

#[test]
fn a_closed_record_is_read_but_not_written_until_its_patient_contests() {
    let mut chain = with_document();
    let close =
        |admin: &str, hospital_id| MsgCloseRecord { admin: address(admin), hospital_id, patient: address("patient1") };
    assert_eq!(chain.send("admin2", close("admin2", 2)), Err(NOT_CONFIRMING));
    chain.send("admin1", close("admin1", 1)).unwrap();
    assert!(chain.may_read("doctor1", 1, "DOC-1"));
    assert_eq!(chain.send("doctor1", anchor("doctor1", "patient1", 1, "new")), Err(RECORD_CLOSED));
    assert_eq!(chain.send("doctor1", update("doctor1", "DOC-1", 2, "new")), Err(RECORD_CLOSED));
    assert_eq!(chain.send("admin1", MsgContestClosure { patient: address("patient1") }), Err(UNAUTHORIZED));
    chain.send("patient1", MsgContestClosure { patient: address("patient1") }).unwrap();
    chain.send("doctor1", anchor("doctor1", "patient1", 1, "new")).unwrap();
}

#[test]
fn recovery_needs_leave_and_a_wait_that_a_halt_cannot_use_up() {
    let mut chain = with_document();
    let params =
        medchain_proto::gov::Params { recovery_wait_seconds: 300, ..medchain_chain::modules::gov::default_params() };
    chain.govern(medchain_proto::gov::MsgUpdateParams { authority: AUTHORITY.into(), params: Some(params) });
    let (admin, patient) = (address("admin1"), address("patient1"));
    let propose =
        MsgProposeRecovery { admin: admin.clone(), hospital_id: 1, patient: patient.clone(), new_key: consent("new") };
    let complete = MsgCompleteRecovery { admin, hospital_id: 1, patient: patient.clone() };
    assert_eq!(chain.send("admin1", propose.clone()), Err(RECOVERY_REFUSED));
    chain.send("patient1", MsgAllowRecovery { patient: patient.clone(), hospital_ids: vec![1] }).unwrap();

    chain.send("admin1", propose.clone()).unwrap();
    chain.time += 1000;
    assert_eq!(chain.send("admin1", complete.clone()), Err(RECOVERY_REFUSED));
    chain.send("patient1", MsgVetoRecovery { patient }).unwrap();
    (0..5).for_each(|_| drop(chain.block(Vec::new())));
    assert_eq!(chain.send("admin1", complete.clone()), Err(RECOVERY_REFUSED));

    chain.send("admin1", propose).unwrap();
    (0..5).for_each(|_| drop(chain.block(Vec::new())));
    assert_eq!(chain.send("admin1", complete.clone()), Err(RECOVERY_REFUSED));
    chain.time += 300;
    // A thief spends the old key's quota, reserve and all.
    let revocation = revoke("patient1", "doctor1", "hospital:1");
    let txs = [100; 9]
        .into_iter()
        .chain([1; 30])
        .map(|count| chain.sign("patient1", vec![pack(&revoke("patient1", "doctor2", "hospital:1")); count]))
        .collect();
    chain.block(txs);
    assert_eq!(chain.send("patient1", revocation.clone()), Err(QUOTA_SPENT));
    chain.send("admin1", complete).unwrap();
    chain.send("new", revocation).unwrap();
    assert!(chain.may_read("new", 1, "DOC-1") && !chain.may_read("patient1", 1, "DOC-1"));
}

#[test]
fn anchored_logs_only_grow_and_every_head_is_kept() {
    let mut chain = TestChain::seeded();
    let logs = |service: &str, length: u64| MsgAnchorLogs {
        service_account: address(service),
        hospital_id: 1,
        logs: vec![LogAnchor {
            patient: address("patient1"),
            length,
            head: Hash::of(&length.to_be_bytes()).to_string(),
        }],
    };
    assert_eq!(chain.send("service2", logs("service2", 1)), Err(NOT_HOSPITAL_KEY));
    assert_eq!(
        [5, 3, 5, 6].map(|length| chain.send("service1", logs("service1", length)).unwrap().lengths[0]),
        [5, 5, 5, 6]
    );
    let kept = chain
        .query(QueryCheckpointsRequest { hospital_id: 1, patient: address("patient1"), pagination: None })
        .unwrap()
        .checkpoints;
    assert_eq!(kept.iter().map(|point| point.length).collect::<Vec<_>>(), [5, 6]);
}

#[test]
fn a_hospital_can_neither_forge_nor_replay_a_patients_instruction() {
    let mut chain = with_document();
    let patient = patient_id("patient1");
    let mut relay = |signer, operation| {
        let message = MsgRelayInstruction {
            service_account: address("service1"),
            hospital_id: 1,
            request: Some(signed(signer, 1, operation)),
        };
        chain.send("service1", message).map(drop)
    };
    let set = |version| Operation::SetPreferences {
        patient,
        version: Ordinal(version),
        content_hash: Hash::of(b"preferences"),
    };
    let erase = |version, record_length| Operation::EraseRecord { patient, version: Ordinal(version), record_length };
    assert_eq!(
        [relay("admin1", set(1)), relay("patient1", set(1)), relay("patient1", set(1))],
        [Err(UNAUTHORIZED), Ok(()), Err(STALE_INSTRUCTION)]
    );
    assert_eq!(
        [relay("admin1", erase(2, 1)), relay("patient1", erase(2, 2))],
        [Err(UNAUTHORIZED), Err(STALE_INSTRUCTION)]
    );
    assert_eq!([2, 2, 3].map(|version| relay("patient1", erase(version, 1))), [Ok(()), Err(STALE_INSTRUCTION), Ok(())]);
}
