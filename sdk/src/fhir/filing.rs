//! Which categories a DocumentReference has, whether it is restricted, and which code stands for its type.

use std::collections::BTreeSet;

use serde_json::Value;

use super::json::{items, text};
use super::vocabulary::{self, CODE_SYSTEMS, Label, category_for, has_labels, is_icd_10, ours, system_name};
use crate::Invalid;
use crate::category::{self, GENERAL, Said, USUAL};

/// Each is looked up in the catalogue.
const MAX_TYPE_CODINGS: usize = 16;

#[derive(Clone, Copy)]
struct Coding<'a> {
    system: Option<&'a str>,
    code: &'a str,
}

impl<'a> Coding<'a> {
    fn of(coding: &'a Value) -> Option<Self> {
        let code = text(&coding["code"]).map(str::trim).filter(|code| !code.is_empty())?;
        Some(Self { system: text(&coding["system"]), code })
    }

    fn is_ours(&self) -> bool {
        self.system.is_none_or(|system| system == ours::CATEGORY)
    }

    fn mapped(&self) -> Option<&'static str> {
        category_for(Some(self.system?), self.code).or(usual(self.code))
    }

    /// As the catalogue and the metadata write it.
    fn written(&self) -> String {
        self.system.map_or(self.code.to_owned(), |uri| format!("{}|{}", system_name(uri), self.code))
    }
}

fn codings(concept: &Value) -> impl Iterator<Item = Coding<'_>> + Clone {
    items(&concept["coding"]).filter_map(Coding::of)
}

fn usual(name: &str) -> Option<&'static str> {
    USUAL.into_iter().find(|known| known.eq_ignore_ascii_case(name.trim()))
}

/// The security labels of a resource's `meta`, and a confidentiality that was put among its tags.
pub(super) fn labels(meta: &Value) -> impl Iterator<Item = &Value> {
    let is_label = |tag: &&Value| text(&tag["system"]).is_some_and(has_labels);
    items(&meta["security"]).chain(items(&meta["tag"]).filter(is_label))
}

/// Whether the label says only that something is not restricted.
pub(super) fn is_mild(label: &Value) -> bool {
    Coding::of(label).is_some_and(|Coding { system, code }| vocabulary::label(system, code) == Label::Normal)
}

/// What a resource's own elements say of its protection.
#[derive(Default)]
pub(super) struct Filing {
    categories: BTreeSet<String>,
    /// The sender used our names, which then outrank what the type implies.
    is_in_our_words: bool,
    /// The sender named more than a kind of note.
    names_category: bool,
    pub restricted: Option<bool>,
    /// What the type and the setting imply, and the codes for which the catalogue may imply more.
    implied: BTreeSet<String>,
    pub type_codes: Vec<String>,
}

impl Filing {
    pub fn of(resource: &Value) -> Result<Self, Invalid> {
        if items(&resource["type"]["coding"]).count() > MAX_TYPE_CODINGS {
            return Err(Invalid(format!("DocumentReference.type has over {MAX_TYPE_CODINGS} codings")));
        }
        let mut filing = Self::default();
        items(&resource["category"]).for_each(|concept| filing.add_category(concept));
        if filing.names_category && filing.categories.is_empty() {
            return Err(Invalid::new("DocumentReference.category has no name in it"));
        }
        filing.add_type(resource);
        filing.add_labels(resource).map(|()| filing)
    }

    fn add(&mut self, name: &str) {
        self.categories.extend(category::named(Some(name)));
    }

