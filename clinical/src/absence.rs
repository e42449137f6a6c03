//! The codes and words that stand for "none known", and those for "nobody asked".

use crate::fact::{Concept, Fact, Section, State};

/// Words that add nothing to "no allergies".
const FILLERS: &[&str] =
    &["known", "active", "current", "the", "patient", "has", "history", "of", "or", "and", "intolerances", "situation"];
const NOT_ASKED: &[&str] = &["unable to assess", "not assessed", "no information", "not available", "not asked"];

#[derive(Debug, PartialEq)]
pub enum Absence {
    /// Nothing in its section, or nothing of this category of allergy.
    Of(&'static str),
    OfOne(String),
    Unknown,
}

fn by_code(code: &str) -> Option<Absence> {
    Some(match code {
        "409137002" | "no-known-medication-allergies" => Absence::Of("medication"),
        "429625007" | "no-known-food-allergies" => Absence::Of("food"),
        "428607008" | "no-known-environmental-allergies" => Absence::Of("environment"),
        "716186003" | "160244002" | "787481004" | "160245001" => Absence::Of(""),
        "no-known-allergies" | "no-known-medications" | "no-known-problems" => Absence::Of(""),
        _ if code.starts_with("no-") && code.ends_with("-info") => Absence::Unknown,
        _ => return None,
    })
}

/// Only if the words say nothing else: "no known allergies but penicillin" is none of these.
fn by_words(section: Section, name: &str) -> Option<Absence> {
    let name = name.to_lowercase();
    let nouns: &[_] = match section {
        Section::Allergies => &["allergy", "allergies"],
        Section::Medications => &["medication", "medications", "meds", "drugs"],
        Section::Problems => &["problem", "problems"],
        _ => return None,
    };
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty() && !FILLERS.contains(word));
    let mut words = Vec::from_iter(words);
    if NOT_ASKED.iter().any(|phrase| name.ends_with(phrase)) && words.len() <= 4 {
        return Some(Absence::Unknown);
    }

    // As in `No Known Drug Allergies (NKDA)`.
    if words.len() > 1 && words.last().is_some_and(|last| ["nka", "nkda", "nkfa", "nkma"].contains(last)) {
        words.pop();
    }
    let kind = match (section, &words[..]) {
        (_, ["none"]) | (Section::Allergies, ["nka"]) => "",
        (_, ["no", noun]) if nouns.contains(noun) => "",
        (Section::Allergies, ["nkda" | "nkma"]) => "drug",
        (Section::Allergies, ["nkfa"]) => "food",
        (Section::Allergies, ["no", kind, noun]) if nouns.contains(noun) && !["other", "new"].contains(kind) => kind,
        _ => return None,
    };
    Some(match kind {
        "" => Absence::Of(""),
        "drug" | "medication" => Absence::Of("medication"),
        "food" => Absence::Of("food"),
        "environmental" => Absence::Of("environment"),
        substance => Absence::OfOne(substance.into()),
    })
}

pub fn of(section: Section, concept: &Concept) -> Option<Absence> {
    concept.code.as_ref().and_then(|code| by_code(&code.code)).or_else(|| by_words(section, &concept.name))
}

/// True if the fact says only that nothing is known.
pub fn mark(fact: &mut Fact) -> bool {
    match (of(fact.section, &fact.concept), fact.state) {
        (None, _) | (_, State::Past) => {}
        (Some(Absence::Unknown), _) => return true,
        // "No known allergy" that is itself refuted denies nothing.
        (_, State::Negated) => fact.doubt("refuted"),
        (Some(Absence::Of(category)), _) => {
            (fact.state, fact.denies_all, fact.category) = (State::Negated, true, category.into())
        }
        (Some(Absence::OfOne(substance)), _) => {
            let written = std::mem::replace(&mut fact.concept, Concept::named(&substance)).name;
            fact.state = State::Negated;
            fact.note([written]);
        }
    }
    false
}

#[test]
fn only_words_that_say_nothing_else_are_an_absence() {
    for (name, absence) in [
        ("No Known Drug Allergies (NKDA)", Some(Absence::Of("medication"))),
        ("The patient has no known allergies.", Some(Absence::Of(""))),
        ("No known latex allergy", Some(Absence::OfOne("latex".into()))),
        ("Unable to assess", Some(Absence::Unknown)),
        ("No known drug allergies except penicillin", None),
        ("No other allergies", None),
        ("Penicillin", None),
    ] {
        assert_eq!(by_words(Section::Allergies, name), absence, "{name}");
    }
}
