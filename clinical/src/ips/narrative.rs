//! What a person reads of a summary. It holds all of the chart's wording, whatever the coded entries can carry.

use maud::{Markup, html};
use serde_json::{Value, json};

use crate::chart::{Chart, Entry, NONE_RECORDED};
use crate::source::listed;

/// A receiver may show one section alone, so each says that there are gaps.
fn section(chart: &Chart, body: Markup) -> Value {
    let div = html! {
        div xmlns="http://www.w3.org/1999/xhtml" {
            @if !chart.notice.is_empty() { p { (chart.notice) } }
            @if !chart.gaps.is_empty() { p { "Not everything could be read. The section Gaps lists what was not." } }
            (body)
        }
    };
    json!({"status": "generated", "div": div.into_string()})
}

fn table<const N: usize>(headings: [&str; N], rows: Vec<[String; N]>) -> Markup {
    html! {
        @if rows.is_empty() { p { (NONE_RECORDED) } } @else {
            table {
                tr { @for heading in headings { th { (heading) } } }
                @for row in rows { tr { @for cell in row { td { (cell) } } } }
            }
        }
    }
}

pub fn gaps(chart: &Chart) -> Value {
    let body = html! {
        p { "A program drew this summary from the documents. No clinician has reviewed it." }
        @if !chart.gaps.is_empty() { ul { @for gap in chart.gaps_in_words() { li { (gap) } } } }
    };
    section(chart, body)
}

pub fn list(chart: &Chart, entries: &[Entry]) -> Value {
    let rows = entries.iter().map(|Entry { name, state, detail, date, sources, .. }| {
        [name.clone(), state.name().into(), detail.clone(), date.clone(), listed(sources)]
    });
    section(chart, table(["What", "State", "Detail", "Date", "Sources"], rows.collect()))
}

pub fn results(chart: &Chart) -> Value {
    let rows = chart.results.iter().map(|test| {
        let best = &test.history[0];
        [test.name.clone(), best.summary(), best.range.clone(), test.remarks(), listed(&best.sources)]
    });
    section(chart, table(["Test", "Latest", "Range", "Remarks", "Sources"], rows.collect()))
}
