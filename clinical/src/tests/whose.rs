//! Documents that name another person than the enrolled one.

use medchain_sdk::identity::Identity;
use serde_json::json;

use super::sample::{Sample, assert_read_rightly, sample};

fn identity(given: &str, family: &str, born: &str) -> Identity {
    Identity::new(given, family, born, "", &["urn:oid:2.999.1|1001".parse().unwrap()]).unwrap()
}

fn enrolled(sample: Sample) -> Sample {
    Sample { identities: vec![(1, identity("Sample", "Example", "1961-03-09"))], ..sample }
}

fn allergic(person: &str) -> String {
    format!("MSH|^~\\&|APP|SITE|||20260101||ADT^A01|1|P|2.5\rPID|1||{person}\rAL1|1|DA|^Penicillin")
}

fn refuted(family: &str) -> String {
    let patient = json!({"resourceType": "Patient", "id": "p", "name": [{"family": family, "given": ["Sample"]}]});
    let allergy = json!({
        "resourceType": "AllergyIntolerance",
        "patient": {"reference": "Patient/p"},
        "code": {"text": "Latex"},
        "verificationStatus": {"coding": [{"code": "refuted"}]},
    });
    json!({"resourceType": "Bundle", "entry": [{"resource": patient}, {"resource": allergy}]}).to_string()
}

pub fn all() -> Vec<Sample> {
    let two_hospitals = vec![(2, identity("Test", "Specimen", "1990")), (1, identity("Sample", "Example", "1961"))];
    vec![
        enrolled(sample(
            "the enrolled person",
            [allergic("1001^^^LOCAL&2.999.1&ISO||EXAMPLE^SAMPLE||19610309")],
            &["Allergies: Penicillin [current]"],
        )),
        enrolled(sample(
            "another person",
            [allergic("77^^^&2.999.1&ISO||Specimen^Test||19900102")],
            &[
                "GAP DOC-1: it names another person than the enrolled patient (Test Specimen, born 1990-01-02, number 77), so none of it was used",
            ],
        )),
        enrolled(sample(
            "another family name",
            [allergic("||Specimen^Sample||19610309"), refuted("Specimen")],
            &[
                "GAP DOC-2: it names another person than the enrolled patient (Sample Specimen), or a slip: its entries are shown as unconfirmed",
                "GAP DOC-1: it names another person than the enrolled patient (Sample Specimen, born 1961-03-09), or a slip: its entries are shown as unconfirmed",
                "Allergies: Latex [unconfirmed] / MAY BE SOMEONE ELSE'S: its document differs on who the patient is, and says that this is NOT so; refuted",
                "Allergies: Penicillin [unconfirmed] / MAY BE SOMEONE ELSE'S: its document differs on who the patient is",
            ],
        )),
        Sample {
            identities: vec![(2, identity("Test", "Specimen", "1990"))],
            ..sample(
                "only another hospital's word",
                [allergic("||Example^Sample||19610309")],
                &[
                    "GAP DOC-1: it names another person than the enrolled patient (Sample Example, born 1961-03-09), or a slip: its entries are shown as unconfirmed",
                    "Allergies: Penicillin [unconfirmed] / MAY BE SOMEONE ELSE'S: its document differs on who the patient is",
                ],
            )
        },
        Sample {
            identities: two_hospitals,
            ..sample(
                "two hospitals, two people",
                [allergic("||Example^Sample||19610309")],
                &[
                    "GAP hospitals 1 and 2 differ on who the patient is: one may have someone else",
                    "Allergies: Penicillin [current]",
                ],
            )
        },
    ]
}

#[test]
fn another_persons_document_is_a_gap_and_gives_no_settled_fact() {
    assert_read_rightly(all());
}
