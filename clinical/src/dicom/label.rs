//! One instance's label.

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::header::{person, study_date, study_name};
use super::item::Item;
use crate::date;
use crate::label::{Format, Label, Obstacle, Subject};
use crate::words::{first, join};

/// Just past a report's name, and well before any pixels.
const END: Tag = Tag(0x0040, 0xa044);
const STORAGE: &str = "1.2.840.10008.5.1.4.1.1.";
/// Waveforms, structured reports and embedded documents, which a reader looks for by themselves.
const STAND_ALONE: [&str; 3] = ["9.", "88.", "104."];

pub fn label(content: &[u8], is_whole: bool) -> Label {
    let mut label =
        Label { title: "DICOM".into(), usual_category: Some("imaging".into()), ..Label::new(Format::Dicom) };
    let file = match Item::parse_before(content, END, is_whole) {
        Ok(file) => file,
        // Its marks are unknown too.
        Err(cause) => {
            return Label { restricted: true, obstacle: Some(Obstacle::Unreadable(format!("{cause:.200}"))), ..label };
        }
    };

    label.reference = file.text(tags::SOP_INSTANCE_UID).into();
    label.subject = Subject::new(person(&file), file.text(tags::PATIENT_BIRTH_DATE));
    if label.subject.numbers.is_empty() {
        label.subject.add_bare_number(file.text(tags::PATIENT_ID));
    }

    if !file.items(tags::DIRECTORY_RECORD_SEQUENCE).is_empty() {
        label.obstruct(Obstacle::SeveralPeople);
    }

    let class = file.text(tags::SOP_CLASS_UID).strip_prefix(STORAGE).unwrap_or_default();
    let stands_alone = STAND_ALONE.iter().any(|start| class.starts_with(start));
    let study = file.text(tags::STUDY_INSTANCE_UID);
    label.study = (!stands_alone && !study.is_empty()).then(|| study.into());
    label.lineage.names.extend(label.study.iter().map(|study| format!("study {study}")));
    label.categories.extend(label.study.as_ref().map(|_| "imaging".into()));
    label.usual_category.take_if(|_| class.starts_with(STAND_ALONE[0]));

    let own_name = if stands_alone { file.concept(tags::CONCEPT_NAME_CODE_SEQUENCE).name } else { String::new() };
    label.title =
        first([join([file.text(tags::MODALITY), &first([own_name, study_name(&file)])], ": "), "DICOM".into()]);
    label.alerts = join([tags::ALLERGIES, tags::MEDICAL_ALERTS].map(|tag| file.text(tag).replace('\\', ", ")), ", ");
    label.date = date::from_compact(&study_date(&file)).unwrap_or_default();
    label.classify(&[file.concept(tags::PROCEDURE_CODE_SEQUENCE)]);

    label.mark(None, &file.text(tags::CONFIDENTIALITY_CODE).to_uppercase());
    label.restricted |= !file.text(tags::CONFIDENTIALITY_CONSTRAINT_ON_PATIENT_DATA_DESCRIPTION).is_empty();
    label
}
