//! What cannot be filed is held, and goes in later or is decided on.

use super::*;

#[tokio::test]
async fn a_held_message_goes_in_after_the_enrolment_and_a_teams_grant() {
    let (gateway, admin) = (Gateway::start(World::shared(), 2).await, World::shared().account("admin2"));
    let (world, patient, number) = (gateway.world, gateway.world.patient().await, new_number());
    let (mut lab, secret) = (gateway.connect().await, format!("ORC|RE{}PSY\rOBR", "|".repeat(27)));
    lab.send_accepted(&result(&number, "plain", "4.2")).await;
    lab.send_accepted(&result(&number, "marked", "4.3").replace("OBR", &secret)).await;
    let is_held_as = async |expected: &[&str]| {
        eventually("the reasons changed", async || (held(&gateway).await == expected).then_some(())).await;
    };
    is_held_as(&["plain no_match", "marked no_match"]).await;
    assert_eq!(gateway.metric("held{reason=\"no_match\"}").await, 2);

    gateway.enrol(patient.id(), &format!("mrn|{number}"), "1961-03-09").await;
    is_held_as(&["plain no_grant", "marked no_grant"]).await;

    let team = format!("team:{}", world.json(&admin, &format!("hospital team create Ward␣{number}"))["team_id"]);
    world.json(&admin, &format!("hospital team add {team} {}", gateway.account));
    let grant = format!("access grant --team {team} --hospital 2 --rights create,update");
    world.json(&patient, &format!("{grant} --category laboratory"));
    is_held_as(&["marked no_grant"]).await;
    assert!(gateway.text("held").contains("the grant leaves out mental-health"));

    // No team reaches a restricted document, and still its correction must go in, and stay restricted.
    world.json(&patient, &grant);
    lab.send_accepted(&result(&number, "marked", "5.3").replace("|F\r", "|C\r")).await;
    is_held_as(&[]).await;
    let described = |item: &VersionItem| {
        let about = item.metadata.clone().unwrap();
        format!(
            "{} {} {} {} {} {}",
            item.version,
            about.title(),
            about.date(),
            about.code(),
            about.category(),
            about.restricted()
        )
    };
    assert_eq!(
        Vec::from_iter(record(&gateway, &patient).await.iter().map(described)),
        [
            "1 Potassium 2026-03-03T08:30 LOINC|2823-3 laboratory false",
            "2 Potassium 2026-03-03T08:30 LOINC|2823-3 mental-health true"
        ]
    );
    assert!(logged(&gateway, &patient).await.iter().all(|entry| entry.ends_with("allowed")), "a try was logged");
}

#[tokio::test]
async fn an_operator_assigns_or_discards_and_the_journal_has_it() {
    let gateway = Gateway::start(World::shared(), 2).await;
    let ((patient, _), stranger, mut lab) = tokio::join!(gateway.patient(), gateway.world.patient(), gateway.connect());
    let swap = result("x", "swap", "4.2").replace("ORU^R01", "ADT^A17") + "PID|2||y^^^mrn\r";
    for message in [result("typo", "wanted", "4.2"), result("typo", "unwanted", "4.2"), swap] {
        lab.send_accepted(&message).await;
    }
    assert_eq!(held(&gateway).await, ["wanted no_match", "unwanted no_match", "swap several_people"]);

    let refusal = |arguments: String| String::from_utf8(gateway.run(&arguments).stderr).unwrap();
    assert!(refusal(format!("assign 1 --patient {stranger}")).contains("is not enrolled at hospital 2"));
    assert!(refusal(format!("assign 3 --patient {patient}")).contains("several people"));
    assert!(refusal("discard 9".into()).contains("no message 9 is held"));
    gateway.text(&format!("assign 1 --patient {patient} --why mistyped"));
    gateway.text("discard 2 3");

    let filed = record_of(&gateway, &patient, 1).await;
    assert_eq!(content(gateway.world, &patient, &filed[0], 1).await, result("typo", "wanted", "4.2"));
    let journal = gateway.json("journal");
    assert_eq!(column(&journal, "action"), ["assigned", "discarded", "discarded"]);
    assert_eq!([&journal["items"][0]["patient"], &journal["items"][0]["why"]], [&patient.to_string(), "mistyped"]);
    assert_eq!((gateway.text("held").trim(), gateway.metric("spool_bytes").await), ("Nothing is held.", 0));
}
