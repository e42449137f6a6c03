//! What reading any resource takes: its dates, its status, and the modifiers that all have.

use super::bundle::{Resource, Resources, unknown_modifier};
use super::element::Element;
use crate::date;
use crate::extract::Extract;
use crate::fact::{Concept, Fact, Section, State};
use crate::words::first;

pub const IN_ERROR: &str = "entered-in-error";

/// One resource that is about the patient.
pub struct Entry<'r, 'a> {
    pub resources: &'r Resources<'a>,
    pub resource: &'r Resource<'a>,
    pub extract: &'r mut Extract,
    /// Its subject is called a baby or the like, and nothing says whose record this is.
    pub may_be_anothers: bool,
}

impl<'a> Entry<'_, 'a> {
    pub fn body(&self) -> Element<'a> {
        self.resource.body
    }

    /// The first of these members that is there. `a.b` is a member's member.
    pub fn date_in(&mut self, holder: Element, paths: &[&str]) -> String {
        let written = first(paths.iter().map(|path| path.split('.').fold(holder, Element::at).primitive()));
        self.extract.date(&written, date::checked)
    }

    pub fn date(&mut self, paths: &[&str]) -> String {
        self.date_in(self.body(), paths)
    }

    /// Where a code has no name, the narrative has to do.
    pub fn named(&self, concept: Concept) -> Concept {
        // A dump of the resource's fields is no name.
        let narrative = || Some(self.body().narrative()).filter(|text| !text.starts_with("Generated Narrative"));
        concept.or(|| Concept::named(&format!("{:.200}", narrative().unwrap_or_default())))
    }

    /// Starts a fact in the state that `states` gives the resource's status. Any other status leaves it unconfirmed.
    pub fn fact(&mut self, section: Section, concept: Concept, member: &str, states: &[(&str, State)]) -> Fact {
        let known = Vec::from_iter([IN_ERROR].into_iter().chain(states.iter().map(|(name, _)| *name)));
        let status = self.body().status(member, &known);
        let state = states.iter().find(|(name, _)| *name == status).map(|(_, state)| *state);

        let mut fact = Fact::new(section, self.named(concept), state.unwrap_or(State::Unconfirmed));
        match (status.as_str(), state) {
            (IN_ERROR, _) => fact.is_withdrawn = true,
            ("active" | "completed" | "finished" | "final", Some(_)) => {}
            (_, Some(_)) => fact.note([status.replace('-', " ")]),
            ("" | "unknown", None) => fact.note(["its status is not given"]),
            (other, None) => self.doubt(&mut fact, &format!("the status \"{other:.40}\"")),
        }
        fact
    }

    pub fn doubt(&mut self, fact: &mut Fact, cause: &str) {
        fact.doubt(&format!("MEANING UNCLEAR: {cause} may change it"));
        self.extract
            .gap(format!("{}: {cause} was not understood, so the entry is shown as unconfirmed", self.resource.kind()));
    }

    /// Applies what holds for every resource, and keeps the fact.
    pub fn finish(&mut self, mut fact: Fact) {
        let body = self.body();
        let identifier =
            body.each("identifier").find(|one| one.has("system") && one.has("value") && one.text("use") != "old");
        fact.identity =
            identifier.map(|one| format!("{}|{}", one.text("system"), one.text("value"))).unwrap_or_default();
        fact.note([body.notes()]);

        fact.is_withdrawn |= self.resource.is_withdrawn;
        if let Some(cause) =
            unknown_modifier(body).or_else(|| self.resource.doubt.clone().filter(|_| !fact.is_withdrawn))
        {
            self.doubt(&mut fact, &cause);
        }
        if self.may_be_anothers {
            fact.doubt("MAY BE SOMEONE ELSE'S: its subject is called a baby, a fetus or a relative");
            self.extract.gap("its subject may not be the patient, so its entries are shown as unconfirmed");
        }
        self.extract.add(fact);
    }
}
