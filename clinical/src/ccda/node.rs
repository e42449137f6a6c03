//! CDA's elements and data types. One that is missing has no children, attributes or text.

use std::collections::HashMap;

use crate::fact::{Code, Concept};
use crate::words::{self, first, join};

pub const V3: &str = "urn:hl7-org:v3";
const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
const STATEMENTS: &[&str] = &[
    "act",
    "encounter",
    "observation",
    "organizer",
    "procedure",
    "substanceAdministration",
    "supply",
    "observationMedia",
];
/// Many entries may refer to one long passage.
const MAX_REFERRED_BYTES: usize = 2000;

type Xml<'a> = roxmltree::Node<'a, 'a>;

/// The parts of the narrative that entries can refer to, by ID.
pub struct Narrative<'a>(HashMap<&'a str, Xml<'a>>);

impl<'a> Narrative<'a> {
    pub fn of(document: &'a roxmltree::Document<'a>) -> Self {
        Self(document.descendants().filter_map(|node| Some((node.attribute("ID")?, node))).collect())
    }
}

/// Cells and paragraphs stand apart, and a superscript stays one: `10^9`, and not `109`. Struck-out text is left out.
fn add_text(node: Xml, text: &mut String, limit: usize) {
    for child in node.children() {
        if text.len() > limit {
            return text.push_str(if text.ends_with('…') { "" } else { "…" });
        }
        match child.tag_name().name() {
            _ if child.is_text() => text.push_str(child.text().unwrap_or_default()),
            "" => {}
            _ if child.attribute("revised") == Some("delete") => {}
            "content" | "sub" | "linkHtml" => add_text(child, text, limit),
            name => {
                text.push(if name == "sup" { '^' } else { ' ' });
                add_text(child, text, limit);
                text.push_str(if name == "sup" { "" } else { " " });
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    xml: Option<Xml<'a>>,
    narrative: &'a Narrative<'a>,
}

impl<'a> Node<'a> {
    pub fn root(document: &'a roxmltree::Document<'a>, narrative: &'a Narrative<'a>) -> Self {
        Self { xml: Some(document.root_element()), narrative }
    }

    pub fn exists(self) -> bool {
        self.xml.is_some()
    }

    pub fn name(self) -> &'a str {
        self.xml.map_or("", |xml| xml.tag_name().name())
    }

    fn elements(self) -> impl Iterator<Item = Self> {
        let children = self.xml.into_iter().flat_map(|xml| xml.children());
        children
            .filter(|child| child.tag_name().namespace() == Some(V3))
            .map(move |child| Self { xml: Some(child), ..self })
    }

    pub fn children(self, name: &'static str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.name() == name)
    }

    pub fn or_missing(self, found: Option<Self>) -> Self {
        found.unwrap_or(Self { xml: None, ..self })
    }

    pub fn child(self, name: &'static str) -> Self {
        self.or_missing(self.children(name).next())
    }

    pub fn path(self, names: &[&'static str]) -> Self {
        names.iter().fold(self, |node, name| node.child(name))
    }

    /// Itself, and the statements that it stands in, from the inside out.
    pub fn with_enclosing(self) -> impl Iterator<Item = Self> {
        let all = self.xml.into_iter().flat_map(|xml| xml.ancestors()).map(move |xml| Self { xml: Some(xml), ..self });
        all.filter(|node| STATEMENTS.contains(&node.name()))
    }

    /// The act in an entry, a component or a relationship.
    pub fn statement(self) -> Self {
        self.or_missing(self.elements().find(|child| STATEMENTS.contains(&child.name())))
    }

    /// Each related statement, with its relationship.
    pub fn related(self) -> impl Iterator<Item = (Self, Self)> {
        self.children("entryRelationship").map(|relationship| (relationship, relationship.statement()))
    }

    pub fn attribute(self, name: &str) -> &'a str {
        self.xml.and_then(|xml| xml.attribute(name)).unwrap_or_default().trim()
    }

    pub fn is_negated(self) -> bool {
        matches!(self.attribute("negationInd"), "true" | "1")
    }

    pub fn data_type(self) -> &'a str {
        self.xml.and_then(|xml| xml.attribute((XSI, "type"))?.rsplit(':').next()).unwrap_or_default()
    }

    /// By what follows C-CDA's `2.16.840.1.113883.10.20.22.`.
    pub fn has_template(self, endings: &[&str]) -> bool {
        let mut own = self
            .children("templateId")
            .filter_map(|id| id.attribute("root").strip_prefix("2.16.840.1.113883.10.20.22."));
        own.any(|ending| endings.contains(&ending))
    }

    /// Its own text, or else the narrative that it refers to.
    pub fn text(self) -> String {
        let text_of = |xml: Option<Xml>, limit| {
            let mut text = String::new();
            xml.into_iter().for_each(|xml| add_text(xml, &mut text, limit));
            text
        };
        let referred = self.narrative.0.get(self.child("reference").attribute("value").trim_start_matches('#'));
        let referred = text_of(referred.copied(), MAX_REFERRED_BYTES);
        first([
            text_of(self.xml, usize::MAX),
            referred[..referred.floor_char_boundary(2 * MAX_REFERRED_BYTES)].to_owned(),
        ])
    }

    /// A coded value. `names` are tried after its display name, and before its original text.
    pub fn concept_or(self, names: impl IntoIterator<Item = String>) -> Concept {
        let coded = Vec::from_iter([self].into_iter().chain(self.children("translation")));
        let codes =
            coded.iter().filter(|one| one.attribute("code") != "UNK" && !one.attribute("codeSystem").is_empty());
        let codes = codes
            .filter_map(|one| Code::new(&format!("urn:oid:{}", one.attribute("codeSystem")), one.attribute("code")));
        let translated = self.children("translation").map(|one| one.attribute("displayName").to_owned());
        let own = [self.attribute("displayName").to_owned()].into_iter().chain(names);
        Concept::new(own.chain([self.child("originalText").text()]).chain(translated), codes)
    }

    pub fn concept(self) -> Concept {
        self.concept_or([])
    }

    /// A drug or an allergen. Its code may give the brand, and its name the substance, so both are kept.
    pub fn substance(self) -> Concept {
        let name = self.child("name").text();
        let mut concept = self.child("code").concept_or([name.clone()]);
        if !words::mentions(&concept.name, &name) {
            concept.name = format!("{} ({name})", concept.name);
        }
        concept
    }

    fn point(self) -> String {
        let translated = self.child("translation");
        let own_unit = Some(self.attribute("unit")).filter(|unit| *unit != "1").unwrap_or_default();
        // A unit that UCUM lacks stands in a translation, which has its own number.
        if own_unit.is_empty() && !translated.attribute("value").is_empty() {
            let unit = first([
                translated.child("originalText").text(),
                translated.attribute("displayName").into(),
                translated.attribute("code").into(),
            ]);
            return words::quantity(translated.attribute("value"), &unit);
        }
        words::quantity(self.attribute("value"), own_unit)
    }

    /// A quantity, an interval of them, or a ratio.
    pub fn quantity(self) -> String {
        let (low, high) = (self.child("low"), self.child("high"));
        let (above, below) = (self.child("numerator").point(), self.child("denominator").point());
        let is_open = |bound: Self| bound.attribute("inclusive") == "false";
        match (low.point(), high.point()) {
            _ if !above.is_empty() && !below.is_empty() => {
                format!("{above}{}{below}", if above.contains(' ') || below.contains(' ') { " per " } else { ":" })
            }
            (from, to) if from.is_empty() && to.is_empty() => first([self.point(), self.child("center").point()]),
            (from, to) if from.is_empty() && is_open(high) => format!("<{to}"),
            (from, to) if to.is_empty() && is_open(low) => format!(">{from}"),
            (from, to) if is_open(high) => words::range(&from, &format!("under {to}")),
            (from, to) => words::range(&from, &to),
        }
    }

    /// An observation's values, of whatever type. Empty if there is none that can be shown.
    pub fn values(self) -> String {
        let shown =
            |value: Self| first([value.quantity(), value.concept().name, value.attribute("code").into(), value.text()]);
        join(self.children("value").filter(|value| value.attribute("representation") != "B64").map(shown), ", ")
    }
}
