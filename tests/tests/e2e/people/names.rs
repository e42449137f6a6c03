use medchain_tests::MailServer;
use reqwest::Method;

use super::{enrol, unique};
use crate::fhir_sender::Proxy;
use crate::prelude::*;

#[tokio::test]
async fn a_doctor_is_known_by_the_name_of_the_time_and_an_ambiguous_name_opens_nothing() {
    let world = World::shared();
    let ((patient, doctor), namesake, name) =
        (world.visit(1).await, world.doctor(2).await, format!("Dr Sämple {}", unique()));
    let ([first, second], typed) = (["admin1", "admin2"].map(|admin| world.account(admin)), name.replace(' ', "␣"));
    world.json(&first, &format!("hospital add-doctor {doctor} --position registrar --name {typed}"));
    world.json(&second, &format!("hospital add-doctor {namesake} --name {typed}"));
    let listed = world.json(&patient, "hospital doctors --hospital 1");
    assert!(column(&listed, "name").contains(&json!(name)));

    let grant = |whom: &str| format!("access grant {whom} --hospital 1 --rights create,read");
    world.fails(&patient, &grant(&typed), &namesake.to_string());
    world.fails(&patient, &grant(&format!("1/{}", &name[name.len() - 10..])), "give the whole name");
    let granted = world.text(&patient, &grant(&format!("1/{}", typed.replace('ä', "A"))));
    assert!(granted.contains(&format!("{name}, registrar at Test Hospital 1 ({doctor})")), "{granted}");
    let id = world.put(1, &doctor, &patient, b"{}").await.document_id;

    let proxy = Proxy::start(world, &patient, 1);
    let author = proxy.ask(Method::GET, &format!("DocumentReference/{id}"), Value::Null).await["author"][0].take();
    assert_eq!(author["display"], format!("{name}, registrar at Test Hospital 1"));
    assert_eq!(proxy.ask(Method::GET, text(&author["reference"]), Value::Null).await["name"][0]["text"], name);

    // Block times are whole seconds, and lag the hospital's clock.
    let written = medchain_sdk::time::now();
    eventually("a second had passed", async || {
        world.json(&first, &format!("hospital add-doctor {doctor} --position registrar"));
        (world.node().status().await.unwrap().block_time > written).then_some(())
    })
    .await;
    world.json(&first, &format!("hospital add-doctor {doctor} --position consultant"));
    world.json(&first, &format!("hospital add-doctor {doctor} --name Dr␣Sample␣Renamed"));
    world.json(&first, &format!("hospital remove-doctor {doctor}"));
    for shown in ["log --verify".into(), format!("doc history {id}"), "report".into()] {
        let shown = world.text(&patient, &shown);
        assert!(
            shown.contains(&format!("{name}, registrar at Test Hospital 1")) && !shown.contains("Renamed"),
            "{shown}"
        );
    }
    assert!(world.text(&patient, "access list").contains(&format!("Dr Sample Renamed (formerly {name}), consultant")));
}

#[tokio::test]
async fn a_notice_has_the_name_and_one_that_was_changed_in_the_database_is_shown_nowhere() {
    let world = World::start(Options::new(1, 2)).await;
    let (mail, [patient, author, reader]) =
        (MailServer::new(&world), ["patient1", "doctor1", "doctor3"].map(|name| world.account(name)));
    mail.start().await;
    world.restart_hospital(1, &mail.settings()).await;
    world.grant(&patient, &author, "hospital:1", 1, 3600).await;
    let anchor = world.put(1, &author, &patient, b"{}").await;
    world.json(&patient, "access grant Dr␣Sample␣Three --hospital 1");
    world.json(&patient, "patient notices set --email me@patient.example --notify-on-access");
    world.read(&reader, &anchor).await.unwrap();
    assert!(mail.inbox("me@patient.example")[0].contains("Name: Dr Sample Three, physician at Test Hospital 2"));

    // The notice of a search covers a further search, and not the read that follows.
    let (number, finder) = (enrol(&world, 1, &patient).await, world.account("doctor2"));
    world.grant(&patient, &finder, "hospital:1", 2, 3600).await;
    let told = || mail.inbox("me@patient.example").iter().filter(|mail| mail.contains("Dr Sample Two")).count();
    (0..2).for_each(|_| drop(world.json(&finder, &format!("patient find --id {number}"))));
    assert_eq!(told(), 1);
    world.read(&finder, &anchor).await.unwrap();
    assert_eq!(told(), 2);

    world.tamper(1, "UPDATE names SET name = 'Dr Sample Forged' WHERE name = 'Dr Sample Two'").await;
    let listed = world.run(&patient, "hospital doctors");
    let [shown, warned] = [listed.stdout, listed.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(
        shown.contains("Dr Sample One") && !shown.contains("Forged") && warned.contains("integrity_violation"),
        "{warned}"
    );
    world.fails(&patient, "access grant Dr␣Sample␣Forged --hospital 1", "did not say");
    assert!(
        matches!(world.operate(1, "verify"), (false, said) if said.contains("of the directory is missing or altered"))
    );

    world.process("hospital2").stop();
    world.json(&patient, "access revoke doctor3");
}
