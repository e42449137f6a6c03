//! A dosage as one line. The structured parts stand beside its text, since either may say more.

use super::element::Element;
use crate::words::{self, join, labelled};

fn span(repeat: Element, name: &str) -> String {
    join([repeat.text(name), repeat.text(&format!("{name}Max"))], " to ")
}

fn timing(timing: Element) -> String {
    let repeat = timing.at("repeat");
    let list = |holder: Element, name| join(holder.each(name).map(Element::primitive), ", ");
    let parts = [
        timing.names("code"),
        words::frequency(&span(repeat, "frequency"), &span(repeat, "period"), &repeat.text("periodUnit")),
        labelled("on", list(repeat, "dayOfWeek")),
        labelled("at", list(repeat, "timeOfDay")),
        labelled("at", list(timing, "event")),
        labelled("when", list(repeat, "when")),
        labelled("offset", words::quantity(&repeat.text("offset"), "min")),
        labelled("over", words::quantity(&span(repeat, "duration"), &repeat.text("durationUnit"))),
        words::quantity(&span(repeat, "count"), "times in all"),
        labelled("course", repeat.choice("bounds").unwrap_or_default()),
    ];
    join(parts, ", ")
}

/// `None` if an amount in it cannot be shown.
fn one(dosage: Element) -> Option<String> {
    let mut parts = vec![dosage.text("text"), dosage.at("dose").quantity(), labelled("at", dosage.choice("rate")?)];
    for amount in dosage.each("doseAndRate") {
        parts.push(join([amount.names("type"), amount.choice("dose")?, labelled("at", amount.choice("rate")?)], " "));
    }

    let as_needed = match dosage.choice("asNeeded")?.as_str() {
        "" | "false" => String::new(),
        "true" => "as needed".into(),
        reason => format!("as needed for {reason}"),
    };
    parts.extend([
        dosage.names("route"),
        dosage.names("site"),
        dosage.names("method"),
        timing(dosage.at("timing")),
        as_needed,
    ]);
    parts.extend([
        labelled("at most", dosage.at("maxDosePerPeriod").ratio()),
        labelled("at most, each time,", dosage.at("maxDosePerAdministration").quantity()),
        labelled("at most, ever,", dosage.at("maxDosePerLifetime").quantity()),
        dosage.names("additionalInstruction"),
        dosage.text("patientInstruction"),
    ]);
    Some(join(parts, ", "))
}

/// Dosages with the same `sequence` apply together, and the others in turn.
pub fn describe(resource: Element) -> Option<String> {
    let mut dosages = Vec::from_iter(resource.each("dosageInstruction").chain(resource.each("dosage")));
    let step = |dosage: &Element| dosage.text("sequence").parse::<i64>().ok();
    dosages.sort_by_key(step);

    let mut line = String::new();
    for (index, dosage) in dosages.iter().enumerate() {
        if index > 0 {
            line.push_str(if step(&dosages[index - 1]) == step(dosage) { "; and " } else { "; then " });
        }
        line.push_str(&one(*dosage)?);
    }
    Some(line)
}
