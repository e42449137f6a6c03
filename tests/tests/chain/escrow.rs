use medchain_proto::{authorize, emergency::*, institution::*, licence};

use crate::access_rules::with_document;
use crate::prelude::*;

#[test]
fn a_pseudonyms_consent_opens_nothing_until_both_shares_are_released_for_this_emergency() {
    let mut chain = with_document();
    for (name, kind) in [("chamber", Kind::Licenser), ("court", Kind::Arbiter), ("registrar", Kind::Registrar)] {
        let (authority, address, kind, name) = (AUTHORITY.into(), address(name), kind.into(), name.into());
        chain.govern(MsgRegisterInstitution { authority, address, kind, name, categories: Vec::new() });
    }
    let (doctor, patient, expires_at, sealed) =
        (address("doctor2"), address("patient2"), chain.time + 999, vec![0; 80]);
    let (licenser, categories) = (address("chamber"), vec!["*".into()]);
    chain
        .send("chamber", licence::MsgIssueLicence { licenser, doctor: doctor.clone(), categories, expires_at })
        .unwrap();
    let shares = ["court", "registrar"].map(|name| Share { holder: address(name), sealed: sealed.clone() }).into();
    chain.send("patient2", MsgSetEscrow { patient: patient.clone(), sealed_pseudonyms: vec![1], shares }).unwrap();
    chain
        .send(
            "patient2",
            MsgSetEmergencyPolicy {
                patient: patient.clone(),
                mode: Mode::BreakGlass.into(),
                allow_without_notice: false,
            },
        )
        .unwrap();
    let reason_hash = digests("reason").content.to_string();
    chain
        .send("doctor2", MsgRequestEmergency { doctor: doctor.clone(), patient: patient.clone(), reason_hash })
        .unwrap();
    chain.send("court", MsgDecideEmergency { arbiter: address("court"), emergency_id: 1, approve: true }).unwrap();
    let question = authorize::QueryAuthorizeRequest {
        requester: doctor,
        hospital_id: 1,
        action: Action::Read.into(),
        document_id: "DOC-1".into(),
        consent_signer: address("patient1"),
        consent_principal: patient,
        ..Default::default()
    };
    for holder in ["court", "registrar"] {
        assert_eq!(chain.query(question.clone()).unwrap().decision(), Decision::Forbidden);
        chain
            .send(holder, MsgReleaseShare { holder: address(holder), emergency_id: 1, sealed: sealed.clone() })
            .unwrap();
    }
    assert_eq!(chain.query(question).unwrap().decision(), Decision::Allowed);
}
