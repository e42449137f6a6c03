//! A document's resources, how they refer to each other, and what those around one mean for it.

use std::collections::BTreeMap;

use super::element::Element;
use crate::extract::Extract;
use crate::words::first;

pub struct Resource<'a> {
    pub body: Element<'a>,
    /// What every reference to it resolves to.
    pub key: String,
    /// Where its `#id` references lead: itself, or the resource that contains it.
    scope: usize,
    pub is_contained: bool,
    /// Why its meaning is in doubt, by something outside it.
    pub doubt: Option<String>,
    pub is_withdrawn: bool,
    /// The report that it is a result of.
    pub report: Option<Element<'a>>,
}

impl Resource<'_> {
    pub fn kind(&self) -> String {
        self.body.text("resourceType")
    }
}

#[derive(Default)]
pub struct Resources<'a> {
    all: Vec<Resource<'a>>,
    by_reference: BTreeMap<String, usize>,
}

/// `Type/id`, from a URL that may have a server and a version.
fn relative(url: &str) -> String {
    let parts = Vec::from_iter(url.split("/_history/").next().unwrap_or_default().rsplitn(3, '/').take(2));
    if let [id, kind] = parts[..] { format!("{kind}/{id}") } else { url.into() }
}

/// What changes a resource's meaning in a way that we do not know.
pub fn unknown_modifier(resource: Element) -> Option<String> {
    // R4 dropped these, and they negate.
    let older = ["notGiven", "notDone", "wasNotGiven", "wasNotTaken", "notPerformed"]
        .into_iter()
        .find(|name| resource.is(name));
    let older = older.or(Some("taken").filter(|name| !matches!(resource.text(name).as_str(), "" | "y")));
    let found = resource.modifier().map(|url| format!("the modifier extension {url:.120}"));
    let rules =
        || resource.has("implicitRules").then(|| format!("the implicit rules {:.120}", resource.text("implicitRules")));
    found.or_else(rules).or(older.map(|name| format!("the element {name}, from before R4,")))
}

impl<'a> Resources<'a> {
    pub fn of(root: Element<'a>, extract: &mut Extract) -> Self {
        let mut resources = Self::default();
        resources.add(root, "", None, extract);
        for index in 0..resources.all.len() {
            resources.pass_on(index);
        }
        resources
    }

    /// The parser's limit on nesting bounds the recursion.
    fn add(&mut self, body: Element<'a>, url: &str, doubt: Option<String>, extract: &mut Extract) {
        let (index, kind, id) = (self.all.len(), body.text("resourceType"), body.text("id"));
        let named = if id.is_empty() { String::new() } else { format!("{kind}/{id}") };
        // Two servers' `Patient/1` are two people.
        let is_taken = self.by_reference.contains_key(&named) && !self.by_reference.contains_key(url);
        let key = first([if is_taken { "" } else { &named }, url, &format!("{kind}/#{index}")]);
        for reference in [url, &named].into_iter().filter(|reference| !reference.is_empty()) {
            self.by_reference.entry(reference.into()).or_insert(index);
        }
        let resource = |body, key, is_contained| Resource {
            body,
            key,
            scope: index,
            is_contained,
            doubt: doubt.clone(),
            is_withdrawn: false,
            report: None,
        };
        self.all.push(resource(body, key, false));

        for inner in body.each("contained") {
            let key = format!("{index}#{}", inner.text("id"));
            self.by_reference.insert(key.clone(), self.all.len());
            self.all.push(resource(inner, key, true));
        }

        if kind != "Bundle" {
            return;
        }
        if body.each("link").any(|link| link.text("relation") == "next") {
            extract.gap("it is one page of a longer list");
        }
        let is_history = (body.text("type") == "history").then(|| "a history of versions".to_owned());
        let doubt =
            doubt.or(is_history).or_else(|| body.has("implicitRules").then(|| "the bundle's implicit rules".into()));
        for entry in body.each("entry") {
            if entry.has("resource") {
                self.add(
                    entry.at("resource"),
                    &entry.text("fullUrl"),
                    doubt.clone().or_else(|| unknown_modifier(entry)),
                    extract,
                );
            } else {
                extract.gap("an entry of its bundle holds no resource");
            }
        }
    }

    /// Marks the resources that this one has a say over.
    fn pass_on(&mut self, index: usize) {
        let (body, kind) = (self.all[index].body, self.all[index].kind());
        let status = body.text("status");
        let is_in_error = status == "entered-in-error";
        let targets = |references: Vec<Element<'a>>| {
            Vec::from_iter(references.into_iter().filter_map(|reference| self.position(&self.all[index], reference)))
        };

        let mut doubt = unknown_modifier(body);
        let governed = match kind.as_str() {
            "Composition" if is_in_error || doubt.is_some() => (0..self.all.len()).collect(),
            "DiagnosticReport" => targets(body.each("result").collect()),
            "Observation" => targets(body.each("hasMember").collect()),
            "List" if status == "retired" || is_in_error || doubt.is_some() => {
                doubt = doubt.or(Some(format!("a list that is {status}")));
                targets(body.each("entry").map(|entry| entry.at("item")).collect())
            }
            "List" => {
                doubt = Some("its deletion from a list".into());
                targets(body.each("entry").filter(|entry| entry.is("deleted")).map(|entry| entry.at("item")).collect())
            }
            _ => Vec::new(),
        };
        if kind == "DiagnosticReport" && status == "cancelled" {
            doubt = doubt.or(Some("a report that is cancelled".into()));
        }

        for at in governed {
            let target = &mut self.all[at];
            target.is_withdrawn |= is_in_error && kind != "List";
            target.doubt = target.doubt.take().or_else(|| doubt.clone());
            target.report = target.report.or((kind == "DiagnosticReport").then_some(body));
        }
    }

    pub fn all(&self) -> &[Resource<'a>] {
        &self.all
    }

    fn position(&self, from: &Resource, reference: Element) -> Option<usize> {
        let url = reference.text("reference");
        if url.starts_with('#') {
            return if url == "#" {
                Some(from.scope)
            } else {
                self.by_reference.get(&format!("{}{url}", from.scope)).copied()
            };
        }
        self.by_reference.get(&url).or_else(|| self.by_reference.get(&relative(&url))).copied()
    }

    pub fn resolve(&self, from: &Resource, reference: Element) -> Option<&Resource<'a>> {
        self.position(from, reference).map(|index| &self.all[index])
    }

    /// Whom it is about, as a key that is the same for the same person. A contained resource falls back on its container's.
    pub fn subject_of(&self, resource: &Resource) -> Option<String> {
        let Some(reference) = ["subject", "patient"].into_iter().find(|name| resource.body.has(name)) else {
            return resource.is_contained.then(|| self.subject_of(&self.all[resource.scope])).flatten();
        };
        let reference = resource.body.at(reference);
        let named = first([
            relative(&reference.text("reference")),
            reference.at("identifier").text("value"),
            reference.text("display"),
        ]);
        self.resolve(resource, reference).map(|person| person.key.clone()).or((!named.is_empty()).then_some(named))
    }
}
