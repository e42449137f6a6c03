//! The elements of a DocumentReference and their shapes. One that has another shape would be misread, so it is refused.

use serde_json::Value;

use super::json::{is_forbidden, text};
use crate::Invalid;
use crate::date::Period;

type Members = &'static [(&'static str, Shape)];

#[derive(Clone, Copy)]
enum Shape {
    Text,
    OneOf(&'static [&'static str]),
    Date,
    Count,
    Flag,
    /// An object that is kept, and that nothing here reads.
    Opaque,
    /// These members, and those that every element may have.
    Object(Members),
    List(&'static Shape),
}

use Shape::*;

const OF_EVERY_ELEMENT: Members = &[("id", Text), ("extension", List(&Opaque))];
const CODING: Shape =
    Object(&[("system", Text), ("version", Text), ("code", Text), ("display", Text), ("userSelected", Flag)]);
const CONCEPT: Shape = Object(&[("coding", List(&CODING)), ("text", Text)]);
const IDENTIFIER: Shape = Object(&[
    ("use", Text),
    ("type", CONCEPT),
    ("system", Text),
    ("value", Text),
    ("period", Opaque),
    ("assigner", Opaque),
]);
const REFERENCE: Shape = Object(&[("reference", Text), ("type", Text), ("identifier", IDENTIFIER), ("display", Text)]);
const META: Shape = Object(&[
    ("versionId", Text),
    ("lastUpdated", Text),
    ("source", Text),
    ("profile", List(&Text)),
    ("security", List(&CODING)),
    ("tag", List(&CODING)),
]);
const ATTACHMENT: Shape = Object(&[
    ("contentType", Text),
    ("language", Text),
    ("data", Text),
    ("url", Text),
    ("size", Count),
    ("hash", Text),
    ("title", Text),
    ("creation", Date),
]);
const CONTEXT: Shape = Object(&[
    ("encounter", List(&REFERENCE)),
    ("event", List(&CONCEPT)),
    ("period", Object(&[("start", Date), ("end", Date)])),
    ("facilityType", CONCEPT),
    ("practiceSetting", CONCEPT),
    ("sourcePatientInfo", REFERENCE),
    ("related", List(&REFERENCE)),
]);
const RELATION: Shape =
    Object(&[("code", OneOf(&["replaces", "transforms", "signs", "appends"])), ("target", REFERENCE)]);
const DOCUMENT_REFERENCE: Shape = Object(&[
    ("resourceType", Text),
    ("meta", META),
    ("language", Text),
    ("text", Opaque),
    ("contained", List(&Opaque)),
    ("masterIdentifier", IDENTIFIER),
    ("identifier", List(&IDENTIFIER)),
    ("status", OneOf(&["current", "superseded", "entered-in-error"])),
    ("docStatus", OneOf(&["preliminary", "final", "amended", "entered-in-error"])),
    ("type", CONCEPT),
    ("category", List(&CONCEPT)),
    ("subject", REFERENCE),
    ("date", Date),
    ("author", List(&REFERENCE)),
    ("authenticator", REFERENCE),
    ("custodian", REFERENCE),
    ("relatesTo", List(&RELATION)),
    ("description", Text),
    ("securityLabel", List(&CONCEPT)),
    ("content", List(&Object(&[("attachment", ATTACHMENT), ("format", CODING)]))),
    ("context", CONTEXT),
]);
const BINARY: Shape = Object(&[
    ("resourceType", Text),
    ("meta", META),
    ("language", Text),
    ("contentType", Text),
    ("securityContext", REFERENCE),
    ("data", Text),
]);

fn member(path: &str, name: &str) -> String {
    format!("{path}.{:.64}", name)
}

fn require(shape: Shape, value: &Value, path: &str) -> Result<(), Invalid> {
    let (fits, wanted) = match (shape, value) {
        (_, Value::Null) => return Ok(()),
        (List(item), Value::Array(items)) => {
            return (0..).zip(items).try_for_each(|(at, value)| require(*item, value, &format!("{path}[{at}]")));
        }
        (Object(known), Value::Object(members)) => {
            return members.iter().try_for_each(|(name, value)| {
                let (bare, path) = (name.trim_start_matches('_'), member(path, name));
                match known.iter().chain(OF_EVERY_ELEMENT).find(|(known, _)| *known == bare) {
                    Some((_, shape)) if bare == name => require(*shape, value, &path),
                    // A primitive's extensions.
                    Some((_, Text | OneOf(_) | Date | Count | Flag | List(Text))) => Ok(()),
                    _ => Err(Invalid(format!("{path} is no element of FHIR R4"))),
                }
            });
        }
        (List(_), _) => (false, "a list".into()),
        (Object(_) | Opaque, _) => (value.is_object(), "an object".into()),
        (Text, _) => (text(value).is_some(), "text".into()),
        (Count, _) => (value.is_u64(), "a whole number".into()),
        (Flag, _) => (value.is_boolean(), "true or false".into()),
        (OneOf(codes), _) => {
            (text(value).is_some_and(|code| codes.contains(&code)), format!("one of {}", codes.join(", ")))
        }
        (Date, _) => (
            text(value).and_then(Period::parse_strictly).is_some(),
            "a date such as 2026-01-15, or a moment such as 2026-01-15T10:30:00+01:00".into(),
        ),
    };
    fits.then_some(()).ok_or_else(|| Invalid(format!("{path} must be {wanted}")))
}

/// Refuses, at any depth, what changes the meaning in a way that this server cannot know, and text that FHIR forbids.
pub(super) fn require_understood(value: &Value, path: &str) -> Result<(), Invalid> {
    match value {
        Value::String(text) if text.contains(is_forbidden) => Err(Invalid(format!("{path} holds a control character"))),
        Value::Array(items) => {
            (0..).zip(items).try_for_each(|(at, item)| require_understood(item, &format!("{path}[{at}]")))
        }
        Value::Object(members) => members.iter().try_for_each(|(name, value)| {
            let path = member(path, name);
            if ["modifierExtension", "implicitRules"].contains(&name.as_str()) {
                return Err(Invalid(format!("{path} changes the meaning in a way that this server does not know")));
            }
            require_understood(value, &path)
        }),
        _ => Ok(()),
    }
}

pub(super) fn require_document_reference(resource: &Value) -> Result<(), Invalid> {
    if resource["resourceType"] != "DocumentReference" {
        return Err(Invalid::new("resourceType must be DocumentReference"));
    }
    require_understood(resource, "DocumentReference")?;
    require(DOCUMENT_REFERENCE, resource, "DocumentReference")?;
    super::json::items(&resource["contained"]).try_for_each(|inner| require_meta(inner, "DocumentReference.contained"))
}

pub(super) fn require_binary(resource: &Value) -> Result<(), Invalid> {
    require(BINARY, resource, "Binary")
}

/// For a resource of any type, since its labels count.
pub(super) fn require_meta(resource: &Value, path: &str) -> Result<(), Invalid> {
    require(META, &resource["meta"], &member(path, "meta"))
}
