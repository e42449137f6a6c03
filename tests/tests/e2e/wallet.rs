//! The CLI keeps a document's category and a patient's own grants, and outlives damage to its files.

use crate::prelude::*;

#[tokio::test]
async fn a_new_version_keeps_its_category_or_asks_for_one() {
    let world = World::shared();
    let ((patient, doctor), blind) = tokio::join!(world.visit(1), world.doctor(1));
    world.grant(&patient, &blind, "hospital:1", 4, 3600).await;
    let file = |content: &str| world.file("note.txt", content);
    let put = format!("doc put {} --patient {patient} --category mental-health --title Notes", file("first"));
    for date in ["2026-03-02Tnoon", "+026-03-02", "2026-02-30", "2026-03-02T10:00:00"] {
        world.fails(&doctor, &format!("{put} --date {date}"), "write a date as");
    }
    let id = world.json(&doctor, &format!("{put} --date 1950-03-02T10:00:00+01:00"))["document_id"].take();
    let update = |content| format!("doc update {} {}", text(&id), file(content));
    world.fails(&blind, &update("second"), "give its --category");
    world.json(&doctor, &update("second"));
    world.json(&doctor, &format!("{} --category laboratory", update("third")));
    let history = json!({"items": column(&world.json(&patient, &format!("doc history {}", text(&id))), "metadata")});
    assert_eq!(column(&history, "category"), ["mental-health", "mental-health", "laboratory"]);
    assert_eq!(column(&history, "title"), ["Notes"; 3]);
    assert_eq!(column(&history, "date"), ["1950-03-02T10:00:00+01:00"; 3]);
}

#[tokio::test]
async fn sharing_leaves_a_grant_that_the_patient_made() {
    let world = World::shared();
    let ((patient, doctor), colleague) = (world.visit(1).await, world.account("doctor2"));
    world.put(1, &doctor, &patient, b"{}").await;
    world.grant(&patient, &colleague, "hospital:1", 1, 86_400).await;
    let before = world.json(&patient, "access list");
    let said = world.text(&patient, &format!("pseudonym share doctor2 --out {}", world.file("token", "")));
    assert!(said.contains("does not let them read"), "{said}");
    assert_eq!(world.json(&patient, "access list"), before);
}

#[tokio::test]
async fn one_damaged_file_or_line_spoils_no_other() {
    let world = World::shared();
    let ((patient, doctor), home) = (world.visit(1).await, world.scratch());
    world.put(1, &doctor, &patient, b"{}").await;
    let key = world.dir.join(format!("wallet/keys/{}.json", world.import(&patient)));
    let damage =
        r#"echo '{"format": 2}' >keys/newer.json; echo '{' >keys/torn.json; printf '{"chain_id": "' >receipts.jsonl"#;
    World::shell(&home, &format!("mkdir keys; cp {} keys; {damage}", key.display()));
    let run = |command: &str| world.run(&patient, &format!("{command} --home {}", home.display()));
    let (listed, _, verified) = (run("keys list"), run("doc list"), run("log --verify"));
    assert!(String::from_utf8_lossy(&listed.stdout).contains(&patient.to_string()) && verified.status.success());
    let warnings = String::from_utf8([listed.stderr, verified.stderr].concat()).unwrap();
    for expected in ["newer.json has format 2", "torn.json is damaged", "line 1 of"] {
        assert!(warnings.contains(expected) && !warnings.contains("line 2 of"), "{warnings}");
    }
}
