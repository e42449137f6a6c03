//! A structured report's tree. A number is a result; texts and codes together are its conclusion.

use dicom_dictionary_std::tags;

use super::item::Item;
use crate::extract::Extract;
use crate::fact::{Concept, Fact, Measurement, Section, State, Status};
use crate::words::{self, first, join};

const SUBJECT_CLASS: &str = "121024";
const PATIENT: &str = "121025";
/// A fetus's ID, its number, and its mother.
const OF_A_FETUS: &[&str] = &["11951-1", "121037", "121036"];
/// In an obstetric report a lone fetus is not named as the subject, and the measurements are still its own.
const OBSTETRIC_REPORT: &str = "125000";

struct Report<'a> {
    extract: &'a mut Extract,
    date: &'a str,
    status: Status,
    findings: Vec<String>,
}

pub fn read(root: &Item, date: &str, extract: &mut Extract) {
    let is_final = root.text(tags::COMPLETION_FLAG) == "COMPLETE"
        && root.text(tags::VERIFICATION_FLAG) == "VERIFIED"
        && root.text(tags::PRELIMINARY_FLAG) != "PRELIMINARY";
    let status = if is_final { Status::Final } else { Status::Preliminary };
    let mut report = Report { extract, date, status, findings: Vec::new() };
    report.read(root, &[]);

    if !report.findings.is_empty() {
        let (state, word) = if is_final { (State::Past, "") } else { (State::Unconfirmed, "not final") };
        let fact = Fact::new(Section::Conclusions, root.concept(tags::CONCEPT_NAME_CODE_SEQUENCE), state);
        let detail = join([word, &report.findings.join("; ")], "; ");
        extract.add(Fact { detail, date: date.into(), ..fact });
    }
}

fn is_someone_elses(item: &Item) -> bool {
    let names_another = |context: &Item| match context.code(tags::CONCEPT_NAME_CODE_SEQUENCE) {
        SUBJECT_CLASS => context.code(tags::CONCEPT_CODE_SEQUENCE) != PATIENT,
        name => OF_A_FETUS.contains(&name),
    };
    item.code(tags::CONCEPT_NAME_CODE_SEQUENCE) == OBSTETRIC_REPORT
        || item.items(tags::CONTENT_SEQUENCE).iter().any(names_another)
}

fn value(item: &Item) -> String {
    let measured = item.items(tags::MEASURED_VALUE_SEQUENCE).first();
    let number = measured.map(|value| {
        words::quantity(value.text(tags::NUMERIC_VALUE), value.code(tags::MEASUREMENT_UNITS_CODE_SEQUENCE))
    });
    first([&number.unwrap_or_default(), item.text(tags::TEXT_VALUE), &item.concept(tags::CONCEPT_CODE_SEQUENCE).name])
}

impl Report<'_> {
    /// `context` says where and how the items above were measured. The parser's limit bounds the recursion.
    fn read(&mut self, item: &Item, context: &[String]) {
        if is_someone_elses(item) {
            return self.extract.gap("a part of it is about someone else, such as a fetus, and was left out");
        }

        let name = item.concept(tags::CONCEPT_NAME_CODE_SEQUENCE);
        let (modifiers, children): (Vec<_>, Vec<_>) = item
            .items(tags::CONTENT_SEQUENCE)
            .iter()
            .partition(|child| child.text(tags::RELATIONSHIP_TYPE) == "HAS CONCEPT MOD");
        // The language and the country of the text say nothing of the patient.
        let modifiers = modifiers.into_iter().filter(|one| one.code(tags::CONCEPT_NAME_CODE_SEQUENCE) != "121049");
        let context = Vec::from_iter(context.iter().cloned().chain(modifiers.map(value)));
        let qualified = join([&name.name].into_iter().chain(&context), ", ");

        match item.text(tags::VALUE_TYPE) {
            "NUM" => {
                // A diameter of one thing is no later value of another's.
                let concept = if context.is_empty() { name } else { Concept::named(&qualified) };
                let mut fact = Fact { date: self.date.into(), ..Fact::new(Section::Results, concept, State::Current) };
                fact.measurement = Measurement { value: value(item), status: self.status, ..Measurement::default() };
                fact.note([item.concept(tags::NUMERIC_VALUE_QUALIFIER_CODE_SEQUENCE).name]);
                self.extract.add(fact);
            }
            "TEXT" | "CODE" => self.findings.push(join([qualified, value(item)], ": ")),
            "CONTAINER" | "IMAGE" | "SCOORD" | "SCOORD3D" | "TCOORD" | "COMPOSITE" | "WAVEFORM" | "UIDREF"
            | "PNAME" | "" => {}
            other => self.extract.gap(format!("a value of type {other:.16} is not read: {:.80}", name.name)),
        }

        let is_content =
            |child: &&Item| !matches!(child.text(tags::RELATIONSHIP_TYPE), "HAS OBS CONTEXT" | "HAS ACQ CONTEXT");
        children.into_iter().filter(is_content).for_each(|child| self.read(child, &context));
    }
}
