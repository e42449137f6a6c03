//! Allergies, problems, medication, procedures, immunizations and visits.

use super::bundle::unknown_modifier;
use super::dosage;
use super::element::Element;
use super::entry::{Entry, IN_ERROR};
use crate::fact::State::{Current, Negated, Past, Unconfirmed};
use crate::fact::{Concept, Fact, Section, State};
use crate::words::{self, first, join, labelled};

const CLINICAL: &[(&str, State)] = &[
    ("recurrence", Current),
    ("relapse", Current),
    ("active", Current),
    ("remission", Past),
    ("resolved", Past),
    ("inactive", Past),
];

/// The verification status outranks the clinical one.
fn verified(entry: &mut Entry, section: Section, concept: Concept) -> Fact {
    let known = [IN_ERROR, "refuted", "differential", "provisional", "unconfirmed", "presumed", "confirmed"];
    let verification = entry.body().status("verificationStatus", &known);
    let mut fact = match verification.as_str() {
        IN_ERROR | "refuted" => Fact::new(section, entry.named(concept), Negated),
        _ => entry.fact(section, concept, "clinicalStatus", CLINICAL),
    };

    match verification.as_str() {
        "" | "confirmed" => {}
        IN_ERROR => fact.is_withdrawn = true,
        "refuted" => fact.note(["refuted"]),
        doubtful if known.contains(&doubtful) => {
            fact.state = if fact.state == Past { Past } else { Unconfirmed };
            fact.note([doubtful]);
        }
        other => entry.doubt(&mut fact, &format!("the verification status \"{other:.40}\"")),
    }
    fact.stated = entry.date(&["recordedDate"]);
    fact.date = first([entry.date(&["onsetDateTime", "onsetPeriod.start"]), fact.stated.clone()]);
    fact
}

/// An onset or an end that is no date, such as an age.
fn loosely(entry: &Entry, stem: &str) -> String {
    let body = entry.body();
    let is_date = body.has(&format!("{stem}DateTime")) || body.has(&format!("{stem}Period"));
    body.choice(stem).filter(|_| !is_date).unwrap_or_default()
}

pub fn allergy(entry: &mut Entry) {
    let body = entry.body();
    let substances = Vec::from_iter(body.each("reaction").map(|reaction| reaction.at("substance").concept()));
    let named = Vec::from_iter(substances.iter().filter(|substance| !substance.name.is_empty()));
    let concept = body.at("code").concept().or(|| match named[..] {
        [only] => only.clone(),
        _ => Concept::named(&join(named.iter().map(|substance| &substance.name), ", ")),
    });

    let mut fact = verified(entry, Section::Allergies, concept);
    fact.category = if body.each("category").count() == 1 {
        first(body.each("category").map(Element::primitive))
    } else {
        String::new()
    };
    for (reaction, substance) in body.each("reaction").zip(&substances) {
        let other = if substance.name == fact.concept.name { String::new() } else { labelled("to", &substance.name) };
        fact.note([join(
            [reaction.names("manifestation"), reaction.text("description"), reaction.text("severity"), other],
            ", ",
        )]);
    }
    let kind = Some(body.text("type")).filter(|kind| kind != "allergy").unwrap_or_default();
    fact.note([
        words::quantity(&body.text("criticality").replace('-', " "), "criticality"),
        kind,
        labelled("onset", loosely(entry, "onset")),
    ]);

    // This extension can say "no known risk", and then stands in place of the code.
    if body.each("extension").any(|extension| extension.text("url").ends_with("substanceExposureRisk")) {
        entry.doubt(&mut fact, "the extension substanceExposureRisk");
    }
    entry.finish(fact);
}

pub fn problem(entry: &mut Entry) {
    let body = entry.body();
    let mut fact = verified(entry, Section::Problems, body.at("code").concept());
    fact.ends = entry.date(&["abatementDateTime", "abatementPeriod.end"]);
    if !body.has("clinicalStatus") && !fact.ends.is_empty() && fact.state == Unconfirmed {
        fact.state = Past;
    }

    let stage = join(body.each("stage").map(|stage| stage.names("summary")), ", ");
    fact.note([body.names("severity"), body.names("bodySite"), stage]);
    fact.note([labelled("onset", loosely(entry, "onset")), labelled("ended", loosely(entry, "abatement"))]);
    entry.finish(fact);
}

/// The drug, what it is made of, and why its own resource may not be relied on.
fn drug(entry: &Entry) -> (Concept, String, Option<String>) {
    let reference = entry.body().at("medicationReference");
    let by_display = || Concept::named(&reference.text("display"));
    let Some(product) = entry.resources.resolve(entry.resource, reference) else {
        return (entry.body().at("medicationCodeableConcept").concept().or(by_display), String::new(), None);
    };

    let ingredient = |ingredient: Element| {
        let item = ingredient.at("itemReference");
        let referred = entry.resources.resolve(product, item).map(|item| item.body.names("code")).unwrap_or_default();
        let name = first([ingredient.names("itemCodeableConcept"), referred, item.text("display")]);
        join([name, ingredient.at("strength").ratio()], " ")
    };
    let ingredients = join(product.body.each("ingredient").map(ingredient), " + ");
    let concept = product.body.at("code").concept().or(by_display).or(|| Concept::named(&ingredients));

    let is_in_error = (product.body.text("status") == IN_ERROR).then(|| "a drug that was entered in error".to_owned());
    let about = join(
        [
            product.body.names("form"),
            if concept.name == ingredients { String::new() } else { labelled("contains", ingredients) },
        ],
        ", ",
    );
    (concept, about, unknown_modifier(product.body).or(is_in_error))
}

