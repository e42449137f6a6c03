//! Identities' hashes, and the directory.

use medchain_proto::directory::{Head, MsgAnchorName, QueryEntriesRequest};
use medchain_proto::enrolment::MsgRelayEnrolment;
use medchain_proto::privacy::{MsgRelayInstruction, QueryInstructionsRequest};
use medchain_sdk::digest::Hash;
use medchain_sdk::directory::ends_in;
use medchain_sdk::{HospitalId, PatientId};

use crate::prelude::*;

pub fn enrolling(patient: PatientId, version: u64) -> Operation {
    Operation::EnrolPatient {
        patient,
        version: Ordinal(version),
        content_hash: Hash([7; 32]),
        replaces: None,
        keeps_numbers: None,
    }
}

#[test]
fn an_erasure_ends_the_identity_and_any_enrolment_that_was_signed_before_it() {
    let (mut chain, patient, service_account) = (TestChain::seeded(), patient_id("patient1"), address("service1"));
    let enrol = |version| {
        let request = Some(signed("admin1", 1, enrolling(patient, version)));
        MsgRelayEnrolment { service_account: address("service1"), hospital_id: 1, request }
    };
    chain.send("service1", enrol(1)).unwrap();
    assert_eq!(chain.send("service1", enrol(1)), Err(STALE_ENROLMENT));

    let request =
        Some(signed("patient1", 1, Operation::EraseRecord { patient, version: Ordinal(1), record_length: 0 }));
    chain.send("service1", MsgRelayInstruction { service_account, hospital_id: 1, request }).unwrap();
    let left = chain.query(QueryInstructionsRequest { hospital_id: 1, patient: patient.to_string() }).unwrap();
    assert_eq!(left.instructions.unwrap().identity_hash, "");
    assert_eq!(chain.send("service1", enrol(2)), Err(STALE_ENROLMENT));
    chain.send("service1", enrol(3)).unwrap();
}

#[test]
fn a_directory_ends_in_its_head_and_names_one_subject_only_so_often() {
    let mut chain = TestChain::seeded();
    let name = |number: u8| {
        let (subject, digest) = (format!("doctor:{}", address("doctor1")), Hash([number; 32]).to_string());
        MsgAnchorName { admin: address("admin1"), hospital_id: 1, subject, digest }
    };
    for number in 0..32 {
        chain.send("admin1", name(number)).unwrap();
    }
    assert_eq!(chain.send("admin1", name(32)), Err(TOO_MANY_NAMINGS));

    let mut entries = chain.query(QueryEntriesRequest { hospital_id: 1, pagination: None }).unwrap().entries;
    let head: Head = medchain_chain::store::State::new(chain.app.latest().unwrap()).get(&HospitalId(1)).unwrap();
    assert!(ends_in(&entries, &head) && !ends_in(&entries[..31], &head));
    entries[3].digest = entries[4].digest.clone();
    assert!(!ends_in(&entries, &head));
}
