use super::node::Node;
use super::statement::{Reader, observed_state, reasons};
use crate::fact::{Concept, Fact, Section, State};
use crate::words::{self, first, join, labelled};

pub fn product(activity: Node) -> Concept {
    let product = activity.path(&["consumable", "manufacturedProduct"]);
    product.child("manufacturedMaterial").substance().or(|| product.child("manufacturedLabeledDrug").substance())
}

/// `None` for a kind of schedule that is not known.
fn schedule(time: Node) -> Option<String> {
    let period = time.child("period");
    let (low, high) = (period.child("low"), period.child("high"));
    Some(match time.data_type() {
        "PIVL_TS" if low.attribute("unit") != high.attribute("unit") => labelled("every", period.quantity()),
        "PIVL_TS" => {
            let length = join([period.attribute("value"), low.attribute("value"), high.attribute("value")], " to ");
            words::frequency("", &length, &first([period.attribute("unit"), low.attribute("unit")]))
        }
        "EIVL_TS" => join(
            [
                labelled("when", time.child("event").attribute("code")),
                labelled("offset", time.child("offset").quantity()),
            ],
            " ",
        ),
        "SXPR_TS" => return None,
        _ => labelled("course", time.child("width").quantity()),
    })
}

/// The activity's own dose, followed by those of its steps.
fn dose(activity: Node) -> Option<String> {
    let mut parts =
        vec![activity.child("doseQuantity").quantity(), activity.child("administrationUnitCode").concept().name];
    parts.extend([
        labelled("at", activity.child("rateQuantity").quantity()),
        activity.child("routeCode").concept().name,
    ]);
    for time in activity.children("effectiveTime") {
        parts.push(schedule(time)?);
    }
    for condition in activity.children("precondition").map(|precondition| precondition.child("criterion")) {
        parts.push(join(
            ["as needed".into(), labelled("for", first([condition.values(), condition.child("text").text()]))],
            " ",
        ));
    }
    parts.push(labelled("at most", activity.child("maxDoseQuantity").quantity()));

    for (_, step) in activity.related().filter(|(_, inner)| inner.name() == "substanceAdministration") {
        parts.push(labelled("step:", dose(step)?));
    }
    Some(join(parts, ", "))
}

/// `is_earlier` is for a list that does not say what is taken now.
pub fn read(reader: &mut Reader, activity: Node, is_earlier: bool) {
    let (date, ends) = reader.times(activity);
    let (state, detail) =
        observed_state(activity).unwrap_or_else(|| match activity.child("statusCode").attribute("code") {
            "active" => (State::Current, String::new()),
            "ordered" => (State::Current, "ordered".into()),
            // Its end may still be to come. The chart knows the day.
            "completed" if !ends.is_empty() => (State::Current, String::new()),
            // Many systems mark every entry so, for a drug that is still taken too.
            "completed" => (State::Unconfirmed, "marked as completed, with no end".into()),
            "aborted" => (State::Past, "stopped".into()),
            "cancelled" => (State::Negated, "cancelled".into()),
            "" => (State::Unconfirmed, "its status is not given".into()),
            other => (State::Unconfirmed, format!("{other:.40}")),
        });
    let mut fact = Fact { detail, date, ends, ..Fact::new(Section::Medications, product(activity), state) };
    if is_earlier && matches!(state, State::Current | State::Unconfirmed) {
        (fact.state, fact.detail) = (State::Unconfirmed, "given during a visit, or taken before it".into());
    }

    if activity.is_negated() {
        let is_any =
            fact.concept.name.is_empty() || fact.concept.code.as_ref().is_some_and(|code| code.code == "410942007");
        (fact.state, fact.denies_all) = (State::Negated, is_any);
        match is_any {
            true => (fact.concept, fact.detail) = (Concept::named("No known medication"), String::new()),
            false => fact.detail = "NOT taken, or not to be given".into(),
        }
    }
    fact.concept = fact.concept.or(|| Concept::named(&activity.child("text").text()));

    let dose = dose(activity);
    fact.dose = dose.clone().unwrap_or_default();
    let is_instruction =
        |inner: &Node| inner.has_template(&["4.20", "4.147"]) || inner.child("code").attribute("code") == "PINSTRUCT";
    let instructions =
        activity.related().map(|(_, inner)| inner).filter(is_instruction).map(|inner| inner.child("text").text());
    let written = [activity.child("text").text()]
        .into_iter()
        .chain(instructions)
        .filter(|text| !words::mentions(&fact.concept.name, text));
    let notes =
        Vec::from_iter([fact.dose.clone()].into_iter().chain(written).chain([labelled("for", reasons(activity))]));
    fact.note(notes);

    match activity.attribute("moodCode") {
        _ if dose.is_none() => reader.doubt(&mut fact, "a medication's schedule"),
        "EVN" | "INT" | "RQO" | "" => {}
        mood => reader.doubt(&mut fact, &format!("the mood {mood:.10}")),
    }
    reader.finish(activity, fact);
}