pub fn medication(entry: &mut Entry) {
    let (body, kind) = (entry.body(), entry.resource.kind());
    // That a drug was handed over does not say whether it is taken.
    let done = if kind == "MedicationDispense" { Unconfirmed } else { Past };
    let states = [
        ("active", Current),
        ("in-progress", if kind == "MedicationDispense" { Unconfirmed } else { Current }),
        ("completed", done),
        ("stopped", Past),
        ("on-hold", Unconfirmed),
        ("draft", Unconfirmed),
        ("intended", Unconfirmed),
        ("preparation", Unconfirmed),
        ("cancelled", Negated),
        ("declined", Negated),
        ("not-taken", Negated),
        ("not-done", Negated),
    ];
    let (concept, about, doubt) = drug(entry);
    let mut fact = entry.fact(Section::Medications, concept, "status", &states);

    let intent = body.text("intent");
    if body.is("doNotPerform") {
        fact.state = if fact.state == Current { Negated } else { Unconfirmed };
        fact.detail = join(["an order NOT to give it", &fact.detail], "; ");
    } else if matches!(intent.as_str(), "proposal" | "plan" | "option") && fact.state == Current {
        fact.state = Unconfirmed;
        fact.note([format!("a {intent}, and no order")]);
    }

    let dose = dosage::describe(body);
    fact.dose = dose.clone().unwrap_or_default();
    let how = match kind.as_str() {
        "MedicationDispense" => "dispensed",
        "MedicationAdministration" if fact.state == Past => "given",
        _ => "",
    };
    let supply = labelled("supply for", body.at("dispenseRequest").at("expectedSupplyDuration").quantity());
    fact.note([
        fact.dose.clone(),
        how.into(),
        about,
        supply,
        body.names("statusReason"),
        labelled("for", body.names("reasonCode")),
    ]);

    fact.stated = entry.date(&["dateAsserted", "authoredOn"]);
    fact.date =
        first([entry.date(&["effectiveDateTime", "effectivePeriod.start", "whenHandedOver"]), fact.stated.clone()]);
    let mut dosages = body.each("dosageInstruction").chain(body.each("dosage"));
    fact.ends = match (entry.date(&["effectivePeriod.end"]), dosages.next(), dosages.next()) {
        (end, Some(only), None) if end.is_empty() => entry.date_in(only, &["timing.repeat.boundsPeriod.end"]),
        (end, ..) => end,
    };

    if let Some(cause) = doubt.or_else(|| dose.is_none().then(|| "an amount in its dosage".into())) {
        entry.doubt(&mut fact, &cause);
    }
    entry.finish(fact);
}

pub fn procedure(entry: &mut Entry) {
    let states = [
        ("completed", Past),
        ("stopped", Past),
        ("in-progress", Current),
        ("preparation", Unconfirmed),
        ("on-hold", Unconfirmed),
        ("not-done", Negated),
    ];
    let body = entry.body();
    let mut fact = entry.fact(Section::Procedures, body.at("code").concept(), "status", &states);
    fact.date = entry.date(&["performedDateTime", "performedPeriod.start"]);
    fact.note([body.names("statusReason"), body.names("bodySite"), loosely(entry, "performed"), body.names("outcome")]);
    fact.note([labelled("complication:", body.names("complication"))]);
    entry.finish(fact);
}

pub fn immunization(entry: &mut Entry) {
    let (body, states) = (entry.body(), [("completed", Past), ("not-done", Negated)]);
    let mut fact = entry.fact(Section::Immunizations, body.at("vaccineCode").concept(), "status", &states);
    if body.is("isSubpotent") && fact.state == Past {
        fact.state = Unconfirmed;
        fact.note(["the dose was subpotent", &body.names("subpotentReason")]);
    }

    fact.date = entry.date(&["occurrenceDateTime"]);
    let reaction = if body.has("reaction") { "a reaction was recorded" } else { "" };
    fact.note([
        body.names("statusReason"),
        body.text("occurrenceString"),
        body.at("doseQuantity").quantity(),
        reaction.into(),
    ]);
    entry.finish(fact);
}

pub fn visit(entry: &mut Entry) {
    let states = [
        ("finished", Past),
        ("arrived", Current),
        ("triaged", Current),
        ("in-progress", Current),
        ("onleave", Current),
        ("planned", Unconfirmed),
        ("cancelled", Negated),
    ];
    let body = entry.body();
    let name = first([body.names("type"), body.at("class").text("display"), "Visit".into()]);
    let mut fact = entry.fact(Section::Visits, Concept::named(&name), "status", &states);
    (fact.date, fact.ends) = (entry.date(&["period.start"]), entry.date(&["period.end"]));
    fact.note([labelled("for", body.names("reasonCode")), labelled("at", body.at("serviceProvider").text("display"))]);
    entry.finish(fact);
}
