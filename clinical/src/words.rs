//! The wording that all formats share.

/// One line, with single spaces.
pub fn line(text: &str) -> String {
    // XML can hold neither of the last two.
    let words = text
        .split(|c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'))
        .filter(|word| !word.is_empty());
    Vec::from_iter(words).join(" ")
}

/// The parts that are not empty, each once.
pub fn join<T: AsRef<str>>(parts: impl IntoIterator<Item = T>, between: &str) -> String {
    let (mut seen, mut kept) = (std::collections::BTreeSet::new(), Vec::new());
    for part in parts.into_iter().map(|part| line(part.as_ref())) {
        if !part.is_empty() && seen.insert(part.clone()) {
            kept.push(part);
        }
    }
    kept.join(between)
}

/// The first that is not empty.
pub fn first<T: AsRef<str>>(choices: impl IntoIterator<Item = T>) -> String {
    choices.into_iter().map(|choice| line(choice.as_ref())).find(|choice| !choice.is_empty()).unwrap_or_default()
}

/// Empty if the text is.
pub fn labelled(label: &str, text: impl AsRef<str>) -> String {
    if text.as_ref().trim().is_empty() { String::new() } else { format!("{label} {}", text.as_ref()) }
}

pub fn mentions(text: &str, part: &str) -> bool {
    text.to_lowercase().contains(&part.to_lowercase())
}

/// A number as it was written, with its unit. UCUM's `1` is no unit.
pub fn quantity(number: &str, unit: &str) -> String {
    if number.is_empty() || matches!(unit, "" | "1") { number.into() } else { format!("{number} {unit}") }
}

pub fn range(low: &str, high: &str) -> String {
    match (low, high) {
        ("", "") => String::new(),
        ("", high) => format!("up to {high}"),
        (low, "") => format!("{low} or more"),
        (low, high) => match (low.split_once(' '), high.split_once(' ')) {
            (Some((number, unit)), Some((_, same))) if unit == same => format!("{number} to {high}"),
            _ => format!("{low} to {high}"),
        },
    }
}

/// Such as `once a week` or `2 times every 3 days`.
pub fn frequency(times: &str, period: &str, unit: &str) -> String {
    let unit = match unit {
        "s" => "second",
        "min" => "minute",
        "h" => "hour",
        "d" => "day",
        "wk" => "week",
        "mo" => "month",
        "a" => "year",
        "" => "(no unit given)",
        other => other,
    };
    let is_one = |number: &str| number.parse() == Ok(1.0);
    let often = if is_one(times) { "once".into() } else { quantity(times, "times") };
    match (period, is_one(period)) {
        ("", _) => often,
        (_, true) if times.is_empty() || unit == "hour" => join([often, format!("every {unit}")], " "),
        (_, true) => format!("{often} a {unit}"),
        _ if is_one(times) => format!("every {period} {unit}s"),
        _ => join([often, format!("every {period} {unit}s")], " "),
    }
}

/// HL7's interpretation codes, which v2, CDA and FHIR share.
const FLAGS: &[(&str, &str)] = &[
    ("N", "normal"),
    ("A", "abnormal"),
    ("AA", "critically abnormal"),
    ("H", "high"),
    ("HH", "critically high"),
    ("HU", "significantly high"),
    ("L", "low"),
    ("LL", "critically low"),
    ("LU", "significantly low"),
    ("<", "below the scale"),
    (">", "above the scale"),
    ("B", "better"),
    ("W", "worse"),
    ("U", "significantly up"),
    ("D", "significantly down"),
    ("POS", "positive"),
    ("NEG", "negative"),
    ("DET", "detected"),
    ("ND", "not detected"),
    ("S", "susceptible"),
    ("I", "intermediate"),
    ("R", "resistant"),
];

pub fn flag(code: &str) -> Option<&'static str> {
    FLAGS.iter().find(|(known, _)| *known == code).map(|(_, words)| *words)
}

/// The reverse of `flag`.
pub fn flag_code(words: &str) -> Option<&'static str> {
    FLAGS.iter().find(|(_, known)| *known == words).map(|(code, _)| *code)
}

#[test]
fn a_frequency_keeps_its_period_and_assumes_none() {
    let said =
        [("1", "1", "wk"), ("2", "1.0", "d"), ("", "12", "h"), ("1", "4 to 6", "h"), ("3", "", ""), ("1", "1", "")];
    assert_eq!(
        said.map(|(times, period, unit)| frequency(times, period, unit)),
        ["once a week", "2 times a day", "every 12 hours", "every 4 to 6 hours", "3 times", "once a (no unit given)"]
    );
}

#[test]
fn a_range_names_both_units_unless_they_are_the_same() {
    assert_eq!(
        [range("12 g/dL", "16 g/dL"), range("500 mg", "1 g"), range("", "5")],
        ["12 to 16 g/dL", "500 mg to 1 g", "up to 5"]
    );
}
