//! The label of a resource or a bundle that is filed as it is.

use medchain_sdk::fhir::json::{items, text};
use serde_json::Value;

use super::element::Element;
use crate::date;
use crate::label::{Format, Label, Obstacle, Subject};
use crate::person::Person;
use crate::words::first;

/// Every security label in it, however deep. The parser's limit bounds the recursion.
fn protect(value: &Value, label: &mut Label) {
    let labelled = items(&value["securityLabel"]).flat_map(|concept| items(&concept["coding"]));
    for coding in items(&value["meta"]["security"]).chain(labelled) {
        label.mark(text(&coding["system"]), text(&coding["code"]).unwrap_or("R"));
    }
    if value["resourceType"] == "Composition" {
        label.mark(None, text(&value["confidentiality"]).unwrap_or_default());
    }

    let members = value.as_object().into_iter().flat_map(|object| object.values());
    members
        .chain(items(value))
        .filter(|inner| inner.is_object() || inner.is_array())
        .for_each(|inner| protect(inner, label));
}

pub fn of(root: &Value, person: Person, has_several: bool) -> Label {
    let mut label = Label { subject: Subject::new(person, ""), ..Label::new(Format::Fhir) };
    if has_several {
        label.obstruct(Obstacle::SeveralPeople);
    }

    let main = Element(if root["type"] == "document" { &root["entry"][0]["resource"] } else { root });
    let kind = main.at(if main.has("code") { "code" } else { "type" }).concept();
    label.reference = Element(root).text("id");
    label.title = first([main.text("title"), kind.name.clone(), format!("FHIR {}", main.text("resourceType"))]);
    let dates = ["effectiveDateTime", "date", "issued", "timestamp"].map(|name| main.text(name));
    label.date = dates.iter().find_map(|written| date::checked(written)).unwrap_or_default();
    label.classify(&[kind]);

    protect(root, &mut label);
    label
}
