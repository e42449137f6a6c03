//! The search parameters of DocumentReference. A list with commas needs one of its values, and a repeat needs each.

use medchain_proto::service::VersionItem;
use medchain_sdk::DocumentId;
use medchain_sdk::date::Period;
use medchain_sdk::fhir::json::{items, text};
use medchain_sdk::fhir::{Token, identifiers, split_list, system_name};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::time::rfc3339;
use serde_json::Value;

use super::document::{codings, document_reference, names_category, period};
use crate::Result;
use crate::operations::page::Listed;

type TokenTest = fn(&Token, &Value) -> bool;
type Dated = fn(&VersionItem) -> Option<Period>;

/// How a parameter's value is compared with a document.
#[derive(Clone, Copy)]
pub enum Kind {
    Token(TokenTest),
    Date(Dated),
}

/// The CapabilityStatement is made from this too.
pub const PARAMETERS: &[(&str, Kind)] = &[
    ("_id", Kind::Token(|token, resource| resource["id"] == token.code)),
    ("_lastUpdated", Kind::Date(last_updated)),
    ("category", Kind::Token(has_category)),
    ("date", Kind::Date(period)),
    ("identifier", Kind::Token(has_identifier)),
    ("security-label", Kind::Token(has_label)),
    ("status", Kind::Token(|token, resource| resource["status"] == token.code)),
    ("type", Kind::Token(|token, resource| codings(&resource["type"]).any(|coding| is_coding(token, coding)))),
];
pub const SORTS: [&str; 3] = ["date", "_lastUpdated", "_id"];

fn last_updated(item: &VersionItem) -> Option<Period> {
    Period::parse(&rfc3339(item.anchored_at))
}

/// A code that was stored without a system is found under any.
fn is_coding(token: &Token, coding: &Value) -> bool {
    let systems = token.system.as_deref().filter(|system| !system.is_empty()).zip(text(&coding["system"]));
    let is_system = systems.is_none_or(|(wanted, found)| system_name(wanted).eq_ignore_ascii_case(system_name(found)));
    is_system && if token.code.is_empty() { systems.is_some() } else { coding["code"] == token.code }
}

/// Our own names are found under any system, and in any case.
fn has_category(token: &Token, resource: &Value) -> bool {
    let name = token.code.trim().to_lowercase();
    codings(&resource["category"]).any(|coding| is_coding(token, coding) || names_category(coding, &name))
}

fn has_identifier(token: &Token, resource: &Value) -> bool {
    identifiers(resource).iter().any(|own| token.matches(own.system.as_deref().unwrap_or_default(), &own.code))
}

fn has_label(token: &Token, resource: &Value) -> bool {
    let mut labels = codings(&resource["securityLabel"]).chain(items(&resource["meta"]["security"]));
    labels.any(|coding| is_coding(token, coding))
}

/// One value of a date parameter, such as `ge2026-03`.
struct DateTest {
    prefix: String,
    period: Period,
}

impl DateTest {
    const PREFIXES: [&str; 9] = ["", "eq", "ne", "lt", "le", "gt", "ge", "sa", "eb"];

    fn parse(value: &str) -> Option<Self> {
        let (prefix, date) = value.split_at(value.find(|character: char| character.is_ascii_digit())?);
        // A zone's `+` that was not escaped arrives as a space.
        let period = Period::parse(&date.replace(' ', "+"))?;
        Self::PREFIXES.contains(&prefix).then(|| Self { prefix: prefix.into(), period })
    }

    fn passes(&self, found: &Period) -> bool {
        let (asked, found) = self.period.beside(found);
        let is_within = asked.start <= found.start && found.end <= asked.end;
        let (starts_before, ends_after) = (found.start < asked.start, found.end > asked.end);
        match self.prefix.as_str() {
            "ne" => !is_within,
            "lt" => starts_before,
            "le" => starts_before || is_within,
            "gt" => ends_after,
            "ge" => ends_after || is_within,
            "sa" => found.start >= asked.end,
            "eb" => found.end <= asked.start,
            _ => is_within,
        }
    }
}

