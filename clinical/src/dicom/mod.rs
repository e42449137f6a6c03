//! DICOM: a study from the header, and a structured report's content. Pixels are not read.
//!
//! Order: `item`, `report`.

mod item;
mod report;

use dicom_dictionary_std::tags;

use self::item::Item;
use crate::date;
use crate::extract::Extract;
use crate::fact::{Concept, Fact, Section, State};
use crate::person::Person;
use crate::words::{first, join};

pub fn is_dicom(content: &[u8]) -> bool {
    item::after_preamble(content).is_some()
}

fn person(file: &Item) -> Person {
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

pub fn read(content: &[u8], extract: &mut Extract) {
    let file = match Item::parse(content) {
        Ok(file) => file,
        Err(cause) => return extract.gap(format!("it looks like DICOM, but cannot be read: {cause:.200}")),
    };
    extract.person = person(&file);
    let date = extract.date(&first([file.text(tags::STUDY_DATE), file.text(tags::CONTENT_DATE)]), date::from_compact);

    // A scanner copies these from an order, as free text.
    for (tag, section) in [(tags::ALLERGIES, Section::Allergies), (tags::MEDICAL_ALERTS, Section::Problems)] {
        for name in file.text(tag).split('\\').filter(|name| !name.trim().is_empty()) {
            let fact = Fact::new(section, Concept::named(name), State::Unconfirmed);
            extract.add(Fact { detail: "from an image's header".into(), stated: date.clone(), ..fact });
        }
    }

    let is_report = file.text(tags::VALUE_TYPE) == "CONTAINER";
    let modality = if is_report { "" } else { file.text(tags::MODALITY) };
    let name = join(
        [modality, &first([file.text(tags::STUDY_DESCRIPTION), &file.concept(tags::PROCEDURE_CODE_SEQUENCE).name])],
        ": ",
    );
    if !name.is_empty() {
        let parts = [tags::BODY_PART_EXAMINED, tags::LATERALITY, tags::IMAGE_LATERALITY, tags::CONTRAST_BOLUS_AGENT];
        let fact = Fact::new(Section::Procedures, Concept::named(&name), State::Past);
        extract.add(Fact { detail: join(parts.map(|tag| file.text(tag)), ", "), date: date.clone(), ..fact });
    }

    if is_report {
        report::read(&file, &date, extract);
    } else {
        extract.is_machine_readable = false;
        extract.gap("only its header was read; open it to see the image, the waveform or the document");
    }
}
