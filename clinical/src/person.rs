//! Whom a document says that it is about, and whether that is the enrolled patient.

use medchain_sdk::fold;
use medchain_sdk::identity::Identity;
use serde::{Deserialize, Serialize};

use crate::{date, words};

const MAX_PARTS: usize = 16;
const MAX_CHARS: usize = 200;

/// An empty text is one that the document does not give.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Person {
    /// A former name or an alias is one more.
    pub names: Vec<Name>,
    pub born: String,
    pub ids: Vec<Id>,
}

/// A name that is not written in parts is all in `family`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Name {
    pub given: String,
    pub family: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Id {
    pub system: String,
    pub value: String,
}

/// How a document's person compares with an identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// Nothing speaks against it.
    Same,
    /// As after a marriage or a slip of the pen, but also for a twin.
    Doubtful,
    Another,
}

fn cut(text: &str) -> String {
    format!("{:.MAX_CHARS$}", words::line(text))
}

/// An apostrophe is often left out, and a laboratory may spell `ü` as `ue`.
fn parts(name: &str) -> Vec<String> {
    let spellings = [("'", ""), ("aa", "a"), ("ae", "a"), ("oe", "o"), ("ue", "u")];
    let folded = spellings.iter().fold(fold::name(name), |name, (long, short)| name.replace(long, short));
    folded.split([' ', ',', '.']).filter(|part| !part.is_empty()).map(str::to_owned).collect()
}

/// A part that many family names share says nothing.
fn share_family(one: &[String], other: &[String]) -> bool {
    const PARTICLES: &[&str] =
        &["al", "bin", "da", "de", "del", "den", "der", "di", "dos", "du", "el", "la", "le", "van", "von"];
    one.concat() == other.concat() || one.iter().any(|part| !PARTICLES.contains(&part.as_str()) && other.contains(part))
}

/// The first of either must be among the other's, whole or as an initial.
fn share_given(one: &[String], other: &[String]) -> bool {
    let is_initial = |short: &str, long: &str| short.chars().count() == 1 && long.starts_with(short);
    let (first, second) = (&one[0], &other[0]);
    one.concat() == other.concat()
        || one.contains(second)
        || other.contains(first)
        || is_initial(first, second)
        || is_initial(second, first)
}

impl Name {
    fn text(&self) -> String {
        format!("{} {}", self.given, self.family).trim().into()
    }

    /// How many of its two halves differ.
    fn differences(&self, identity: &Identity) -> usize {
        let [given, family, own_given, own_family] =
            [&self.given, &self.family, &identity.given, &identity.family].map(|name| parts(name));
        let (all, own) = ([&given[..], &family].concat(), [&own_given[..], &own_family].concat());
        let is_swapped = [&family[..], &given].concat().concat() == own.concat();
        if all.concat() == own.concat() || is_swapped {
            return 0;
        }
        // A name in another script cannot be told from a transcription.
        if all.concat().is_ascii() != own.concat().is_ascii() && !all.iter().any(|part| own.contains(part)) {
            return 1;
        }

        if [&given, &family, &own_given, &own_family].iter().any(|half| half.is_empty()) {
            let (short, long) = if all.len() < own.len() { (&all, &own) } else { (&own, &all) };
            return short.iter().filter(|part| !long.contains(part)).count().min(2);
        }
        usize::from(!share_family(&family, &own_family)) + usize::from(!share_given(&given, &own_given))
    }
}

impl Person {
    pub(crate) fn add_name(&mut self, given: &str, family: &str) {
        let name = Name { given: cut(given), family: cut(family) };
        if !parts(&name.text()).is_empty() && self.names.len() < MAX_PARTS {
            self.names.push(name);
        }
    }

    /// A number with no system cannot be compared.
    pub(crate) fn add_id(&mut self, system: &str, value: &str) {
        let id = Id { system: cut(system), value: cut(value) };
        if !id.system.is_empty() && !id.value.is_empty() && self.ids.len() < MAX_PARTS && !self.ids.contains(&id) {
            self.ids.push(id);
        }
    }

    pub fn of(identity: &Identity) -> Self {
        let mut person = Self { born: identity.born.clone(), ..Self::default() };
        person.add_name(&identity.given, &identity.family);
        identity.ids.iter().for_each(|number| person.add_id(&number.system, &number.value));
        person
    }

    /// For a comparison by name and birth date alone.
    pub fn without_numbers(self) -> Self {
        Self { ids: Vec::new(), ..self }
    }

    /// Each of family name, given name, birth date and number that differs counts against them, and a shared number
    /// counts for them. Two against make another person.
    pub fn likeness(&self, identity: &Identity) -> Likeness {
        let names = self.names.iter().map(|name| name.differences(identity)).min().unwrap_or_default();
        let births = usize::from(!date::may_be_same_day(&self.born, &identity.born));

        let pairs = self.ids.iter().flat_map(|id| identity.ids.iter().map(move |own| (id, own)));
        let comparable =
            Vec::from_iter(pairs.filter(|(id, own)| fold::system(&id.system) == fold::system(&own.system)));
        let shares_number = comparable.iter().any(|(id, own)| fold::number(&id.value) == fold::number(&own.value));
        let numbers = usize::from(!comparable.is_empty() && !shares_number);

        match names + births + numbers {
            0 => Likeness::Same,
            against if against < 2 + usize::from(shares_number) => Likeness::Doubtful,
            _ => Likeness::Another,
        }
    }

    pub(crate) fn name(&self) -> String {
        self.names.first().map(Name::text).unwrap_or_default()
    }

    /// Such as `Sample Patient, born 1961-03-09, number 123`.
    pub fn describe(&self) -> String {
        let number = self.ids.first().map(|id| words::labelled("number", &id.value)).unwrap_or_default();
        words::join([self.name(), words::labelled("born", date::day(&self.born)), number], ", ")
    }
}

#[test]
fn the_shared_cases_have_their_likeness() {
    #[derive(Deserialize)]
    struct Case {
        name: String,
        identity: Identity,
        person: Person,
        likeness: String,
    }
    let cases: Vec<Case> = serde_json::from_str(include_str!("../../tests/fixtures/chart/likeness.json")).unwrap();
    for case in cases {
        assert_eq!(
            format!("{:?}", case.person.likeness(&case.identity)).to_lowercase(),
            case.likeness,
            "{}",
            case.name
        );
    }
}
