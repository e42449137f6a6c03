//! The files in `tests/fixtures/chart`.

use super::sample::{Sample, assert_read_rightly, fixtures, sample};

/// `.1` is stored before `.2`.
fn case(name: &'static str, expected: &'static [&'static str]) -> Sample {
    let mut paths = Vec::from_iter(fixtures().read_dir().unwrap().map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.file_prefix().is_some_and(|prefix| prefix == name));
    paths.sort();
    sample(name, paths.into_iter().map(|path| std::fs::read(path).unwrap()), expected)
}

pub fn all() -> Vec<Sample> {
    vec![
        case("allergy-by-substance", &["Allergies: Ceftriaxone [current] / Anaphylaxis, severe; high criticality"]),
        case("cancelled", &["Sodium: 121 mmol/L (2026-01-10) < 140 mmol/L [cancelled] (2026-01-11)"]),
        case("corrected", &["INR: 5.8 {INR} [corrected] (2026-01-12) < 2.1 {INR} [replaced] (2026-01-12)"]),
        case("critical-flag", &["Haemoglobin: 5.9 g/dL, critically low (2026-01-13) / range 12 to 16 g/dL"]),
        case("differential", &["Problems: Multiple sclerosis [unconfirmed] / 2026-01-04 / differential"]),
        case("do-not-give", &["Medication: Ibuprofen [negated] / 2026-02-01 / an order NOT to give it"]),
        case("drug-by-reference", &["Medication: Warfarin [current] / 2026-02-01"]),
        case(
            "hl7-correction",
            &[
                "Troponin I: 2.40 ng/mL [corrected], critically high (2026-01-14) < <0.01 ng/mL [replaced], normal (2026-01-14) / range <0.04",
            ],
        ),
        case(
            "later-refuted",
            &[
                "Problems: Epilepsy [conflict] / 2026-01-06 / negated, 2026-01-06, DOC-2: refuted | current, 2024-02-01, DOC-1",
            ],
        ),
        case(
            "negated-allergy",
            &["Allergies: Morphine [current]", "Allergies: Aspirin [negated] / stated not to be so"],
        ),
        case(
            "no-known-allergy",
            &[
                "Allergies: No known allergy [conflict] / 2026-01-01 / DOC-2 says so, but these are recorded: Latex (2024-05-01, DOC-1)",
                "Allergies: Latex [current] / 2024-05-01",
            ],
        ),
        case(
            "not-done",
            &["Procedures: Splenectomy [past] / 2019", "Immunizations: MMR [negated] / 2026-01-07 / not done"],
        ),
        case("same-code-two-systems", &["Lithium: 1.9 mmol/L (2026-01-02)", "Magnesium: 0.8 mmol/L (2026-01-03)"]),
        case("structured-dose", &["Medication: Methotrexate [current] / 2026-02-01 / 7.5 mg, oral, once a week"]),
        case("titre", &["RPR titre: 1:64 (2026-01-05) < Non-reactive (2025-03-01)"]),
        case(
            "two-contained-drugs",
            &["Medication: Vancomycin infusion [current] / 2026-02-01 / contains Sodium chloride 0.9%"],
        ),
        case(
            "two-people",
            &["GAP DOC-1: it is about several people, and nothing says which is the patient, so none of it was used"],
        ),
        case(
            "undated",
            &["Potassium: 6.4 mmol/L (2026-01-10) < 4.1 mmol/L (undated) / may be newer: 4.1 mmol/L (undated)"],
        ),
        case(
            "unknown-modifier",
            &[
                "GAP DOC-1: MedicationRequest: the modifier extension http://example.org/fhir/withheld was not understood, so the entry is shown as unconfirmed",
                "Medication: Digoxin [unconfirmed] / 2026-02-01 / MEANING UNCLEAR: the modifier extension http://example.org/fhir/withheld may change it",
            ],
        ),
    ]
}

#[test]
fn each_case_is_read_rightly() {
    assert_read_rightly(all());
}

#[test]
fn a_case_reads_the_same_however_it_was_saved() {
    let savings: [fn(String) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\n \n{}\n\n", text.replace(['\r', '\n'], "\r\n")).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for save in savings {
        let mut samples = all();
        for (content, _) in samples.iter_mut().flat_map(|sample| &mut sample.documents) {
            *content = save(String::from_utf8(content.clone()).unwrap());
        }
        assert_read_rightly(samples);
    }
}
