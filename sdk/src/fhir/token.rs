//! Search tokens, and the identifiers that they find.

use serde_json::Value;

use super::json::{items, text};
use super::parameters;
use crate::Invalid;

/// Splits at each `separator` that has no backslash before it. The parts keep their backslashes.
fn split_unescaped(value: &str, separator: char) -> Vec<&str> {
    let mut is_escaped = false;
    let is_split = |character| {
        let was_escaped = is_escaped;
        is_escaped = !was_escaped && character == '\\';
        !was_escaped && character == separator
    };
    value.split(is_split).collect()
}

fn unescaped(value: &str) -> String {
    let (mut characters, mut plain) = (value.chars(), String::new());
    while let Some(character) = characters.next() {
        plain.push(if character == '\\' { characters.next().unwrap_or(character) } else { character });
    }
    plain
}

/// The alternatives of one parameter's value.
pub fn split_list(value: &str) -> Vec<&str> {
    split_unescaped(value, ',')
}

/// `code`, `system|code`, `|code` or `system|`. It also stands for an identifier, whose value is the code.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token {
    /// `None` is any system, and an empty one is none.
    pub system: Option<String>,
    /// An empty one is any code.
    pub code: String,
}

impl Token {
    pub fn parse(value: &str) -> Self {
        match split_unescaped(value, '|')[..] {
            [system, _, ..] => Self { system: Some(unescaped(system)), code: unescaped(&value[system.len() + 1..]) },
            _ => Self { system: None, code: unescaped(value) },
        }
    }

    /// `None` if it has no value.
    pub fn of_identifier(identifier: &Value) -> Option<Self> {
        let system = Some(text(&identifier["system"]).unwrap_or_default().to_owned());
        Some(Self { system, code: text(&identifier["value"])?.to_owned() })
    }

    pub fn matches(&self, system: &str, code: &str) -> bool {
        self.system.as_ref().is_none_or(|wanted| wanted == system) && (self.code.is_empty() || self.code == code)
    }

    /// The identifiers of an `If-None-Exist`, any of which would do. The search is always within the subject's record.
    pub fn of_condition(condition: &str, subject: crate::PatientId) -> Result<Vec<Self>, Invalid> {
        let query = condition.split_once("DocumentReference?").map_or(condition, |(_, query)| query);
        let mut asked = parameters(query.trim_start_matches('?').as_bytes());
        asked.retain(|(name, value)| {
            !["patient", "subject"].contains(&name.as_str()) || super::patient(value) != Ok(subject)
        });
        let tokens = match asked.as_slice() {
            [(name, value)] if name == "identifier" => split_list(value).into_iter().map(Self::parse).collect(),
            _ => Vec::new(),
        };
        let is_usable = !tokens.is_empty() && tokens.iter().all(|token| !token.code.is_empty());
        is_usable.then_some(tokens).ok_or_else(|| {
            Invalid::new(
                "a write's If-None-Exist or URL takes one `identifier` with a value, and besides it only the document's own `patient`",
            )
        })
    }
}

impl std::fmt::Display for Token {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let escaped = |text: &str| text.replace('\\', "\\\\").replace('|', "\\|").replace(',', "\\,");
        match &self.system {
            Some(system) => write!(f, "{}|{}", escaped(system), escaped(&self.code)),
            None => f.write_str(&escaped(&self.code)),
        }
    }
}

/// All of a DocumentReference's, the master identifier first.
pub fn identifiers(resource: &Value) -> Vec<Token> {
    let all = [&resource["masterIdentifier"]].into_iter().chain(items(&resource["identifier"]));
    all.filter_map(Token::of_identifier).collect()
}

/// Those that together tell this document from all others: its master identifier or, with none, all that it has.
pub fn naming_identifiers(resource: &Value) -> Vec<Token> {
    Token::of_identifier(&resource["masterIdentifier"]).map_or_else(|| identifiers(resource), |master| vec![master])
}

#[test]
fn a_backslash_takes_the_meaning_from_a_comma_or_a_bar() {
    let tokens: Vec<_> = split_list(r"a\,b,s|c\|d,|e,s|,x\\,y").into_iter().map(Token::parse).collect();
    let parts: Vec<_> = tokens.iter().map(|token| (token.system.as_deref(), token.code.as_str())).collect();
    assert_eq!(
        parts,
        [(None, "a,b"), (Some("s"), "c|d"), (Some(""), "e"), (Some("s"), ""), (None, r"x\"), (None, "y")]
    );
    assert!(tokens.iter().all(|token| Token::parse(&token.to_string()) == *token));
}
