//! FHIR's data types, as text. What is missing, or of another type than asked for, is empty.

use medchain_sdk::fhir::json;
use serde_json::Value;

use crate::fact::{Code, Concept};
use crate::words::{self, first, join};

#[derive(Clone, Copy)]
pub struct Element<'a>(pub &'a Value);

impl<'a> Element<'a> {
    pub fn at(self, name: &str) -> Self {
        Self(&self.0[name])
    }

    pub fn has(self, name: &str) -> bool {
        !self.0[name].is_null()
    }

    pub fn is(self, name: &str) -> bool {
        self.text(name) == "true"
    }

    /// A list's items. A lone value where a list belongs counts as one.
    pub fn each(self, name: &str) -> impl Iterator<Item = Self> + use<'a> {
        let items = match &self.0[name] {
            Value::Array(items) => items.as_slice(),
            other => std::slice::from_ref(other),
        };
        items.iter().filter(|item| !item.is_null()).map(Self)
    }

    /// A string, a truth value, or a number just as it was written.
    pub fn primitive(self) -> String {
        match self.0 {
            Value::Null | Value::Array(_) | Value::Object(_) => String::new(),
            other => words::line(&json::text(other).map_or_else(|| json::write(other), str::to_owned)),
        }
    }

    pub fn text(self, name: &str) -> String {
        self.at(name).primitive()
    }

    /// A CodeableConcept.
    pub fn concept(self) -> Concept {
        let displays = self.each("coding").map(|coding| coding.text("display"));
        let codes = self.each("coding").filter_map(|coding| Code::new(&coding.text("system"), &coding.text("code")));
        let concept = Concept::new([self.text("text"), self.primitive()].into_iter().chain(displays), codes);
        let bare_code = || Concept::named(&first(self.each("coding").map(|coding| coding.text("code"))));
        if concept.name.is_empty() { bare_code() } else { concept }
    }

    /// The names of one concept, or of a list of them.
    pub fn names(self, name: &str) -> String {
        join(self.each(name).map(|concept| concept.concept().name), ", ")
    }

    /// The one of `known` that a status has. It goes by the codes, since the text beside them can be anything.
    pub fn status(self, name: &str, known: &[&str]) -> String {
        let status = self.at(name);
        let codes = status.each("coding").map(|coding| coding.text("code"));
        let written = Vec::from_iter(
            codes.chain([status.primitive(), status.text("text")]).map(|text| text.to_lowercase().replace(' ', "-")),
        );
        known
            .iter()
            .find(|known| written.iter().any(|text| text == *known))
            .map_or_else(|| first(&written), |known| (*known).into())
    }

    pub fn quantity(self) -> String {
        let number = words::quantity(&self.text("value"), &first([self.text("unit"), self.text("code")]));
        if number.is_empty() { number } else { self.text("comparator") + &number }
    }

    pub fn range(self) -> String {
        words::range(&self.at("low").quantity(), &self.at("high").quantity())
    }

    pub fn ratio(self) -> String {
        let (above, below) = (self.at("numerator").quantity(), self.at("denominator").quantity());
        match (above.contains(' ') || below.contains(' '), above.is_empty() || below.is_empty()) {
            (_, true) => String::new(),
            (true, _) => format!("{above} per {below}"),
            _ => format!("{above}:{below}"),
        }
    }

    fn period(self) -> String {
        join([words::labelled("from", self.text("start")), words::labelled("until", self.text("end"))], " ")
    }

    /// The member `stem[x]`, whichever type it has. `None` if it has one that cannot be shown.
    pub fn choice(self, stem: &str) -> Option<String> {
        let members = self.0.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
        let is_typed = |kind: &&str| kind.starts_with(char::is_uppercase);
        let found =
            members.filter_map(|(name, value)| Some((name.strip_prefix(stem).filter(is_typed)?, Self(value)))).next();
        let Some((kind, value)) = found else { return Some(String::new()) };

        let shown = match kind {
            "Quantity" | "Age" | "Duration" => value.quantity(),
            "CodeableConcept" => value.concept().name,
            "Range" => value.range(),
            "Ratio" => value.ratio(),
            "Period" => value.period(),
            _ => value.primitive(),
        };
        (!shown.is_empty()).then_some(shown)
    }

    pub fn notes(self) -> String {
        join(self.each("note").map(|note| note.text("text")), "; ")
    }

    /// The resource's narrative, without its markup.
    pub fn narrative(self) -> String {
        let (div, mut text) = (self.at("text").text("div"), String::new());
        for part in div.split('<') {
            text.push_str(part.split_once('>').map_or(part, |(_, after)| after));
            text.push(' ');
        }
        words::line(&text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&"))
    }

    /// The first modifier extension, at any depth but that of the resources within it.
    pub fn modifier(self) -> Option<String> {
        match self.0 {
            Value::Array(items) => items.iter().find_map(|item| Self(item).modifier()),
            Value::Object(members) => {
                let own = self.each("modifierExtension").next().map(|extension| extension.text("url"));
                let inner = members.iter().filter(|(name, _)| !matches!(name.as_str(), "contained" | "resource"));
                own.or_else(|| inner.into_iter().find_map(|(_, value)| Self(value).modifier()))
            }
            _ => None,
        }
    }
}