enum Criterion {
    Token(TokenTest, Vec<Token>),
    Date(Dated, Vec<DateTest>),
}

/// All that a search asks of a document.
#[derive(Default)]
pub struct Criteria(Vec<Criterion>);

fn invalid(detail: String) -> Problem {
    Code::InvalidRequest.because(detail)
}

impl Criteria {
    pub fn add(&mut self, name: &str, kind: Kind, value: &str) -> Result<()> {
        let values = split_list(value);
        if values.contains(&"") {
            return Err(invalid(format!("the parameter {name:?} has an empty value")));
        }
        self.0.push(match kind {
            Kind::Token(test) => Criterion::Token(test, values.into_iter().map(Token::parse).collect()),
            Kind::Date(dated) => {
                let tests: Option<_> = values.into_iter().map(DateTest::parse).collect();
                let form = "eq, ne, lt, le, gt, ge, sa or eb, then a year, a month, a day or a moment";
                Criterion::Date(dated, tests.ok_or_else(|| invalid(format!("{name} is {form}")))?)
            }
        });
        Ok(())
    }

    /// An altered version may be the one that was looked for, so no criterion hides it.
    pub fn are_met_by(&self, listed: &Listed) -> bool {
        let resource = std::cell::LazyCell::new(|| document_reference(listed, ""));
        let is_met = |criterion: &Criterion| match criterion {
            Criterion::Token(test, tokens) => tokens.iter().any(|token| test(token, &resource)),
            Criterion::Date(dated, tests) => {
                dated(&listed.item).is_some_and(|found| tests.iter().any(|test| test.passes(&found)))
            }
        };
        match listed.item.status.as_str() {
            "erased" => false,
            "integrity_violation" => true,
            _ => self.0.iter().all(is_met),
        }
    }
}

/// The numbers that `_sort` puts the documents in order by. One whose date is none comes last, in either direction.
pub fn order(value: &str) -> Result<impl Fn(&VersionItem) -> Vec<i64> + use<>> {
    let rule = |rule: &str| {
        let (sign, name) = rule.strip_prefix('-').map_or((1, rule), |name| (-1, name));
        let number: fn(&VersionItem) -> Option<i64> = match name {
            "date" => |item| Some((period(item)?.utc().start / 1_000_000) as i64),
            // Heights order the versions of one second too.
            "_lastUpdated" => |item| Some(item.height as i64),
            "_id" => |item| Some(item.document_id.parse::<DocumentId>().ok()?.0 as i64),
            _ => return None,
        };
        Some((sign, number))
    };
    let rules: Option<Vec<_>> = value.split(',').map(rule).collect();
    let rules = rules.filter(|rules| rules.len() <= SORTS.len());
    let rules =
        rules.ok_or_else(|| invalid(format!("_sort takes {}, each perhaps after a minus", SORTS.join(", "))))?;
    Ok(move |item: &VersionItem| {
        rules.iter().map(|(sign, number)| number(item).map_or(i64::MAX, |number| sign * number)).collect()
    })
}

#[test]
fn a_category_is_found_however_its_sender_spaced_it() {
    let resource = serde_json::json!({"category": [{"coding": [{"code": " Imaging "}]}]});
    assert!(has_category(&Token::parse("imaging"), &resource) && !has_category(&Token::parse("billing"), &resource));
}

#[test]
fn a_prefix_compares_whole_periods() {
    let passing = |found| {
        let passes = |prefix: &&str| {
            DateTest::parse(&format!("{prefix}2026-03-02")).unwrap().passes(&Period::parse(found).unwrap())
        };
        Vec::from_iter(DateTest::PREFIXES.into_iter().skip(1).filter(passes)).join(" ")
    };
    assert_eq!(passing("2026-03-02T23:30:00-08:00"), "eq le ge");
    assert_eq!(passing("2026-03-03"), "ne gt ge sa");
    assert_eq!(passing("2025"), "ne lt le eb");
    assert_eq!(passing("2026-03"), "ne lt le gt ge");
}
