use medchain_proto::access::{MsgRevokeAccess, QueryGrantsByDoctorRequest};
use medchain_proto::authorize::Role;
use medchain_proto::cosmos::authz::v1beta1::MsgRevoke;
use medchain_proto::cosmos::base::query::v1beta1::PageRequest;
use medchain_proto::doctor::MsgRegisterDoctor;
use medchain_proto::gov::{MsgUpdateParams, Params, QueryParamsRequest};
use medchain_proto::patient::{MsgChangePatientKey, MsgRegisterPatient};
use prost::Name;
use tendermint_proto::v0_38::abci::RequestCheckTx;

use crate::access_rules::with_document;
use crate::delegates::{delegate, exec};
use crate::prelude::*;

fn registrations(chain: &mut TestChain, count: usize) -> Vec<Vec<u8>> {
    (0..count)
        .map(|number| format!("junk{number}"))
        .map(|name| chain.sign(&name, vec![pack(&MsgRegisterPatient { patient: address(&name) })]))
        .collect()
}

#[test]
fn junk_fills_only_its_own_share_of_the_mempool_and_of_a_block() {
    let mut chain = with_document();
    let mut txs = registrations(&mut chain, 150);
    txs.push(chain.sign("patient1", vec![pack(&revoke("patient1", "doctor1", "hospital:1"))]));
    let expected: Vec<u32> = [[0; 100].as_slice(), &[20; 50], &[0]].concat();
    let checked = txs.iter().map(|tx| chain.app.check_tx(&RequestCheckTx { tx: tx.clone().into(), r#type: 0 }).code);
    assert_eq!(checked.collect::<Vec<_>>(), expected);
    // A proposer who ignores the mempool's limits gains nothing.
    assert_eq!(chain.block(txs).tx_results.iter().map(|result| result.code).collect::<Vec<_>>(), expected);
}

#[test]
fn quotas_are_tighter_for_the_unconfirmed_and_never_stop_a_revocation() {
    let mut chain = TestChain::seeded();
    chain.send("newcomer", MsgRegisterPatient { patient: address("newcomer") }).unwrap();
    let until = chain.time + 86_400;
    let mut allowed = |name: &str, batches: usize| {
        let txs = (0..batches)
            .map(|_| chain.sign(name, vec![pack(&grant(name, "doctor1", "hospital:1", 2, until)); 10]))
            .collect();
        let results = chain.block(txs).tx_results;
        assert_eq!(outcome(results.last().unwrap()), Err(QUOTA_SPENT));
        10 * results.iter().filter(|result| result.code == 0).count()
    };
    assert_eq!((allowed("newcomer", 10), allowed("patient1", 70)), (60, 600));
    assert_eq!(chain.send("newcomer", grant("newcomer", "doctor1", "hospital:1", 2, until)), Err(QUOTA_SPENT));
    chain.send("newcomer", revoke("newcomer", "doctor1", "hospital:1")).unwrap();
    chain.time += 3600;
    chain.grant("newcomer", "doctor1", "hospital:1", 2);
}

#[test]
fn expired_grants_are_swept_in_bounded_steps() {
    let mut chain = TestChain::seeded();
    for round in 0..7 {
        let names = (0..100).map(|number| format!("patient-{round}-{number}"));
        let until = chain.time + 50;
        let messages = |name: &str| {
            vec![
                pack(&MsgRegisterPatient { patient: address(name) }),
                pack(&grant(name, "doctor1", "hospital:1", 2, until)),
            ]
        };
        let txs = names.map(|name| chain.sign(&name, messages(&name))).collect();
        chain.block(txs);
    }
    chain.time += 50;
    let remaining = [(); 2].map(|()| {
        chain.block(Vec::new());
        let pagination = Some(PageRequest { limit: 1000, ..Default::default() });
        chain.query(QueryGrantsByDoctorRequest { doctor: address("doctor1"), pagination }).unwrap().grants.len()
    });
    assert_eq!(remaining, [200, 0]);
    chain.check_invariants();
}

#[test]
fn a_hospital_cannot_crowd_out_a_vote_by_making_the_operators_its_doctors() {
    let mut chain = TestChain::seeded();
    let (admin, doctor) = (address("admin1"), address("operator1"));
    let employ = MsgRegisterDoctor { admin, hospital_id: 1, doctor, position: String::new() };
    chain.send("admin1", employ).unwrap();
    let filler = |length: usize| {
        let request = medchain_proto::types::SignedRequest { payload: vec![0; length], ..Default::default() };
        vec![pack(&crate::access_rules::relay(vec![request]))]
    };
    let lengths = [500_000; 12].into_iter().chain((0..19).rev().map(|power| 1 << power)).chain([0; 3]);
    let mut txs: Vec<_> = lengths.map(|length| chain.sign("service1", filler(length))).collect();
    let signal = medchain_proto::gov::MsgSignalVersion { operator: address("operator1"), version: 1 };
    txs.push(chain.sign("doctor1", vec![pack(&anchor("doctor1", "patient1", 1, "crowded out"))]));
    txs.push(chain.sign("operator1", vec![pack(&signal); 10]));
    let results = chain.block(txs).tx_results;
    assert_eq!(
        Vec::from_iter(results.iter().rev().take(2).map(|result| outcome(result).err())),
        [None, Some(MEMPOOL_FULL)]
    );
}

#[test]
fn a_service_account_that_another_hospital_made_its_doctor_keeps_its_quota_and_its_role() {
    let mut chain = with_document();
    let params = chain.query(QueryParamsRequest {}).unwrap().params;
    let params = params.map(|params| Params { staff_messages_per_hour: 100, ..params });
    chain.govern(MsgUpdateParams { authority: AUTHORITY.into(), params });
    let (admin, doctor) = (address("admin2"), address("service1"));
    chain.send("admin2", MsgRegisterDoctor { admin, hospital_id: 2, doctor, position: String::new() }).unwrap();
    for _ in 0..2 {
        let relays = chain.sign("service1", vec![pack(&crate::access_rules::relay(vec![Default::default()])); 100]);
        chain.deliver(relays).unwrap();
    }
    assert_eq!(chain.authorize("service1", 2, Action::Import, "DOC-1").role(), Role::Hospital);
}

#[test]
fn padding_is_paid_for_and_a_patients_keys_share_one_quota() {
    let mut chain = with_document();
    let (granter, until) = (address("patient1"), chain.time + 9999);
    let padded = MsgRevoke { granter, grantee: address("carer"), msg_type_url: "x".repeat(500_000) };
    assert_eq!(chain.send("patient1", padded.clone()), Err(NO_DELEGATION));
    let new_key = Some(key("second").consent_to_control(CHAIN_ID, patient_id("patient1")));
    chain.send("patient1", MsgChangePatientKey { patient: address("patient1"), new_key }).unwrap();
    assert_eq!(chain.send("second", padded), Err(QUOTA_SPENT));

    chain.time += 3600;
    for carer in ["carer1", "carer2"] {
        chain.send("second", delegate("patient1", carer, MsgRevokeAccess::type_url(), until)).unwrap();
    }
    let revocation = pack(&revoke("patient1", "doctor2", "hospital:1"));
    let mut admitted = |carer| {
        let txs = (0..10).map(|_| chain.sign(carer, vec![pack(&exec(carer, revocation.clone())); 100])).collect();
        chain.block(txs).tx_results.iter().filter(|result| outcome(result) == Err(NO_GRANT)).count()
    };
    assert_eq!(["carer1", "carer2"].map(&mut admitted), [9, 0]);

    // Nor does the first key spend it, whatever a hospital makes of that key.
    let (admin, doctor) = (address("admin2"), address("patient1"));
    chain.send("admin2", MsgRegisterDoctor { admin, hospital_id: 2, doctor, position: String::new() }).unwrap();
    let txs = (0..20).map(|_| chain.sign("patient1", vec![revocation.clone(); 100])).collect();
    assert!(chain.block(txs).tx_results.iter().all(|result| outcome(result) == Err(UNAUTHORIZED)));
    chain.send("second", grant("patient1", "doctor2", "hospital:1", 2, until)).unwrap();
}
