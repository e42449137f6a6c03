//! DICOM: a study from the header, and a structured report's content. Pixels are not read.
//!
//! Order: `item`, `header`, `report`, `label`.

mod header;
mod item;
mod label;
mod report;

use dicom_dictionary_std::tags;

use self::header::{person, study_date, study_name};
use self::item::Item;
pub use self::label::label;
use crate::date;
use crate::extract::Extract;
use crate::fact::{Concept, Fact, Section, State};
use crate::words::join;

pub fn is_dicom(content: &[u8]) -> bool {
    item::after_preamble(content).is_some()
}

pub fn read(content: &[u8], extract: &mut Extract) {
    let file = match Item::parse(content) {
        Ok(file) => file,
        Err(cause) => return extract.gap(format!("it looks like DICOM, but cannot be read: {cause:.200}")),
    };
    extract.person = person(&file);
    let date = extract.date(&study_date(&file), date::from_compact);

    // A scanner copies these from an order, as free text.
    for (tag, section) in [(tags::ALLERGIES, Section::Allergies), (tags::MEDICAL_ALERTS, Section::Problems)] {
        for name in file.text(tag).split('\\').filter(|name| !name.trim().is_empty()) {
            let fact = Fact::new(section, Concept::named(name), State::Unconfirmed);
            extract.add(Fact { detail: "from an image's header".into(), stated: date.clone(), ..fact });
        }
    }

    let is_report = file.text(tags::VALUE_TYPE) == "CONTAINER";
    let modality = if is_report { "" } else { file.text(tags::MODALITY) };
    let name = join([modality, &study_name(&file)], ": ");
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
