use super::sample::{Sample, assert_read_rightly, sample};

fn message(kind: &str, segments: &[&str]) -> String {
    format!("MSH|^~\\&|LAB|SAMPLE|||202601051200||{kind}|1|P|2.5.1\rPID|||1||SAMPLE^PATIENT\r{}\r", segments.join("\r"))
}

fn result(status: &str, value: &str) -> String {
    message(
        "ORU^R01",
        &["OBR|1||F1|K^Panel|||202601040800", &format!("OBX|1|SN|2345-7^Sugar^LN||{value}|mmol/L|4-6|H|||{status}")],
    )
}

pub fn all() -> Vec<Sample> {
    vec![
        sample(
            "a result in its frame",
            [format!("\u{b}{}\u{1c}\r", result("F", ">^30"))],
            &["Glucose: >30 mmol/L, high (2026-01-04) / range 4-6"],
        ),
        sample(
            "a result that is withdrawn",
            [result("F", "^9.1"), result("W", "^9.1")],
            &[
                "Glucose: 9.1 mmol/L [cancelled], high (2026-01-04) < 9.1 mmol/L [replaced], high (2026-01-04) / range 4-6",
            ],
        ),
        sample(
            "final before preliminary",
            [result("F", "^9.1"), result("P", "^7.0")],
            &["Glucose: 9.1 mmol/L, high (2026-01-04) < 7.0 mmol/L [replaced], high (2026-01-04) / range 4-6"],
        ),
        sample(
            "an unknown status",
            [result("Q", "^9.1")],
            &[
                "GAP DOC-1: the status \"Q\" was not understood, so the entry is shown as unconfirmed",
                "Glucose: 9.1 mmol/L [unclear], high (2026-01-04) / range 4-6 / MEANING UNCLEAR: the status \"Q\" may change it",
            ],
        ),
        sample(
            "an admission",
            [message(
                "ADT^A01",
                &["PV1||I", "AL1|1|DA|^Penicillin|SV|Anaphylaxis", "DG1|1||I10^Hypertension^I10||20260101|F", "ZAL|1"],
            )],
            &[
                "GAP DOC-1: these segments were not read: ZAL",
                "Allergies: Penicillin [current] / Anaphylaxis; severe",
                "Problems: Hypertension [current] / 2026-01-01 / a visit's final diagnosis",
                "Visits: Inpatient stay [unconfirmed] / no discharge is recorded",
            ],
        ),
        sample(
            "a refused vaccine",
            [message("VXU^V04", &["RXA|0|1|20260101||03^MMR^CVX|999||||||||||||00^Parental decision||RE"])],
            &["Immunizations: MMR [negated] / 2026-01-01 / refused; Parental decision"],
        ),
        sample(
            "a letter",
            [message(
                "MDM^T02",
                &[
                    "TXA|1|^Discharge letter||20260102",
                    "OBX|1|TX|||Went home||||||F",
                    "OBX|2|TX|||in good health.||||||F",
                ],
            )],
            &["Conclusions: Discharge letter [past] / 2026-01-02 / Went home in good health."],
        ),
        sample(
            "a mother and her baby",
            [message("ORU^R01", &["PID|||2||SAMPLE^BABY", "OBX|1|NM|^Weight||3.2|kg|||||F"])],
            &["GAP DOC-1: it is about several people, and nothing says which is the patient, so none of it was used"],
        ),
        sample(
            "an order",
            [message("RDE^O11", &["RXE||^Warfarin"])],
            &["GAP DOC-1: a message of type RDE is not read"],
        ),
    ]
}

#[test]
fn each_shape_is_read_rightly() {
    assert_read_rightly(all());
}
