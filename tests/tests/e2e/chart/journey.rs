//! A patient with documents at two hospitals, and the doctors who read them.

use medchain_clinical::chart::{MAY_BE_PARTIAL, NONE_RECORDED};
use medchain_testnet::free_port;
use reqwest::Method;

use super::{incomplete, put_case, states};
use crate::prelude::*;

async fn summary(world: &World, hospital: u64, reader: &Person, patient: &Person) -> String {
    let hospital = world.hospital(hospital);
    let signed = hospital.payload(&reader.key, Operation::ReadFacts { patient: patient.id() }).sign(&reader.key);
    let request = hospital.presigned_at(Method::GET, &format!("/fhir/Patient/{patient}/$summary"), &signed);
    hospital.send(request).await.unwrap().text().await.unwrap()
}

#[tokio::test]
async fn a_chart_joins_all_hospitals_and_says_what_it_lacks() {
    let world = World::shared();
    let ((patient, first), second) = (world.visit(1).await, world.doctor(2).await);
    world.grant(&patient, &second, "hospital:2", 3, 3600).await;
    let latex = put_case(world, 1, (&patient, &first), "no-known-allergy.1.json").await.document_id;
    for name in ["do-not-give.json", "negated-allergy.xml", "hl7-correction.2.hl7"] {
        put_case(world, 1, (&patient, &first), name).await;
    }
    let mut there = Vec::new();
    for name in ["no-known-allergy.2.json", "hl7-correction.1.hl7"] {
        there.push(put_case(world, 2, (&patient, &second), name).await.document_id);
    }
    let scan = world.put(1, &first, &patient, b"%PDF-1.7").await.document_id;

    let own = world.json(&patient, "report");
    let allergies = ["No known allergy: conflict", "Latex: current", "Morphine: current", "Aspirin: negated"];
    assert_eq!((states(&own, "allergies"), &own["notice"]), (allergies.map(Into::into).into(), &json!("")));
    assert_eq!(own["allergies"][1]["sources"], json!([{"document_id": latex, "version": 1, "hospital_id": 1}]));
    assert_eq!(states(&own, "medications"), ["Ibuprofen: negated"]);
    let best = &own["items"][0]["history"][0];
    assert_eq!(
        ["value", "status", "flag", "range"].map(|name| text(&best[name])),
        ["2.40 ng/mL", "corrected", "critically high", "<0.04"]
    );
    let reason = "it is not machine-readable; open it to read it";
    assert_eq!(own["gaps"], json!([{"document_id": scan, "hospital_id": 1, "reason": reason}]));

    // A doctor of one hospital is told of the other, in every form.
    let (page, ips) = (world.scratch().join("chart.html"), world.scratch().join("ips.json"));
    let report = format!("report --patient {patient} --html {} --ips {} --sealed", page.display(), ips.display());
    let shown = world.text(&first, &report);
    assert!(
        shown.find("GAPS") < shown.find("ALLERGIES") && shown.find("ALLERGIES") < shown.find("MEDICATION"),
        "{shown}"
    );
    let [page, ips] = [page, ips].map(|path| std::fs::read_to_string(path).unwrap());
    for form in [shown, page, ips, summary(world, 1, &first, &patient).await] {
        for words in [MAY_BE_PARTIAL, NONE_RECORDED, "hospital 2 holds documents, and was not read", "Latex"] {
            assert!(form.contains(words), "{words}: {form}");
        }
        assert!(!form.contains("No known allergy"), "{form}");
    }

    // Once all that is there is hidden, nothing tells of it.
    there.iter().for_each(|id| drop(world.json(&patient, &format!("access hide {id}"))));
    world.settle().await;
    for form in [world.text(&first, &report), summary(world, 1, &first, &patient).await] {
        assert!(form.contains(MAY_BE_PARTIAL) && !form.contains("hospital 2"), "{form}");
    }
    let own = summary(world, 1, &patient, &patient).await;
    assert!(!own.contains(MAY_BE_PARTIAL) && own.contains("hospital 2 holds documents"), "{own}");
}

#[tokio::test]
async fn a_chart_holds_only_what_its_reader_may_read() {
    let world = World::shared();
    let ((patient, doctor), narrow) = (world.visit(1).await, world.doctor(1).await);
    let put = |name: &str, flags: &str| {
        let path = medchain_tests::fixture(&format!("chart/{name}.json"));
        text(&world.json(&doctor, &format!("doc put {} --patient {patient} {flags}", path.display()))["document_id"])
            .to_owned()
    };
    let allowed = put("critical-flag", "--category laboratory");
    put("titre", "--category laboratory --restricted");
    put("differential", "--category mental-health");
    let hidden = put("cancelled", "--category laboratory");
    world.json(&patient, &format!("access hide {hidden}"));
    world.json(&patient, &format!("access grant {narrow} --hospital 1 --rights read --category laboratory --for 1h"));
    world.settle().await;

    let chart = world.json(&narrow, &format!("report --patient {patient} --check-facts"));
    assert_eq!(
        (column(&chart, "name"), &chart["problems"], &chart["gaps"]),
        (vec!["Haemoglobin".into()], &json!([]), &json!([]))
    );
    assert_eq!(chart["facts"], json!({"agreed": 1, "differences": []}));
    let summary = summary(world, 1, &narrow, &patient).await;
    assert!(
        summary.contains("Haemoglobin") && ["titre", "sclerosis", "Sodium"].iter().all(|word| !summary.contains(word))
    );

    let log = world.json(&patient, &format!("log --verify --doctor {narrow} --document {allowed}"));
    assert_eq!(column(&log, "documents"), vec![json!([{"document_id": allowed, "version": 1}]); 3]);
}

#[tokio::test]
async fn a_hospital_that_is_down_or_cut_off_is_a_gap() {
    let world = World::start(Options::new(1, 2)).await;
    let ((patient, first), second) = (world.visit(1).await, world.doctor(2).await);
    world.grant(&patient, &second, "hospital:2", 3, 3600).await;
    put_case(&world, 1, (&patient, &first), "drug-by-reference.json").await;
    put_case(&world, 2, (&patient, &second), "allergy-by-substance.json").await;

    world.process("hospital2").stop();
    let (chart, failure) = incomplete(&world, &patient, "");
    assert_eq!(
        (states(&chart, "medications"), &chart["gaps"][0]["hospital_id"]),
        (vec!["Warfarin: current".into()], &json!(2))
    );
    assert!(failure.contains("the report is incomplete: hospital 2"), "{failure}");

    let online = world.offline_settings();
    world.restart_hospital(1, &online).await;
    world.json(&patient, "patient offline allow --hospital 1");
    world.wait_for_mirrors(1, 1).await;
    let nowhere = format!("127.0.0.1:{}", free_port().unwrap());
    world.restart_unready(1, &[online, vec![format!("chain.nodes={nowhere}")]].concat()).await;
    let shown =
        world.text(&first, &format!("report --patient {patient} --offline {} --node {nowhere}", world.plan_of(1).url));
    for form in [shown, summary(&world, 1, &first, &patient).await] {
        assert!(form.contains("Warfarin") && form.contains("hospital 1 is cut off from the chain"), "{form}");
    }
}
