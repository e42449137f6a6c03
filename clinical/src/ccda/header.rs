//! Parses a document, and says whose it is.

use super::depth;
use super::node::{Node, V3};
use crate::date;
use crate::person::Person;
use crate::words::join;

const MAX_DEPTH: usize = 100;

/// `None` for other XML.
pub fn parse(text: &str) -> Result<Option<roxmltree::Document<'_>>, String> {
    if !text.contains("ClinicalDocument") {
        return Ok(None);
    }
    if depth::exceeds(text, MAX_DEPTH) {
        return Err(format!("it looks like C-CDA, but is nested over {MAX_DEPTH} deep"));
    }
    // The parser refuses a DTD, so there is no entity to resolve.
    let document = roxmltree::Document::parse(text)
        .map_err(|error| format!("it looks like C-CDA, but is not XML that can be read: {error}"))?;
    Ok(document.root_element().has_tag_name((V3, "ClinicalDocument")).then_some(document))
}

pub fn person(target: Node) -> Person {
    let (role, mut person) = (target.child("patientRole"), Person::default());
    person.born = date::from_compact(role.path(&["patient", "birthTime"]).attribute("value")).unwrap_or_default();
    for name in role.child("patient").children("name") {
        let [given, family] = ["given", "family"].map(|part| join(name.children(part).map(Node::text), " "));
        let whole = if given.is_empty() && family.is_empty() { name.text() } else { family };
        person.add_name(&given, &whole);
    }
    role.children("id").for_each(|id| person.add_id(id.attribute("root"), id.attribute("extension")));
    person
}