    fn add_category(&mut self, concept: &Value) {
        let words = text(&concept["text"]).map(str::trim).filter(|words| !words.is_empty());
        if codings(concept).next().is_none() {
            let displays = items(&concept["coding"]).filter_map(|coding| text(&coding["display"]));
            for name in words.into_iter().chain(displays) {
                self.add(name);
                (self.is_in_our_words, self.names_category) = (self.is_in_our_words || usual(name).is_some(), true);
            }
            return;
        }

        // A concept's codings translate each other. But one that says only "a note" cannot stand for a finer one.
        let is_telling = |coding: Coding| coding.is_ours() || coding.mapped().is_some_and(|name| name != GENERAL);
        let is_translated = codings(concept).any(is_telling);
        for coding in codings(concept) {
            match coding.mapped() {
                _ if coding.is_ours() => self.add(coding.code),
                Some(name) => self.add(name),
                None if is_translated => {}
                None => self.add(&coding.code.replace(',', " ")),
            }
            self.is_in_our_words |= coding.is_ours();
            self.names_category |= coding.is_ours() || coding.mapped() != Some(GENERAL);
        }
        let displays = items(&concept["coding"]).filter_map(|coding| text(&coding["display"]));
        words.into_iter().chain(displays).filter_map(usual).for_each(|name| self.add(name));
    }

    fn add_type(&mut self, resource: &Value) {
        let concepts =
            [&resource["type"], &resource["context"]["practiceSetting"], &resource["context"]["facilityType"]];
        let implied =
            concepts.into_iter().flat_map(codings).filter_map(|coding| category_for(coding.system, coding.code));
        self.implied = implied.filter(|name| *name != GENERAL).map(str::to_owned).collect();

        for coding in codings(&resource["type"]) {
            self.type_codes.push(coding.written());
            if coding.system.is_some_and(is_icd_10) {
                let heading = coding.code.split('.').next().unwrap_or_default();
                self.type_codes.extend([coding.code, heading].map(|code| format!("ICD-10|{code}")));
            }
        }
        self.type_codes.sort();
        self.type_codes.dedup();
    }

    fn add_labels(&mut self, resource: &Value) -> Result<(), Invalid> {
        for concept in items(&resource["securityLabel"]) {
            // Words alone cannot be judged.
            if items(&concept["coding"]).next().is_none() {
                self.restricted = Some(true);
            }
            items(&concept["coding"]).try_for_each(|coding| self.add_label(coding, "securityLabel"))?;
        }
        // What is inside a document can restrict it, and cannot speak for it otherwise.
        let inner =
            items(&resource["contained"]).flat_map(|inner| labels(&inner["meta"])).filter(|label| !is_mild(label));
        labels(&resource["meta"]).chain(inner).try_for_each(|coding| self.add_label(coding, "meta.security"))
    }

    fn add_label(&mut self, coding: &Value, element: &str) -> Result<(), Invalid> {
        let Coding { system, code } = Coding::of(coding).unwrap_or(Coding { system: None, code: "" });
        match vocabulary::label(system, code) {
            Label::Harmless => {}
            Label::Normal => self.restricted = self.restricted.or(Some(false)),
            Label::Restricted => self.restricted = Some(true),
            Label::Psychiatric => {
                self.restricted = Some(true);
                self.add("mental-health");
            }
            Label::Impossible => {
                return Err(Invalid(format!(
                    "{element} {code} cannot be honoured: a document is kept, and its patient can always read it"
                )));
            }
        }
        Ok(())
    }

    pub fn said(&self) -> Said {
        Said { category: self.names_category, restriction: self.restricted.is_some() }
    }

    /// What the catalogue is to be asked for.
    pub fn codes(&self) -> &[String] {
        if self.is_in_our_words { &[] } else { &self.type_codes }
    }

    /// `catalogued` are the categories that the catalogue has for the type.
    pub fn implied(&self, catalogued: &[String]) -> BTreeSet<String> {
        &self.implied | &category::named(Some(&category::joined(catalogued)))
    }

    /// `catalogued` are the categories that the catalogue has for `codes`.
    pub fn categories(&self, catalogued: &[String]) -> BTreeSet<String> {
        let all =
            if self.is_in_our_words { self.categories.clone() } else { &self.categories | &self.implied(catalogued) };
        if all.is_empty() { [GENERAL.into()].into() } else { all }
    }
}

