use medchain_testnet::free_port;

use super::{enrol, events, unique};
use crate::prelude::*;

/// A new team of the hospital with this one member. Gives its name.
async fn team(world: &World, hospital: u64, member: &Person) -> String {
    let (admin, name) = (world.account(&format!("admin{hospital}")), format!("Ward-{}", unique()));
    world.json(&admin, &format!("hospital team create {name}"));
    world.json(&admin, &format!("hospital team add {name} {member}"));
    world.settle().await;
    name
}

#[tokio::test]
async fn the_night_shift_reads_under_a_teams_grant_until_one_is_blocked_or_leaves() {
    let world = World::shared();
    let ((patient, author), night, later) = tokio::join!(world.visit(1), world.doctor(2), world.doctor(2));
    let (ward, admin) = (team(world, 2, &night).await, world.account("admin2"));
    let (open, hidden) =
        (world.put(1, &author, &patient, b"open").await, world.put(1, &author, &patient, b"hidden").await);
    let restricted = world.try_put(1, &author, &patient, b"{}", json!({"restricted": true})).await.unwrap().written;
    let restricted = world.anchor(&restricted.document_id, 1).await;
    let as_patient = async |command: String| {
        let said = world.text(&patient, &command);
        world.settle().await;
        said
    };
    as_patient(format!("access hide {}", hidden.document_id)).await;
    world.fails(&admin, &format!("hospital team create {}", ward.to_uppercase()), "already has a team");

    assert!(
        as_patient(format!("access grant --team {ward} --hospital 1")).await.contains("trusts hospital 2 to choose")
    );
    assert_eq!(world.read(&night, &open).await.unwrap(), b"open");
    for (reader, anchor) in [(&night, &hidden), (&night, &restricted), (&later, &open)] {
        assert_eq!(refusal(world.read(reader, anchor).await), Code::Forbidden);
    }
    assert_eq!(
        column(&world.json(&night, &format!("doc list --patient {patient}")), "document_id"),
        [open.document_id.as_str()]
    );
    assert_eq!(
        world.json(&night, &format!("report --patient {patient}"))["authors"][0]["documents"],
        json!([open.document_id])
    );
    assert!(events(world, &patient).contains(&("READ_DOCUMENT".into(), night.to_string())));

    world.json(&admin, &format!("hospital team add {ward} {later}"));
    let members = world.json(&patient, "access list")["team_grants"][0]["members"].take();
    assert!(members.as_array().unwrap().len() == 2 && members[1]["joined_at"].as_u64() > Some(0), "{members}");
    world.fails(&patient, &format!("access revoke {night}"), &ward);
    as_patient(format!("access grant {night} --hospital 1")).await;
    assert!(as_patient(format!("access revoke {night} --hospital 1")).await.contains(&ward));

    as_patient(format!("access block {night}")).await;
    assert!(world.read(&night, &open).await.is_err() && world.read(&later, &open).await.is_ok());
    as_patient(format!("access unblock {night}")).await;
    world.json(&admin, &format!("hospital team remove {ward} {later}"));
    world.settle().await;
    assert!(world.read(&night, &open).await.is_ok() && world.read(&later, &open).await.is_err());
    as_patient(format!("access revoke --team 2/{ward} --hospital 1")).await;
    assert_eq!(refusal(world.read(&night, &open).await), Code::Forbidden);
}

#[tokio::test]
async fn all_hospitals_are_granted_in_one_transaction_also_by_a_delegate() {
    let world = World::shared();
    let ((patient, first), second, carer) = (world.visit(1).await, world.doctor(2).await, Person::random());
    world.grant(&patient, &second, "hospital:2", 1, 3600).await;
    let anchors = [world.put(1, &first, &patient, b"one").await, world.put(2, &second, &patient, b"two").await];
    let ward = team(world, 2, &second).await;
    world.json(&patient, &format!("access delegate add {carer} --for 1h"));

    world.json(&carer, &format!("access grant --team {ward} --all-hospitals --rights read,update --patient {patient}"));
    let grants = world.json(&patient, "access list")["team_grants"].take();
    assert!(grants[1]["scope"] == "hospital:2" && grants[0]["height"] == grants[1]["height"], "{grants}");
    world.settle().await;
    assert!(world.read(&second, &anchors[0]).await.is_ok());
    world.json(&second, &format!("doc update {} {}", anchors[1].document_id, world.file("note.txt", "newer")));
}

