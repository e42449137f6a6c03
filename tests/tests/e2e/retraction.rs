//! A retracted document keeps its history, reaches no grantee and feeds no chart.

use crate::prelude::*;
use crate::protection::Ward;
use crate::travel::{PASSPHRASE, age};

#[tokio::test]
async fn a_result_filed_under_the_wrong_patient_is_withdrawn() {
    let ward = Ward::new().await;
    let Ward { world, patient, doctor, reader } = &ward;
    let id = ward.put("--title Somebody␣else --code 2345-7 --restricted").await;
    ward.grant(&format!("--document {id}")).await;
    assert!(world.text(patient, "report").contains("Glucose"));

    world.fails(reader, &format!("doc retract {id} --reason mine"), "no UPDATE grant");
    world.fails(doctor, &format!("doc retract {id} --reason ␣"), "--reason is empty");
    let with_a_code = ward.update(&id, 2, json!({"retraction": true, "code": "2345-7", "restricted": true})).await;
    assert_eq!(refusal(with_a_code), Code::InvalidRequest);
    assert_eq!(world.json(doctor, &format!("doc retract {id} --reason wrong␣patient"))["version"], 2);
    world.settle().await;

    for grantee in [doctor, reader] {
        assert_eq!(world.text(grantee, &format!("doc get {id} --out -")), "wrong patient");
        world.fails(grantee, &format!("doc get {id} --version 1 --out -"), "was retracted");
        let history = world.json(grantee, &format!("doc history {id}"));
        assert_eq!(column(&history, "status"), ["retracted", "available"]);
        assert!(!history.to_string().contains("Somebody"));
        assert_eq!(
            (&history["items"][1]["categories"], &history["items"][1]["metadata"]["restricted"]),
            (&json!(["laboratory"]), &json!(true))
        );
        assert_eq!(world.json(grantee, &format!("doc verify {id}"))["retracted_versions"], json!([1]));
    }
    let history = Operation::ReadHistory { document_id: id.parse().unwrap() };
    let by_code = world.hospital(1).request(&reader.key, history).query(&[("code", "2345-7")]);
    assert_eq!(by_code.send().await.unwrap().json::<Value>().await.unwrap()["items"], json!([]));
    assert_eq!(world.json(patient, "report")["items"], json!([]));
    assert!(world.text(patient, &format!("doc history {id}")).contains("[RETRACTED, restricted] Somebody else"));
    assert!(
        world.text(patient, &format!("doc get {id} --version 1 --out {}", world.file("got", ""))).contains("RETRACTED")
    );

    // A new version brings the document back, and not what was retracted.
    world.json(doctor, &format!("doc update {id} {}", world.file("right.txt", "right")));
    world.settle().await;
    assert!(world.text(reader, &format!("doc list --patient {patient}")).contains("[restricted] right.txt"));
    world.fails(reader, &format!("doc get {id} --version 1 --out -"), "was retracted");

    let folder = world.scratch();
    world.json(
        patient,
        &format!("export --out {}/record.age --passphrase-file {}", folder.display(), world.file("p", PASSPHRASE)),
    );
    age(&folder, "-d -o record.tar record.age");
    World::shell(&folder, "mkdir x; tar xf record.tar -C x");
    let (page, files) = (World::shell(&folder, "cat x/index.html"), World::shell(&folder, "ls x/documents"));
    assert!(page.contains("[RETRACTED, restricted]") && !page.contains("Glucose"), "{page}");
    assert!(files.contains(&format!("RETRACTED Somebody else ({id} v1)")), "{files}");
}
