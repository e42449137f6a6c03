use medchain_proto::Any;
use medchain_proto::access::{MsgGrantAccess, MsgRevokeAccess};
use medchain_proto::cosmos::authz::v1beta1::*;
use medchain_proto::patient::{MsgChangePatientKey, MsgContestClosure};
use prost::Name;

use crate::access_rules::with_document;
use crate::prelude::*;

pub fn delegate(patient: &str, to: &str, msg: String, until: u64) -> MsgGrant {
    let expiration = Some(prost_types::Timestamp { seconds: until as i64, nanos: 0 });
    let grant = Some(Grant { authorization: Some(pack(&GenericAuthorization { msg })), expiration });
    MsgGrant { granter: address(patient), grantee: address(to), grant }
}

pub fn exec(delegate: &str, message: Any) -> MsgExec {
    MsgExec { grantee: address(delegate), msgs: vec![message] }
}

#[test]
fn a_delegate_does_what_was_delegated_until_it_ends() {
    let mut chain = with_document();
    let until = chain.time + 100;
    let granting = exec("carer", pack(&grant("patient1", "doctor2", "hospital:1", 2, until + 900)));
    assert_eq!(chain.send("carer", granting.clone()), Err(UNKNOWN_ACCOUNT));

    chain.send("patient1", delegate("patient1", "carer", MsgRevokeAccess::type_url(), until)).unwrap();
    assert_eq!(chain.send("carer", granting.clone()), Err(NO_DELEGATION));
    assert!(!chain.may_read("carer", 1, "DOC-1"));
    chain.send("carer", exec("carer", pack(&revoke("patient1", "doctor1", "hospital:1")))).unwrap();

    chain.send("patient1", delegate("patient1", "carer", MsgGrantAccess::type_url(), until)).unwrap();
    chain.send("carer", granting.clone()).unwrap();
    assert!(
        chain.may_read("carer", 1, "DOC-1")
            && chain.may_read("doctor2", 1, "DOC-1")
            && !chain.may_read("doctor1", 1, "DOC-1")
    );
    assert_eq!(chain.authorize("carer", 1, Action::Manage, "patient1").decision(), Decision::Forbidden);

    chain
        .send(
            "patient1",
            MsgRevoke {
                granter: address("patient1"),
                grantee: address("carer"),
                msg_type_url: MsgGrantAccess::type_url(),
            },
        )
        .unwrap();
    assert_eq!(chain.send("carer", granting), Err(NO_DELEGATION));
    chain.send("patient1", delegate("patient1", "carer", MsgGrantAccess::type_url(), until)).unwrap();
    chain.time = until;
    chain.block(Vec::new());
    assert!(!chain.may_read("carer", 1, "DOC-1"));
    chain.check_invariants();
}

#[test]
fn only_access_messages_are_delegated_and_never_nested() {
    let mut chain = with_document();
    let until = chain.time + 100;
    chain.send("patient1", delegate("patient1", "carer", MsgGrantAccess::type_url(), until)).unwrap();
    assert_eq!(
        chain.send("patient1", delegate("patient1", "carer", MsgContestClosure::type_url(), until)),
        Err(NOT_DELEGABLE)
    );
    let inner = pack(&grant("patient1", "doctor2", "hospital:1", 2, until));
    for message in
        [pack(&exec("carer", inner)), pack(&delegate("patient1", "friend", MsgGrantAccess::type_url(), until))]
    {
        assert_eq!(chain.send("carer", exec("carer", message)), Err(NOT_DELEGABLE));
    }
    assert_eq!(
        chain.send("carer", delegate("patient1", "friend", MsgGrantAccess::type_url(), until)),
        Err(UNKNOWN_ACCOUNT)
    );
    let mut for_two = exec("carer", pack(&grant("patient1", "doctor2", "hospital:1", 2, until)));
    for_two.msgs.push(pack(&grant("patient2", "doctor2", "hospital:1", 2, until)));
    assert_eq!(chain.send("carer", for_two), Err(NO_DELEGATION));
    assert!(!chain.may_read("doctor2", 1, "DOC-1"));
}

#[test]
fn a_new_key_ends_the_delegations_of_the_old() {
    let mut chain = with_document();
    chain.send("patient1", delegate("patient1", "thief", MsgGrantAccess::type_url(), chain.time + 9999)).unwrap();
    assert!(chain.may_read("thief", 1, "DOC-1"));
    let new_key = Some(key("new").consent_to_control(CHAIN_ID, patient_id("patient1")));
    chain.send("patient1", MsgChangePatientKey { patient: address("patient1"), new_key }).unwrap();
    assert!(!chain.may_read("thief", 1, "DOC-1"));
}