/// The one of the type's codings that the metadata gets: that of the best known system, or else the first.
pub(super) fn code(resource: &Value) -> Option<String> {
    let rank = |coding: &Coding| {
        let name = coding.system.map(system_name);
        CODE_SYSTEMS.iter().position(|(known, _)| Some(*known) == name).unwrap_or(CODE_SYSTEMS.len())
    };
    codings(&resource["type"]).min_by_key(rank).map(|coding| coding.written())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const NOTE: &str = "http://hl7.org/fhir/us/core/CodeSystem/us-core-documentreference-category|clinical-note";

    fn concept(tokens: &[&str]) -> Value {
        let coding = |token: &&str| match token.split_once('|') {
            Some((system, code)) => json!({"system": system, "code": code}),
            None => json!({"code": token}),
        };
        json!({"coding": Vec::from_iter(tokens.iter().map(coding))})
    }

    fn categories(resource: Value) -> String {
        category::joined(&Filing::of(&resource).unwrap().categories(&[]))
    }

    #[test]
    fn every_category_and_coding_counts() {
        for (concepts, expected) in [
            (json!([concept(&["general"]), concept(&["Mental-Health"])]), "general,mental-health"),
            (json!([concept(&["general", "mental-health"])]), "general,mental-health"),
            (json!([{"coding": [{"code": "general"}], "text": "mental-health"}]), "general,mental-health"),
            (json!([{"text": "Imaging"}, {"coding": [{"display": "HIV clinic"}]}]), "hiv clinic,imaging"),
            (json!([concept(&[NOTE])]), "general"),
            (json!([concept(&[NOTE, "urn:example|psy"])]), "general,psy"),
            (json!([concept(&["urn:example|L1", "http://loinc.org|11502-2"])]), "laboratory"),
            (json!([concept(&["urn:example|N1", "urn:medchain:category|general"])]), "general"),
            (json!([concept(&["urn:example|billing,general"])]), "billing general"),
        ] {
            assert_eq!(categories(json!({"category": concepts})), expected, "{concepts}");
        }
    }

    #[test]
    fn the_type_counts_unless_the_sender_used_our_names() {
        let psychiatric = concept(&["urn:example|x", "http://loinc.org|34788-0"]);
        assert_eq!(categories(json!({"type": psychiatric, "category": [concept(&[NOTE])]})), "general,mental-health");
        assert_eq!(categories(json!({"type": psychiatric, "category": [concept(&["general"])]})), "general");

        let american = json!({"type": concept(&["urn:example|x", "http://hl7.org/fhir/sid/icd-10-cm|F32.9"])});
        assert_eq!(code(&american).unwrap(), "ICD-10-CM|F32.9");
        assert!(Filing::of(&american).unwrap().codes().contains(&"ICD-10|F32".into()));
    }

    #[test]
    fn any_label_but_a_known_mild_one_restricts() {
        let restricted = |resource: Value| Filing::of(&resource).map(|filing| filing.restricted);
        let labelled = |tokens: &[&str]| restricted(json!({"securityLabel": [concept(tokens)]}));
        for tokens in [&["R"][..], &["V"], &["N", "R"], &["R", "N"], &["HIV"], &["urn:example|N"], &[]] {
            assert_eq!(labelled(tokens), Ok(Some(true)), "{tokens:?}");
        }
        assert_eq!(labelled(&["urn:oid:2.16.840.1.113883.5.25|N"]), Ok(Some(false)));
        assert_eq!(labelled(&["http://terminology.hl7.org/CodeSystem/v3-ActReason|HTEST"]), Ok(None));
        assert!(labelled(&["NOPAT"]).unwrap_err().0.contains("securityLabel NOPAT"));
        assert_eq!(restricted(json!({"contained": [{"meta": {"security": [{"code": "V"}]}}]})), Ok(Some(true)));
        assert_eq!(restricted(json!({"contained": [{"meta": {"security": [{"code": "U"}]}}]})), Ok(None));
    }
}
