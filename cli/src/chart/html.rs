//! The chart as one page that needs no network and runs no script. `maud` escapes all text.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use medchain_clinical::chart::{Chart, Entry, NONE_RECORDED, Reading, Test};
use medchain_clinical::listed;

use super::LISTS_BEFORE_RESULTS;
use crate::identity;

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #1b2430; max-width: 60rem; margin: 0 auto; padding: 1rem 1.5rem }
h2 { margin-top: 2rem; border-bottom: 2px solid #0b6b6b }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .35rem .75rem .35rem 0; border-bottom: 1px solid #dde3e8; overflow-wrap: anywhere }
.day { white-space: nowrap } .quiet, summary { color: #55616e } summary { cursor: pointer } ul { margin: .25rem 0; padding-left: 1.2rem }
.warning { background: #fdecea; border-left: 4px solid #b3261e; padding: .5rem 1rem; overflow-wrap: anywhere }
.notice { background: #fff6e0; border-left: 4px solid #8a6100; padding: .5rem 1rem }
.conflict, .negated, .unconfirmed { color: #b3261e; font-weight: 700; text-transform: uppercase } .source { width: 11rem }
.sheet { table-layout: fixed } .sheet > thead { position: sticky; top: 0; background: #fff }
.sheet > * > tr, .sheet > * > tr > td { border: 0; padding: 0; break-inside: auto }
.patient { margin: 0; padding: .5rem 1rem; background: #e6f2f2; font-weight: 700 }
tr { break-inside: avoid } h2 { break-after: avoid }
@media (max-width: 40rem) { th { display: none } td td { display: block; border: 0; padding: 0 } td tr { display: block; padding: .5rem 0; border-bottom: 1px solid #dde3e8 } }
";

/// `warnings` stand at the top, so that nobody takes a partial chart for the whole.
pub fn page(title: &str, chart: &Chart, warnings: &[String], body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                // A table's head is the one thing that every browser repeats on each printed page.
                table.sheet role="presentation" {
                    thead { tr { td {
                        @for one in &chart.identities { p.patient { (identity::line(one.hospital_id, &one.identity)) } }
                    } } }
                    tbody { tr { td {
                        h1 { (title) }
                        @for warning in warnings { p.warning { (warning) } }
                        (body)
                    } } }
                }
            }
        }
    };
    page.into_string()
}

fn table(heading: &str, columns: [&str; 4], rows: Vec<Markup>) -> Markup {
    html! {
        h2 { (heading) }
        @if rows.is_empty() { p.quiet { (NONE_RECORDED) } } @else {
            table {
                tr { @for column in columns { th { (column) } } }
                @for row in rows { tr { (row) } }
            }
        }
    }
}

fn entry(Entry { name, state, detail, date, sources, .. }: &Entry) -> Markup {
    html! {
        td.day.(state.name()) { (state.name()) }
        td { strong { (name) } @if !detail.is_empty() { br; (detail) } }
        td.day { @if date.is_empty() { "undated" } @else { (date.get(..10).unwrap_or(date)) } }
        td.quiet.source { (listed(sources)) }
    }
}

fn qualifiers(reading: &Reading) -> Markup {
    html! {
        @if !reading.flag.is_empty() { ", " strong { (reading.flag) } }
        @if !reading.range.is_empty() { span.quiet { "; range " (reading.range) } }
    }
}

fn test(test: &Test) -> Markup {
    let (best, others, remarks) = (&test.history[0], &test.history[1..], test.remarks());
    html! {
        td { (test.name) }
        td {
            strong { (best.shown()) } (qualifiers(best))
            @if !remarks.is_empty() { br; (remarks) }
            @if !others.is_empty() {
                details {
                    summary { (others.len()) " more" }
                    ul { @for reading in others { li {
                        (reading.day()) ": " (reading.shown()) (qualifiers(reading)) " " (reading.note) " "
                        span.quiet { "(" (listed(&reading.sources)) ")" }
                    } } }
                }
            }
        }
        td.day { (best.day()) }
        td.quiet.source { (listed(&best.sources)) }
    }
}

pub fn sections(chart: &Chart) -> Markup {
    let list = |(heading, entries): (_, &[Entry])| {
        table(heading, ["State", "What", "Date", "Source"], entries.iter().map(entry).collect())
    };
    let mut tables = Vec::from(chart.lists().map(list));
    let results = chart.results.iter().map(test).collect();
    tables.insert(LISTS_BEFORE_RESULTS, table("Results", ["Test", "Latest", "Date", "Source"], results));

    html! {
        @if !chart.notice.is_empty() { p.notice { (chart.notice) } }
        @if !chart.gaps.is_empty() {
            div.warning {
                strong { "Gaps: what this chart does not hold" }
                ul { @for gap in chart.gaps_in_words() { li { (gap) } } }
            }
        }
        @for table in tables { (table) }
    }
}
