use super::concerns::negate;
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
    Some(match if period.exists() { "PIVL_TS" } else { time.data_type() } {
        // An exclusion, or a frequency in place of a period.
        _ if time.attribute("operator") == "E" || time.child("frequency").exists() => return None,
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
        // Some systems put an empty one into every entry.
        parts.push(match first([condition.values(), condition.child("text").text()]) {
            reason if reason.is_empty() => "perhaps as needed".into(),
            reason => format!("as needed for {reason}"),
        });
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
    let status = activity.child("statusCode").attribute("code");
    let observed = observed_state(activity).map(|observed| match (observed.0, status) {
        (State::Current, "aborted" | "cancelled" | "suspended") => {
            (State::Unconfirmed, format!("marked both as active and as {status}"))
        }
        _ => observed,
    });
    let (state, detail) = observed.unwrap_or_else(|| match status {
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

    fact.concept = fact.concept.or(|| Concept::named(&activity.child("text").text()));
    if activity.is_negated() {
        // That nothing was given during a visit says nothing of what is taken.
        if is_earlier && product(activity).name.is_empty() {
            return;
        }
        negate(&mut fact, "NOT taken, or not to be given");
    }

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
    if fact.dose.is_empty() && !activity.is_negated() {
        let row = activity.rows_referred_to().next().map(Node::excerpt).unwrap_or_default();
        if !words::mentions(&fact.detail, &row) && !words::mentions(&fact.concept.name, &row) {
            fact.note([labelled("listed as:", row)]);
        }
    }

    match activity.attribute("moodCode") {
        _ if dose.is_none() => reader.doubt(&mut fact, "a medication's schedule"),
        "EVN" | "INT" | "RQO" | "" => {}
        mood => reader.doubt(&mut fact, &format!("the mood {mood:.10}")),
    }
    reader.finish(activity, fact);
}
