//! The chart as one page that needs no network and runs no script. `maud` escapes all text.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Chart, Problem, day};

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #1b2430; max-width: 60rem; margin: 0 auto; padding: 1rem 1.5rem }
h2 { margin-top: 2rem; border-bottom: 2px solid #0b6b6b }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .35rem .75rem .35rem 0; border-bottom: 1px solid #dde3e8; overflow-wrap: anywhere }
.day { white-space: nowrap } .quiet, summary { color: #55616e } summary { cursor: pointer } ul { margin: .25rem 0; padding-left: 1.2rem }
.warning { background: #fdecea; border-left: 4px solid #b3261e; padding: .5rem 1rem }
";

/// `warnings` stand at the top, so that nobody takes a partial chart for the whole.
pub fn page(title: &str, warnings: &[String], body: Markup) -> String {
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
                h1 { (title) }
                @for warning in warnings { p.warning { (warning) } }
                (body)
            }
        }
    };
    page.into_string()
}

fn problems(heading: &str, problems: &[Problem]) -> Markup {
    let mut sorted: Vec<_> = problems.iter().collect();
    sorted.sort_by(|a, b| b.date.cmp(&a.date));
    html! {
        @if !sorted.is_empty() {
            h2 { (heading) }
            table {
                tr { th { "What" } th { "State" } th { "Since" } th { "Source" } }
                @for problem in sorted {
                    tr { td { (problem.name) } td { (problem.status) } td.day { (day(&problem.date)) } td.quiet { (problem.origin) } }
                }
            }
        }
    }
}

impl Chart {
    pub fn sections(&self) -> Markup {
        let results = self.results();
        html! {
            (problems("Allergies", &self.allergies))
            (problems("Conditions", &self.conditions))
            (problems("Medication", &self.medications))
            h2 { "Latest results" }
            @if results.is_empty() { p.quiet { "These documents hold no test results." } } @else {
                table {
                    tr { th { "Test" } th { "Result" } th { "Date" } th { "Source" } }
                    @for kind in &results {
                        @let latest = &kind.history[0];
                        tr {
                            td { (kind.name) }
                            td {
                                strong { (latest.value) }
                                @if kind.history.len() > 1 {
                                    details {
                                        summary { (kind.history.len() - 1) " earlier" }
                                        ul { @for reading in &kind.history[1..] { li { (reading.day()) ": " (reading.value) " " span.quiet { "(" (reading.origin) ")" } } } }
                                    }
                                }
                            }
                            td.day { (latest.day()) }
                            td.quiet { (latest.origin) }
                        }
                    }
                }
            }
        }
    }
}
