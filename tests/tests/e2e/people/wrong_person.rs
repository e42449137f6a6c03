use super::enrol;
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
