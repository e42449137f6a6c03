//! Keeps what came with a transaction's documents inside them: the SubmissionSet, and people and places.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::entries::{COMPANIONS, Entries, SETS, add_labels, kind};
use super::json::{self, each_reference, items, remove, text};
use super::ours;

/// A set's words about all of its documents.
const PROSE: [&str; 4] = ["text", "title", "note", "description"];

fn contained_id(position: usize) -> String {
    format!("entry-{position}")
}

/// A contained resource may hold no other, so the inner ones come to stand beside it.
fn flattened(mut companion: Value, id: &str) -> Vec<Value> {
    each_reference(&mut companion, &mut |reference| match reference.strip_prefix('#') {
        Some("") => *reference = format!("#{id}"),
        Some(inner) => *reference = format!("#{id}-{inner}"),
        None => {}
    });
    let mut all = Vec::from_iter(items(&remove(&mut companion, "contained")).cloned());
    for inner in &mut all {
        inner["id"] = format!("{id}-{}", text(&inner["id"]).unwrap_or_default()).into();
    }
    companion["id"] = id.into();
    all.insert(0, companion);
    all
}

impl Entries {
    /// Those that the document at `position` keeps. One that no document refers to may tell of any of them, so
    /// only the most sensitive keep it. The set and the patient belong to all.
    pub fn companions_of(&self, position: usize, is_most_sensitive: bool) -> BTreeSet<usize> {
        let referred = self.reached_from(self.positions(&["DocumentReference"]));
        let is_for_all = |place: &usize| [SETS[0], SETS[1], "Patient"].contains(&kind(&self.all[*place]));
        let unreferred = self.positions(&COMPANIONS).filter(|place| !referred.contains(place));
        let common = BTreeSet::from_iter(unreferred.filter(|place| is_most_sensitive || is_for_all(place)));
        &self.reached_from(common.iter().copied().chain([position])) | &common
    }

    /// A reader of this document need not be allowed the others of its set.
    fn cut_to(&self, position: usize, set: &mut Value, is_most_sensitive: bool) {
        let is_this_document = |reference: &Value| self.names[position].iter().any(|name| reference == name);
        if let Some(members) = set.get_mut("entry").and_then(Value::as_array_mut) {
            members.retain(|member| is_this_document(&member["item"]["reference"]));
        }
        if let Some(members) = set.get_mut("content").and_then(Value::as_array_mut) {
            members.retain(|member| is_this_document(&member["reference"]));
        }
        if !is_most_sensitive {
            drop(PROSE.map(|name| remove(set, name)));
        }
    }

    /// Puts the companions inside the document, and has every reference to them point there.
    pub fn contain(
        &self,
        position: usize,
        resource: &mut Value,
        companions: &BTreeSet<usize>,
        is_most_sensitive: bool,
    ) {
        for place in companions {
            let mut companion = self.all[*place]["resource"].clone();
            if SETS.contains(&kind(&self.all[*place])) {
                self.cut_to(position, &mut companion, is_most_sensitive);
            }
            for mut inner in flattened(companion, &contained_id(*place)) {
                // A contained resource has no labels or version of its own.
                add_labels(resource, &inner["meta"]);
                inner["meta"] = json!({"profile": inner["meta"]["profile"], "tag": inner["meta"]["tag"]});
                json::push(resource, "contained", json::without_blanks(inner));
            }
        }

        let (subject, mut mentioned) = (remove(resource, "subject"), BTreeSet::new());
        each_reference(resource, &mut |reference| {
            if let Some(place) = self.find(reference, &COMPANIONS) {
                mentioned.insert(place);
                *reference = format!("#{}", contained_id(place));
            } else if self.names[position].contains(reference) && !reference.contains("DocumentReference/DOC-") {
                *reference = "#".into();
            }
        });
        resource["subject"] = subject;
        // FHIR contains only what something refers to.
        for place in companions.difference(&mentioned) {
            let reference = json!({"reference": format!("#{}", contained_id(*place))});
            json::push(resource, "extension", json!({"url": ours::SENT_WITH, "valueReference": reference}));
        }
    }
}