#[tokio::test]
async fn an_author_with_no_grant_retracts_once_and_does_nothing_else() {
    let world = World::shared();
    let ((patient, author), colleague) = tokio::join!(world.visit(1), world.doctor(1));
    let about = json!({"category": "mental-health", "restricted": true});
    let id = world.try_put(1, &author, &patient, b"{}", about).await.unwrap().written.document_id;
    world.settle().await;
    world.json(&patient, &format!("access revoke {author}"));
    world.settle().await;

    let retract = format!("doc retract {id} --reason Wrong␣patient");
    let update = format!("doc update {id} {} --category mental-health --restricted", world.file("note.txt", "more"));
    world.fails(&author, &update, "no UPDATE grant");
    world.fails(&colleague, &format!("{retract} --category mental-health --restricted"), "no UPDATE grant");
    world.fails(&author, &format!("{retract} --category general --restricted"), "would lose its own");
    world.json(&author, &retract);
    world.fails(&author, &format!("{retract}␣again"), "retracted already");

    let newest = world.json(&patient, &format!("doc history {id}"))["items"][1]["metadata"].take();
    assert_eq!(
        [&newest["retraction"], &newest["restricted"], &newest["category"]],
        [&json!(true), &json!(true), &json!("mental-health")]
    );
    assert!(world.text(&patient, "log --verify").contains("with no grant"));

    world.json(&patient, "patient erase --hospital 1 --yes");
    world.fails(&author, &format!("{retract}␣still"), "needs no retraction");
}

#[tokio::test]
async fn a_block_stops_a_broken_glass_follows_a_new_pseudonym_and_says_what_it_leaves_open() {
    let world = World::shared();
    let (patient, doctor) = world.visit(1).await;
    let as_patient = async |command: &str| {
        let said = world.text(&patient, command);
        world.settle().await;
        said
    };
    as_patient("emergency policy break-glass").await;
    as_patient(&format!("access delegate add {doctor} --for 1h")).await;
    assert!(world.text(&doctor, &format!("emergency request {patient} --reason x")).contains("open until"));

    assert!(as_patient(&format!("access block {doctor}")).await.contains("STILL a delegate"));
    assert!(world.text(&patient, "emergency list").contains("stopped by a block"));
    assert_eq!(world.json(&doctor, "access list")["items"], json!([]));

    let pseudonym = text(&world.json(&patient, "pseudonym new --hospital 1")["patient"]).to_owned();
    assert!(
        as_patient(&format!("emergency policy break-glass --patient {pseudonym}")).await.contains("blocks 1 doctor")
    );
    assert!(world.text(&doctor, &format!("emergency request {pseudonym} --reason x")).contains("awaiting an arbiter"));
}

#[tokio::test]
async fn a_hospital_that_is_cut_off_follows_teams_and_blocks_and_says_who_the_patient_is() {
    let world = World::start(Options::new(1, 1)).await;
    let ((patient, author), night, blocked) = tokio::join!(world.visit(1), world.doctor(1), world.doctor(1));
    let (ward, anchor) = (team(&world, 1, &night).await, world.put(1, &author, &patient, b"{}").await);
    world.json(&world.account("admin1"), &format!("hospital team add {ward} {blocked}"));
    enrol(&world, 1, &patient).await;
    let enabled = world.offline_settings();
    world.restart_hospital(1, &enabled).await;
    for command in [
        format!("access grant --team {ward} --hospital 1 --rights create,read"),
        format!("access block {blocked}"),
        "patient offline allow".into(),
    ] {
        world.json(&patient, &command);
    }
    world.wait_for_mirrors(1, 1).await;

    world
        .restart_unready(
            1,
            &[enabled.clone(), vec![format!("chain.nodes=127.0.0.1:{}", free_port().unwrap())]].concat(),
        )
        .await;
    let offline = format!("--patient {patient} --offline {} --node 127.0.0.1:1", world.plan_of(1).url);
    assert!(world.text(&night, &format!("doc list {offline}")).starts_with("Patient: Sample Example"));
    assert_eq!(refusal(world.read(&blocked, &anchor).await), Code::Forbidden);
    world.json(&night, &format!("doc put {} {offline}", world.file("note.txt", "at night")));

    world.restart_hospital(1, &enabled).await;
    eventually("it was anchored", async || {
        (world.count(1, "offline_writes WHERE state = 'anchored'").await == 1).then_some(())
    })
    .await;
}
