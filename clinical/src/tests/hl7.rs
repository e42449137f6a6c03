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
        sample(
            "short names and powers",
            [message(
                "ORU^R01",
                &[
                    "OBR|1|||^Panel|||2026010408",
                    "OBX|1|NM|NA^Na^L||121|mmol/L",
                    "OBX|2|NM|BMI^BMI^L||31|kg/m^2",
                    "SPM|1|||^Serum",
                ],
            )],
            &["BMI: 31 kg/m^2 (2026-01-04) / specimen: Serum", "Na: 121 mmol/L (2026-01-04) / specimen: Serum"],
        ),
        sample(
            "one code for two allergens",
            [message("ADT^A08", &["AL1|1||9^Sulfa^L", "AL1|2||9^Peanut^L", "AL1|3||^Unable to assess"])],
            &[
                "GAP DOC-1: it has no information on allergies",
                "Allergies: Peanut [current]",
                "Allergies: Sulfa [current]",
            ],
        ),
        sample(
            "a report in two lines, and its correction",
            [
                message(
                    "ORU^R01",
                    &[
                        "OBR|1||F1|^CT head|||20260101",
                        "OBX|1|ST|^Impression||No sign of",
                        "OBX|2|ST|^Impression||bleeding",
                    ],
                ),
                message(
                    "ORU^R01",
                    &["ORC|RE||F1", "OBR|1|||^CT head|||20260101", "OBX|1|TX|^Impression||A small bleed||||||C"],
                )
                .replace("202601051200", "202601061200"),
            ],
            &[
                "Conclusions: CT head: Impression [past] / 2026-01-01 / corrected; A small bleed | also unconfirmed, 2026-01-05, DOC-1: a LATER VERSION is in DOC-2; No sign of bleeding",
            ],
        ),
        sample(
            "two organisms",
            [message(
                "ORU^R01",
                &[
                    "OBR|1|||^Culture|||20260101",
                    "OBX|1|ST|^Organism|1|E. coli",
                    "OBX|2|ST|^Ampicillin|1|2|||S",
                    "OBX|3|ST|^Organism|2|Klebsiella",
                    "OBX|4|ST|^Ampicillin|2|32|||R",
                ],
            )],
            &[
                "Ampicillin, for E. coli: 2, susceptible (2026-01-01)",
                "Ampicillin, for Klebsiella: 32, resistant (2026-01-01)",
                "Organism: E. coli (2026-01-01) < Klebsiella (2026-01-01) / in the same document: Klebsiella (2026-01-01)",
            ],
        ),
        sample(
            "hours with no minutes",
            [message("ORU^R01", &["OBX|1|NM|^K||6.9|||||||||2026030118", "OBX|2|NM|^K||4.1|||||||||2026030108"])],
            &["K: 6.9 (2026-03-01) < 4.1 (2026-03-01)"],
        ),
        sample(
            "a cancelled admission",
            [message("ADT^A11", &["PV1||I", "DG1|1||^Stroke|||F"])],
            &[
                "Problems: Stroke [unconfirmed] / of a visit that was cancelled; a visit's final diagnosis",
                "Visits: Inpatient stay [negated] / cancelled",
            ],
        ),
    ]
}

#[test]
fn each_shape_is_read_rightly() {
    assert_read_rightly(all());
}

#[test]
fn a_note_that_every_result_repeats_ends_the_reading_with_a_gap() {
    let (note, results) = (format!("NTE|1||{}", "a".repeat(1 << 20)), ["OBX|1|NM|^K||4"; 100].join("\r"));
    let findings = sample("", [message("ORU^R01", &["OBR|1", &note, &results])], &[]).findings().remove(0);
    assert_eq!(findings.gaps, ["it has over 50000 facts or 16 MiB of them, and the rest was not read"]);
    assert_eq!(findings.count(), 16);
}
