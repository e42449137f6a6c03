use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use reqwest::Method;

use super::enrol;
use crate::fhir_sender::{Proxy, note};
use crate::prelude::*;

#[tokio::test]
async fn a_strangers_document_is_refused_in_each_format_and_is_a_gap_if_filed_anyway() {
    let Some(data) = medchain_tests::shared("data") else { return };
    let world = World::shared();
    let (patient, doctor) = world.visit(1).await;
    enrol(world, 1, &patient).await;

    let synthea = medchain_tests::records(&data).into_iter().find(|path| path.starts_with(data.join("synthea-r4")));
    let others = ["hl7v2/ADT-A01-01.hl7", "ccda/CCD.ccda", "dicom/CT_small.dcm"].map(|name| data.join(name));
    let files = Vec::from_iter([synthea.unwrap()].into_iter().chain(others));
    for file in &files {
        let put = format!("doc put {} --patient {patient}", file.display());
        world.fails(&doctor, &put, "It names: ");
        assert_eq!(world.json(&doctor, &format!("{put} --anyway"))["warnings"].as_array().unwrap().len(), 1);
    }

    let chart = world.json(&doctor, &format!("report --patient {patient}"));
    let gaps = chart["gaps"].as_array().unwrap();
    assert!(
        gaps.len() == files.len() && gaps.iter().all(|gap| text(&gap["reason"]).contains("another person")),
        "{gaps:?}"
    );
    assert!(
        ["allergies", "medications", "problems", "items", "procedures"].iter().all(|list| chart[list] == json!([]))
    );
    assert_eq!(chart["identities"][0]["family"], "Example");
}

#[tokio::test]
async fn the_proxy_refuses_what_names_someone_else_beside_the_right_address() {
    let world = World::shared();
    let (patient, doctor) = world.visit(1).await;
    let (number, proxy) = (enrol(world, 1, &patient).await, Proxy::start(world, &doctor, 1));
    let with_person = |given: &str, family: &str, value: &str| {
        let message = format!("MSH|^~\\&|APP|SITE|||20260101||ADT^A01|1|P|2.5\rPID|1||||{family}^{given}");
        let person = json!({"resourceType": "Patient", "id": "p", "name": [{"family": family, "given": [given]}]});
        let about = json!({"contained": [person], "context": {"sourcePatientInfo": {"reference": "#p"}}});

        let mut notes = [note(&patient, about), note(&patient, json!({})), note(&patient, json!({}))];
        notes[1]["content"][0]["attachment"]["data"] = BASE64_STANDARD.encode(message).into();
        notes[2]["subject"]["identifier"] = json!({"system": "mrn", "value": value});
        notes
    };

    for document in with_person("Test", "Specimen", "0") {
        let refusal = proxy.try_ask(Method::POST, "DocumentReference", document).await.unwrap_err();
        assert!(text(&refusal["issue"][0]["diagnostics"]).contains("names another person"), "{refusal}");
    }
    for document in with_person("Sample", "Example", &number["mrn|".len()..]) {
        assert_eq!(proxy.ask(Method::POST, "DocumentReference", document).await["resourceType"], "DocumentReference");
    }
}
