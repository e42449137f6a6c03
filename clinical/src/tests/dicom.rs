use dicom_core::Tag;
use dicom_dictionary_std::tags::*;

use super::sample::{Sample, assert_read_rightly, sample};

/// In implicit VR, little endian.
fn element(Tag(group, number): Tag, value: impl AsRef<[u8]>) -> Vec<u8> {
    let value = [value.as_ref(), &b" "[..value.as_ref().len() % 2]].concat();
    [&group.to_le_bytes()[..], &number.to_le_bytes(), &(value.len() as u32).to_le_bytes(), &value].concat()
}

fn sequence(tag: Tag, items: &[Vec<u8>]) -> Vec<u8> {
    element(tag, Vec::from_iter(items.iter().flat_map(|item| element(Tag(0xfffe, 0xe000), item))))
}

fn code(tag: Tag, value: &str, meaning: &str) -> Vec<u8> {
    sequence(tag, &[[element(CODE_VALUE, value), element(CODE_MEANING, meaning)].concat()])
}

fn item(kind: &str, (value, meaning): (&str, &str), rest: Vec<u8>) -> Vec<u8> {
    [element(VALUE_TYPE, kind), code(CONCEPT_NAME_CODE_SEQUENCE, value, meaning), rest].concat()
}

fn file(body: Vec<u8>) -> Vec<u8> {
    let header = b"DICM\x02\0\0\0UL\x04\0\x1a\0\0\0\x02\0\x10\0UI\x12\x001.2.840.10008.1.2\0";
    [&[0; 128][..], header, &element(STUDY_DATE, "20260103"), &body].concat()
}

fn report(verification: &str, first: Vec<u8>) -> Vec<u8> {
    let measured = [code(MEASUREMENT_UNITS_CODE_SEQUENCE, "mm", "mm"), element(NUMERIC_VALUE, "12.50")].concat();
    let content = [first, item("NUM", ("1", "Diameter"), sequence(MEASURED_VALUE_SEQUENCE, &[measured]))];
    let flags = [element(COMPLETION_FLAG, "COMPLETE"), element(VERIFICATION_FLAG, verification)].concat();
    file(item("CONTAINER", ("2", "Ultrasound report"), [flags, sequence(CONTENT_SEQUENCE, &content)].concat()))
}

fn finding() -> Vec<u8> {
    item("TEXT", ("3", "Impression"), element(TEXT_VALUE, "A cyst"))
}

pub fn all() -> Vec<Sample> {
    vec![
        sample(
            "a header",
            [file(
                [element(MODALITY, "CT"), element(STUDY_DESCRIPTION, "Head"), element(ALLERGIES, "Iodine")].concat(),
            )],
            &[
                "GAP DOC-1: only its header was read; open it to see the image, the waveform or the document",
                "Allergies: Iodine [unconfirmed] / from an image's header",
                "Procedures: CT: Head [past] / 2026-01-03",
            ],
        ),
        sample(
            "a verified report",
            [report("VERIFIED", finding())],
            &[
                "Conclusions: Ultrasound report [past] / 2026-01-03 / Impression: A cyst",
                "Diameter: 12.50 mm (2026-01-03)",
            ],
        ),
        sample(
            "an unverified report",
            [report("UNVERIFIED", finding())],
            &[
                "Conclusions: Ultrasound report [unconfirmed] / 2026-01-03 / not final; Impression: A cyst",
                "Diameter: 12.50 mm [preliminary] (2026-01-03)",
            ],
        ),
        sample(
            "a report on a fetus",
            [report(
                "VERIFIED",
                item("CODE", ("121024", "Subject Class"), code(CONCEPT_CODE_SEQUENCE, "121026", "Fetus")),
            )],
            &["GAP DOC-1: a part of it is about someone else, such as a fetus or a relative, and was left out"],
        ),
        sample(
            "a length beyond its end",
            [file(b"\x08\0\x30\x10\xf0\xff\xff\x7f".into())],
            &["GAP DOC-1: it looks like DICOM, but cannot be read: it is cut short"],
        ),
        sample(
            "a finding under a heading",
            [report("VERIFIED", item("CONTAINER", ("4", "Indication"), sequence(CONTENT_SEQUENCE, &[finding()])))],
            &[
                "Conclusions: Ultrasound report [past] / 2026-01-03 / Impression, Indication: A cyst",
                "Diameter: 12.50 mm (2026-01-03)",
            ],
        ),
        sample(
            "a family's history",
            [report("VERIFIED", item("CONTAINER", ("5", "Family History"), sequence(CONTENT_SEQUENCE, &[finding()])))],
            &[
                "GAP DOC-1: a part of it is about someone else, such as a fetus or a relative, and was left out",
                "Diameter: 12.50 mm (2026-01-03)",
            ],
        ),
    ]
}

#[test]
fn each_shape_is_read_rightly() {
    assert_read_rightly(all());
}
