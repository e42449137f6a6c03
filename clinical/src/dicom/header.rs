//! Whose a file is, and of which study.

use dicom_dictionary_std::tags;

use super::item::Item;
use crate::date;
use crate::person::Person;
use crate::words::first;

pub fn person(file: &Item) -> Person {
    let born = date::from_compact(file.text(tags::PATIENT_BIRTH_DATE)).unwrap_or_default();
    let mut person = Person { born, ..Person::default() };
    // In letters, in ideographs and in sounds.
    for written in file.text(tags::PATIENT_NAME).split('=') {
        let parts = Vec::from_iter(written.split('^').take(3));
        person.add_name(&parts[1..].join(" "), parts[0]);
    }

    let universal = file.items(tags::ISSUER_OF_PATIENT_ID_QUALIFIERS_SEQUENCE).iter();
    let issuers = universal.map(|issuer| issuer.text(tags::UNIVERSAL_ENTITY_ID));
    for issuer in issuers.chain([file.text(tags::ISSUER_OF_PATIENT_ID)]) {
        person.add_id(issuer, file.text(tags::PATIENT_ID));
    }
    person
}

pub fn study_name(file: &Item) -> String {
    first([file.text(tags::STUDY_DESCRIPTION), &file.concept(tags::PROCEDURE_CODE_SEQUENCE).name])
}

/// As it was written.
pub fn study_date(file: &Item) -> String {
    first([file.text(tags::STUDY_DATE), file.text(tags::CONTENT_DATE)])
}
