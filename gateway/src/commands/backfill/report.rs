//! What became of each file.

use medchain_clinical::Label;
use serde::Serialize;

use crate::commands::held::print;
use crate::spool::{Reason, State, Token};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Filed,
    FiledBefore,
    /// In a dry run: it would be filed, if its patient is enrolled and has granted the gateway.
    Ready,
    Waiting,
    Held,
    Skipped,
}

const WORDS: [(Outcome, &str); 6] = [
    (Outcome::Filed, "filed"),
    (Outcome::FiledBefore, "filed before"),
    (Outcome::Ready, "ready"),
    (Outcome::Waiting, "waiting"),
    (Outcome::Held, "held"),
    (Outcome::Skipped, "skipped"),
];

/// One document of a file, or a file that gave none.
#[derive(Serialize)]
pub struct Line {
    pub file: String,
    /// Its control ID, UID or document ID.
    pub reference: String,
    pub title: String,
    pub outcome: Outcome,
    pub detail: String,
    #[serde(skip)]
    pub fingerprint: Token,
}

impl Line {
    pub fn waiting(file: &str, label: &Label, fingerprint: Token) -> Self {
        let (reference, title) = (label.reference.clone(), label.title.clone());
        Self { reference, title, outcome: Outcome::Waiting, fingerprint, ..Self::skipped(file, String::new()) }
    }

    pub fn skipped(file: &str, detail: String) -> Self {
        let (reference, title, fingerprint) = Default::default();
        Self { file: file.into(), reference, title, outcome: Outcome::Skipped, detail, fingerprint }
    }

    pub fn hold(&mut self, reason: Reason) {
        (self.outcome, self.detail) = (Outcome::Held, format!("{}: {}", reason.name(), reason.words()));
    }

    /// `filed` is what to call one that is in the record.
    pub fn update(&mut self, state: Option<State>, filed: Outcome) {
        match state {
            Some(State::Filed(place)) => (self.outcome, self.detail) = (filed, place),
            Some(State::Held(reason)) => self.hold(reason),
            Some(State::Waiting) => self.outcome = Outcome::Waiting,
            None => (self.outcome, self.detail) = (Outcome::Skipped, "an operator has discarded it".into()),
        }
    }
}

/// As text, only what needs a look is listed.
pub fn print_report(lines: &[Line], json: bool) {
    let counts = WORDS.map(|(outcome, word)| (word, lines.iter().filter(|line| line.outcome == outcome).count()));
    if json {
        let counts = serde_json::Map::from_iter(counts.map(|(word, count)| (word.replace(' ', "_"), count.into())));
        return print([serde_json::json!({"counts": counts, "items": lines}).to_string()]);
    }

    for (outcome, word) in [(Outcome::Skipped, "skipped"), (Outcome::Held, "held")] {
        let listed = lines.iter().filter(|line| line.outcome == outcome);
        print(listed.map(|Line { file, reference, detail, .. }| match reference.as_str() {
            "" => format!("{word} {file}: {detail}"),
            _ => format!("{word} {file} ({reference}): {detail}"),
        }));
    }
    let counted =
        Vec::from_iter(counts.iter().filter(|(_, count)| *count > 0).map(|(word, count)| format!("{count} {word}")));
    print([if counted.is_empty() { "The folder has no files.".into() } else { counted.join(", ") + "." }]);
}
