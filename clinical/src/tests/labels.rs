//! What a document says of itself, and which of two takes the other's place.

use std::cmp::Ordering;

use crate::{Label, Obstacle, Relation, label_of};

fn message(kind: &str, sent: &str, segments: &str) -> Label {
    let text = format!(
        "MSH|^~\\&|LAB|A|||{sent}||{kind}|1|P|2.5\rPID|1||12^^^mrn&2.999&ISO~34^^^^AN~78^^^mrn^VN~56||Sample^A||196103091200\r{segments}"
    );
    label_of(text.as_bytes()).unwrap()
}

/// One order's results, each as its test and its status.
fn report(sent: &str, observed: &str, results: &[(&str, &str)]) -> Label {
    let results = results.iter().map(|(test, status)| format!("OBX|1|NM|{test}||4.2||||||{status}\r"));
    message("ORU^R01", sent, &format!("OBR|1||o1|2823-3^Potassium^LN|||{observed}\r{}", String::from_iter(results)))
}

fn note(event: &str, own: &str, parent: &str, text: &str) -> Label {
    message(
        &format!("MDM^{event}"),
        "2026",
        &format!("TXA|1|34788-0^Psychiatry Consult note^LN||||||||||{own}|{parent}||||AU\r{text}"),
    )
}

fn cda(header: &str) -> Label {
    label_of(format!(r#"<ClinicalDocument xmlns="urn:hl7-org:v3">{header}</ClinicalDocument>"#).as_bytes()).unwrap()
}

fn relation(arriving: &Label, filed: &Label) -> Relation {
    arriving.lineage.relation_to(&filed.lineage, Ordering::Greater)
}

#[test]
fn a_report_gives_its_patient_title_date_code_and_usual_category() {
    let label = report("2026", "202603030830+0100", &[("K", "F")]);
    let numbers = Vec::from_iter(label.subject.numbers.iter().map(|id| format!("{}|{}", id.system, id.value)));
    assert_eq!((numbers.join(" ").as_str(), label.subject.born.as_str()), ("mrn|12 2.999|12 |56", "1961-03-09"));
    assert_eq!([label.title, label.date, label.code.unwrap()], ["Potassium", "2026-03-03T08:30+01:00", "LOINC|2823-3"]);
    assert_eq!((label.usual_category.as_deref(), label.restricted), (Some("laboratory"), false));

    let radiology = message("ORU^R01", "2026", &format!("OBR|1||o1|X^Chest^L{}RAD", "|".repeat(20)));
    assert_eq!(
        (Vec::from_iter(radiology.categories), radiology.usual_category, radiology.code),
        (vec!["imaging".into()], None, None)
    );
}

#[test]
fn each_order_test_and_diagnosis_counts_for_the_category() {
    let label = message("ORU^R01", "2026", "OBR|1||a|1-1^A^LN\rOBX|1|NM|2-2^B^LN\rOBR|2||b|3-3^C^LN");
    assert_eq!((label.code, Vec::from_iter(label.codes).join(" ")), (None, "LOINC|1-1 LOINC|2-2 LOINC|3-3".into()));
    assert!(message("ADT^A01", "2026", "DG1|1||F20.0^Schizophrenia^I10").categories.contains("mental-health"));
}

#[test]
fn a_birth_date_that_cannot_be_read_is_not_taken_for_none() {
    assert_eq!(label_of(b"MSH|^~\\&|||||||ADT^A01\rPID|1||1^^^a||S||09/03/61").unwrap().subject.born, "09/03/61");
}

#[test]
fn each_confidentiality_mark_is_honoured_or_stops_the_message() {
    let ordered = |mark: &str| message("ORU^R01", "2026", &format!("ORC|RE{}{mark}", "|".repeat(27)));
    assert_eq!(
        ["", "U", "R", "v", "HIV", "local"].map(|mark| ordered(mark).restricted),
        [false, false, true, true, true, true]
    );
    assert!(
        ordered("PSY").categories.contains("mental-health")
            && note("T02", "n1", "", "").categories.contains("mental-health")
    );
    assert_eq!(ordered("NOPAT").obstacle, Some(Obstacle::Mark("NOPAT".into())));

    for segment in [
        format!("TXA|1{}R", "|".repeat(17)),
        format!("PD1{}Y", "|".repeat(12)),
        format!("PV2{}Y", "|".repeat(22)),
        "ARV|1|A|DEM".into(),
    ] {
        assert!(message("MDM^T02", "2026", &segment).restricted, "{segment}");
    }
    let normal = r#"<confidentialityCode code="N"/>"#;
    assert!(
        !cda(normal).restricted
            && cda(&format!(r#"{normal}<section><confidentialityCode code="R"/></section>"#)).restricted
    );
    let inner = br#"{"resourceType":"Bundle","entry":[{"resource":{"resourceType":"Basic","meta":{"security":[{"code":"V"}]}}}]}"#;
    assert!(label_of(inner).unwrap().restricted);
}

#[test]
fn a_merge_and_a_second_person_need_a_person() {
    assert_eq!(message("ADT^A40", "2026", "MRG|9").obstacle, Some(Obstacle::Merge));
    assert_eq!(message("ADT^A40", "2026", "MRG|9\rPID|2||7^^^mrn").obstacle, Some(Obstacle::SeveralPeople));
    assert_eq!(cda("<recordTarget/><recordTarget/>").obstacle, Some(Obstacle::SeveralPeople));
    assert!(label_of(b"MSH|^~\\&|||||||SIU^S12").unwrap_err().contains("SIU"));
}

#[test]
fn a_result_replaces_only_what_it_corrects_or_completes_and_leaves_nothing_out() {
    use Relation::*;
    let at = |sent, results| report(sent, "20260303", results);
    let (early, late) = ("202603030900", "202603031000");
    for (filed, arriving, expected) in [
        (at(early, &[("K", "P")]), at(late, &[("K", "F"), ("Na", "F")]), Replaces),
        (at(early, &[("K", "F")]), at(early, &[("K", "C")]), Replaces),
        (at(early, &[("K", "C")]), at(early, &[("K", "C")]), Replaces),
        (at(early, &[("K", "F")]), report(late, "20260302", &[("K", "C")]), MayReplace),
        (at(early, &[("K", "F")]), at(late, &[("K", "F")]), Apart),
        (at(early, &[("K", "F"), ("Na", "F")]), at(late, &[("K", "C")]), Apart),
        (at(early, &[("K", "P")]), report(late, "20260304", &[("K", "F")]), Apart),
        (at(late, &[("K", "C")]), at(early, &[("K", "C")]), IsReplaced),
        (at(early, &[("K", "C")]), at(early, &[("K", "F")]), IsReplaced),
        (at(early, &[("K", "F")]), at(early, &[("K", "P")]), IsReplaced),
        (at(late, &[("K", "C")]), at(early, &[("K", "F"), ("Na", "F")]), Apart),
    ] {
        assert_eq!(relation(&arriving, &filed), expected, "{:?} after {:?}", arriving.lineage, filed.lineage);
    }
}

#[test]
fn a_note_is_replaced_by_a_replacement_and_not_by_an_addendum_or_a_bare_notice() {
    use Relation::*;
    let (text, original) = ("OBX|1|TX|||words", note("T02", "n1", "", "OBX|1|TX|||first words"));
    let arriving = [
        note("T10", "n2", "n1", text),
        note("T11", "n1", "", ""),
        note("T06", "n2", "n1", text),
        note("T03", "n1", "", ""),
    ];
    assert_eq!(arriving.each_ref().map(|one| relation(one, &original)), [Replaces, Replaces, Apart, Apart]);
    assert!(arriving.iter().all(|one| !one.lineage.keys().is_disjoint(&original.lineage.keys())));
    assert_eq!(arriving.each_ref().map(|one| one.lineage.is_notice()), [false, false, false, true]);
    assert_eq!(relation(&original, &arriving[0]), IsReplaced);

    let version = |id, number, related: &str| {
        let related = format!(
            r#"<relatedDocument typeCode="{related}"><parentDocument><id root="a"/></parentDocument></relatedDocument>"#
        );
        cda(&format!(
            r#"<id root="{id}"/><setId root="s"/><versionNumber value="{number}"/>{}"#,
            if number == 2 { &related } else { "" }
        ))
    };
    let first = version("a", 1, "");
    assert_eq!(
        [version("b", 2, "RPLC"), version("b", 2, "APND"), version("c", 3, "")].map(|one| relation(&one, &first)),
        [Replaces, Apart, Replaces]
    );
    assert_eq!(relation(&first, &version("c", 3, "")), IsReplaced);
}
