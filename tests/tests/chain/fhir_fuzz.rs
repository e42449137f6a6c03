//! Any part of a FHIR write is swapped for a value of another shape. It is then refused, or keeps its protection.

use medchain_sdk::digest::Salt;
use medchain_sdk::fhir::{Conditions, Described, Interaction, Submission, Transaction, is_well_formed, json};
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};

use crate::fuzz::config;
use crate::prelude::*;

fn bundle() -> Value {
    let (subject, post) = (json!({"reference": format!("Patient/{}", address("patient1"))}), json!({"method": "POST"}));
    let document = json!({
        "resourceType": "DocumentReference", "status": "current", "docStatus": "final", "subject": subject,
        "meta": {"versionId": "1", "security": [{"code": "N"}]}, "date": "2026-01", "description": "A sample",
        "masterIdentifier": {"system": "urn:example", "value": "1"}, "identifier": [{"value": "2"}],
        "type": {"coding": [{"system": "http://loinc.org", "code": "34117-2"}]},
        "category": [{"coding": [{"code": "general"}], "text": "General"}], "securityLabel": [{"coding": [{"code": "N"}]}],
        "author": [{"reference": "urn:uuid:author"}], "custodian": {"display": "Sample"},
        "extension": [{"url": "urn:example", "valueDecimal": 1.5}], "contained": [{"resourceType": "Device", "meta": {}}],
        "relatesTo": [{"code": "appends", "target": {"reference": "DocumentReference/DOC-1"}}],
        "content": [{"attachment": {"url": "urn:uuid:data", "size": 2, "title": "note.txt"}}],
    });
    let set = json!({
        "resourceType": "List", "code": {"coding": [{"code": "submissionset"}]}, "subject": subject,
        "entry": [{"item": {"reference": "urn:uuid:document"}}],
    });
    let binary = json!({"resourceType": "Binary", "contentType": "text/plain", "data": "aGk="});
    let entries =
        [("document", document), ("set", set), ("data", binary), ("author", json!({"resourceType": "Practitioner"}))];
    let entries = entries
        .map(|(name, resource)| json!({"fullUrl": format!("urn:uuid:{name}"), "resource": resource, "request": post}));
    json!({"resourceType": "Bundle", "type": "transaction", "entry": entries})
}

fn pointers(value: &Value, at: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            (0..).zip(items).for_each(|(index, item): (u32, _)| pointers(item, format!("{at}/{index}"), all))
        }
        Value::Object(members) => members.iter().for_each(|(name, item)| pointers(item, format!("{at}/{name}"), all)),
        _ => {}
    }
    all.push(at);
}

/// As the proxy reads it, and as the hospital reads what the proxy then sends.
fn read(bundle: Value) -> Option<[Described; 2]> {
    let document = Transaction::of(Interaction::Transaction, bundle, Conditions::default()).ok()?.documents.pop()?;
    Described::as_first_released(&document.resource);
    let sent = Submission::of(document.resource).ok()?;
    let described = sent.describe(&[]).ok()?;
    sent.operation(&described, &Salt([0; 32]), None).ok()?;
    let received = Submission::of(json::parse(sent.to_body().as_bytes()).unwrap()).unwrap();
    Some([described, received.describe(&[]).unwrap()])
}

#[test]
fn the_undamaged_bundle_is_read() {
    assert_eq!(read(bundle()).unwrap()[0].metadata.category(), "general");
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn proxy_and_hospital_read_a_write_alike_and_never_lose_its_label(swaps in prop::collection::vec((any::<Index>(), any::<Index>()), 1..4)) {
        let shapes = json!([null, "", "x", 0, -1.5, true, [], {}, [null], [[]], [{}], ["x"], {"x": 1}, "entered-in-error"]);
        let mut bundle = bundle();
        for (place, shape) in swaps {
            let mut all = Vec::new();
            pointers(&bundle, String::new(), &mut all);
            *bundle.pointer_mut(place.get::<String>(&all)).unwrap() = shape.get(shapes.as_array().unwrap()).clone();
        }
        if let Some(members) = bundle.as_object_mut() {
            members.insert("meta".into(), json!({"security": [{"code": "R"}]}));
        }
        if let Some([sent, received]) = read(bundle) {
            prop_assert!(sent.metadata.restricted() && is_well_formed(&json::parse(sent.resource.as_ref().unwrap()).unwrap()));
            prop_assert_eq!((sent.metadata, sent.resource), (received.metadata, received.resource));
        }
    }
}
