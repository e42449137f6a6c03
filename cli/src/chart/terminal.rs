//! The chart as lines of text. A fact stays on one line with its state, so that a search shows both.

use medchain_clinical::chart::{Chart, Entry, NONE_RECORDED, Test};
use medchain_clinical::{State, listed};

use super::LISTS_BEFORE_RESULTS;
use crate::identity;

const OTHER_READINGS: usize = 3;

fn section(heading: &str, lines: impl IntoIterator<Item = String>) -> String {
    let lines = Vec::from_iter(lines.into_iter().map(|line| format!("  {line}")));
    let body = if lines.is_empty() { format!("  {NONE_RECORDED}") } else { lines.join("\n") };
    format!("{}\n{body}", heading.to_uppercase())
}

fn entry(Entry { name, state, detail, date, sources, .. }: &Entry) -> String {
    let state = match state {
        State::Current | State::Past => state.name().into(),
        _ => state.name().to_uppercase(),
    };
    let detail = if detail.is_empty() { String::new() } else { format!(": {detail}") };
    let day = if date.is_empty() { "undated" } else { date.get(..10).unwrap_or(date) };
    format!("{state:<11}  {name}{detail} ({day})  [{}]", listed(sources))
}

fn test(test: &Test) -> Vec<String> {
    let (best, others) = (&test.history[0], &test.history[1..]);
    let range = if best.range.is_empty() { String::new() } else { format!("; range {}", best.range) };
    let mut lines = vec![format!("{}: {}{range}  [{}]", test.name, best.summary(), listed(&best.sources))];
    lines.extend(Some(test.remarks()).filter(|remarks| !remarks.is_empty()).map(|remarks| format!("    {remarks}")));

    if !others.is_empty() {
        let mut named = Vec::from_iter(others.iter().take(OTHER_READINGS).map(|reading| reading.summary()));
        named.extend((others.len() > OTHER_READINGS).then(|| format!("and {} more", others.len() - OTHER_READINGS)));
        lines.push(format!("    others: {}", named.join("; ")));
    }
    lines
}

pub fn text(chart: &Chart) -> String {
    let mut parts = Vec::from_iter(chart.lists().map(|(heading, list)| section(heading, list.iter().map(entry))));
    parts.insert(LISTS_BEFORE_RESULTS, section("Results", chart.results.iter().flat_map(test)));
    if !chart.gaps.is_empty() {
        parts.insert(0, section("Gaps: what this chart does not hold", chart.gaps_in_words()));
    }
    if !chart.notice.is_empty() {
        parts.insert(0, chart.notice.into());
    }
    if !chart.identities.is_empty() {
        let lines = chart.identities.iter().map(|one| identity::line(one.hospital_id, &one.identity));
        parts.insert(0, Vec::from_iter(lines).join("\n"));
    }
    parts.join("\n\n")
}
