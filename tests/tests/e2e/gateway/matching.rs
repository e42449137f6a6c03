//! Never the wrong patient.

use super::*;

#[tokio::test]
async fn only_the_number_with_its_authority_and_the_birth_date_match() {
    let gateway = Gateway::start(World::shared(), 2).await;
    let ((patient, number), (other, others)) = tokio::join!(gateway.patient(), gateway.patient());
    let message = |order| result(&number, order, "4.2");
    let both = message("split") + result(&others, "second", "5.0").split_once('\r').unwrap().1;

    let mut lab = gateway.connect().await;
    for message in [
        message("born").replace("19610309", "19610903"),
        message("year").replace("19610309", "1961"),
        message("unborn").replace("19610309", ""),
        message("elsewhere").replace("^^^mrn", "^^^clinic"),
        message("bare").replace("^^^mrn", "^^^"),
        message("two").replace("^MR|", &format!("^MR~{others}^^^mrn^MR|")),
        message("merge").replace("ORU^R01", "ADT^A40") + "MRG|9^^^mrn\r",
        both,
    ] {
        lab.send_accepted(&message).await;
    }
    let reasons = [
        "born no_match",
        "year no_match",
        "unborn no_birth_date",
        "elsewhere no_match",
        "bare no_number",
        "two two_matches",
        "merge merge",
    ];
    assert_eq!(held(&gateway).await, reasons);
    for (patient, own, foreign) in [(&patient, &number, &others), (&other, &others, &number)] {
        let filed = content(gateway.world, patient, &record_of(&gateway, patient, 1).await[0], 1).await;
        assert!(filed.starts_with("MSH") && filed.contains(own) && !filed.contains(foreign));
    }

    // The settings vouch for this sender's numbers, and the birth dates that it does give must still agree.
    let mapping = ["senders[0].authorities[0].written=clinic", "senders[0].authorities[0].system=mrn"];
    gateway
        .restart(&[&mapping[..], &["senders[0].trust_numbers=true", "senders[0].default_system=mrn"]].concat())
        .await;
    record_of(&gateway, &patient, 4).await;
    assert_eq!(held(&gateway).await, [0, 1, 5, 6].map(|at| reasons[at]));

    let log = gateway.world.process(&gateway.plan.name).log();
    assert!(
        log.contains("is held") && [&number, &others, "Sample", "1961-03"].iter().all(|secret| !log.contains(secret)),
        "{log}"
    );
}

#[tokio::test]
async fn a_number_that_has_moved_leads_to_its_new_record() {
    let (gateway, admin) = (Gateway::start(World::shared(), 2).await, World::shared().account("admin2"));
    let (world, (first, number), second) = (gateway.world, gateway.patient().await, gateway.world.patient().await);
    let mut lab = gateway.connect().await;
    for order in ["a", "b"] {
        lab.send_accepted(&result(&number, order, "4.2")).await;
        gateway.drained().await;
    }
    let created = "gateway CREATE_DOCUMENT allowed";
    assert_eq!(logged(&gateway, &first).await, ["gateway MATCH_PATIENT allowed", created, created]);

    gateway.enrol(second.id(), &format!("mrn|{}", new_number()), "1961-03-09").await;
    gateway.be_granted(&second).await;
    world.json(&admin, &format!("hospital move-number mrn|{number} {second}"));
    world.settle().await;
    lab.send_accepted(&result(&number, "c", "4.2")).await;
    assert_eq!((record(&gateway, &first).await.len(), record(&gateway, &second).await.len()), (2, 1));
}
