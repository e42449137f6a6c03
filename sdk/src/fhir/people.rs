//! Identities as FHIR has them, and the ways in which a request names a patient by a number.

use serde_json::{Value, json};

use super::json::{items, text, without_blanks};
use super::{Parameters, Token, ours};
use crate::digest::Salt;
use crate::identity::{Identity, Number, Search};
use crate::request::Operation;
use crate::{Invalid, PatientId};

/// FHIR's systems are URIs, and a hospital may have enrolled a bare OID or a local name.
const LOCAL_SYSTEM: &str = "urn:medchain:number:";

fn system_uri(system: &str) -> String {
    if system.contains(':') && !system.contains(' ') {
        system.into()
    } else if system.contains('.') && system.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        format!("urn:oid:{system}")
    } else {
        LOCAL_SYSTEM.to_owned() + &String::from_iter(form_urlencoded::byte_serialize(system.as_bytes()))
    }
}

fn number(system: &str, value: &str) -> Result<Number, Invalid> {
    let local = system.strip_prefix(LOCAL_SYSTEM).and_then(|name| form_urlencoded::parse(name.as_bytes()).next());
    Number::new(local.as_ref().map_or(system, |(name, _)| name), value)
}

pub fn address(address: &str) -> Value {
    json!({"system": ours::ADDRESS, "value": address})
}

/// With no ID.
pub fn patient(identity: &Identity) -> Value {
    let Identity { given, family, born, sex, ids } = identity;
    let identifier = |number: &Number| json!({"system": system_uri(&number.system), "value": number.value});
    without_blanks(json!({
        "resourceType": "Patient",
        "identifier": Vec::from_iter(ids.iter().map(identifier)),
        "name": [{"text": identity.name(), "family": family, "given": Vec::from_iter(given.split(' '))}],
        "gender": sex,
        "birthDate": born,
    }))
}

/// Whom a request is about.
#[derive(Debug, PartialEq)]
pub enum Wanted {
    Record(PatientId),
    Found(Search),
}

impl Wanted {
    /// From a search's `SYSTEM|VALUE`.
    pub fn by_identifier(written: &str) -> Result<Self, Invalid> {
        if super::split_list(written).len() > 1 {
            return Err(Invalid::new("a patient is looked up by one identifier at a time"));
        }
        match Token::parse(written) {
            Token { system: Some(system), code } if system == ours::ADDRESS => code.parse().map(Self::Record),
            Token { system, code } => Ok(Self::Found(Search::Number(number(&system.unwrap_or_default(), &code)?))),
        }
    }

    /// What to sign. Only a search needs a salt.
    pub fn operation<E>(&self, salt: impl FnOnce() -> Result<Salt, E>) -> Result<Operation, E> {
        Ok(match self {
            Self::Record(patient) => Operation::ReadIdentity { patient: *patient },
            Self::Found(search) => Operation::FindPatient { content_hash: salt()?.hash(&search.to_bytes()) },
        })
    }

    /// From the parameters of a `Patient` search. Nothing else can be asked, so that nobody can browse.
    pub fn by_parameters(query: &Parameters) -> Result<Self, Invalid> {
        let mut asked = Vec::from_iter(query.iter().map(|(name, value)| (name.as_str(), value.as_str())));
        asked.retain(|(name, _)| !["_format", "_pretty", "_count"].contains(name));
        asked.sort_unstable();
        match asked[..] {
            [("_id", id)] => id.parse().map(Self::Record),
            [("identifier", identifier)] => Self::by_identifier(identifier),
            [("birthdate", born), ("family" | "family:exact", family)] => {
                Search::person(family, born.strip_prefix("eq").unwrap_or(born)).map(Self::Found)
            }
            _ => Err(Invalid::new("a Patient is found by `identifier`, by `family` with `birthdate`, or by `_id`")),
        }
    }
}

/// The `Patient` that one of the resource's references points to: an entry of its bundle, or one that it contains.
pub fn referred<'a>(reference: &Value, resource: &'a Value, entries: &'a [Value]) -> Option<&'a Value> {
    let reference = text(&reference["reference"])?;
    let has_id = |patient: &Value, prefix| reference.strip_prefix(prefix).is_some_and(|id| patient["id"] == id);
    let listed = entries.iter().filter(|entry| entry["fullUrl"] == reference || has_id(&entry["resource"], "Patient/"));
    let contained = items(&resource["contained"]).filter(|one| has_id(one, "#"));
    listed.map(|entry| &entry["resource"]).chain(contained).find(|one| one["resourceType"] == "Patient")
}

/// The numbers among a `Patient`'s identifiers, or in a reference's one.
pub fn numbers(identifiers: &Value) -> Vec<Number> {
    let all = items(identifiers).chain([identifiers]).filter(|identifier| identifier["system"] != ours::ADDRESS);
    all.filter_map(|identifier| number(text(&identifier["system"])?, text(&identifier["value"])?).ok()).collect()
}

#[test]
fn a_number_goes_out_under_a_uri_and_comes_back_the_same() {
    for system in ["http://hospital.example/mrn", "2.999.1", "Ward list=A&B"] {
        let own = Number::new(system, "12-3").unwrap();
        let resource = patient(&Identity::new("Sample", "", "1961", "", std::slice::from_ref(&own)).unwrap());
        assert!(text(&resource["identifier"][0]["system"]).is_some_and(|uri| uri.contains(':') && !uri.contains(' ')));
        assert_eq!(numbers(&resource["identifier"])[0].folded(), own.folded());
    }
}

#[test]
fn a_search_that_would_browse_is_refused() {
    let wanted = |query: &str| Wanted::by_parameters(&super::parameters(query.as_bytes()));
    assert_eq!(wanted("family=A&birthdate=eq1961&_count=5"), Ok(Wanted::Found(Search::person("A", "1961").unwrap())));
    for query in ["", "family=A", "identifier=s|", "identifier=1", "identifier=s|1,s|2", "family=A&birthdate=gt1961"] {
        assert!(wanted(query).is_err(), "{query}");
    }
}
