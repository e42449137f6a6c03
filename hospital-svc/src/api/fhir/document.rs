//! A version as a DocumentReference: what its sender wrote, or else its metadata, with what the hospital knows.

use medchain_proto::service::{Metadata, VersionItem};
use medchain_sdk::date::{Period, Precision};
use medchain_sdk::fhir::json::{self, items, printable, push, text, without_blanks};
use medchain_sdk::fhir::{is_well_formed, ours, system_uri};
use medchain_sdk::metadata::split_code;
use medchain_sdk::own;
use medchain_sdk::time::rfc3339;
use serde_json::{Value, json};

use super::resources::{account, anchor, coding, concept, hospital, status};
use crate::operations::page::Listed;

fn stated_date(item: &VersionItem) -> Option<&str> {
    item.metadata.as_ref()?.date.as_deref().filter(|date| !date.is_empty())
}

/// When the document is about or, if it does not say, when it was written. `None` if what it says is no date.
pub fn period(item: &VersionItem) -> Option<Period> {
    Period::parse(&stated_date(item).map_or_else(|| rfc3339(item.written_at), str::to_owned))
}

/// `date` is an instant. What is less than a day, or no date at all, goes where it can be told as it was written.
fn add_date(resource: &mut Value, item: &VersionItem) {
    let Some(stated) = stated_date(item) else {
        resource["date"] = rfc3339(item.written_at).into();
        return;
    };
    match Period::parse_strictly(stated).map(|period| period.precision) {
        Some(Precision::Year | Precision::Month) => resource["content"][0]["attachment"]["creation"] = stated.into(),
        Some(Precision::Day) => resource["date"] = format!("{stated}T00:00:00Z").into(),
        Some(_) => resource["date"] = stated.into(),
        None => push(resource, "extension", json!({"url": ours::DATE_AS_WRITTEN, "valueString": printable(stated)})),
    }
}

/// For a version that did not come with a resource.
fn from_metadata(metadata: &Metadata) -> Value {
    let shown = |text: &Option<String>| text.as_deref().map(printable);
    let kind = shown(&metadata.code).map(|written| {
        let (system, code) = split_code(&written);
        concept(coding(&system.map(system_uri).unwrap_or_default(), code))
    });
    json!({
        "resourceType": "DocumentReference",
        "status": if metadata.superseded() { "superseded" } else { "current" },
        "docStatus": shown(&metadata.doc_status),
        "type": kind,
        "description": shown(&metadata.title),
        "content": [{"attachment": {"title": shown(&metadata.filename)}}],
    })
}

/// The codings of a list of concepts, or of one.
pub fn codings(concepts: &Value) -> impl Iterator<Item = &Value> {
    items(concepts).chain([concepts]).flat_map(|concept| items(&concept["coding"]))
}

/// Whether the coding is one of our own, for the category `name` in lower case.
pub fn names_category(coding: &Value, name: &str) -> bool {
    text(&coding["system"]).is_none_or(|system| system == ours::CATEGORY)
        && text(&coding["code"]).is_some_and(|code| code.trim().to_lowercase() == name)
}

/// Adds the categories and the label that the hospital enforces, unless the sender's own say the same.
fn add_protection(resource: &mut Value, item: &VersionItem, metadata: &Metadata) {
    for name in &item.categories {
        if !codings(&resource["category"]).any(|coding| names_category(coding, name)) {
            push(resource, "category", ours::category(&printable(name)));
        }
    }
    let is_restricting = |coding: &Value| coding["code"] == "R" || coding["code"] == "V";
    if metadata.restricted() && !codings(&resource["securityLabel"]).any(is_restricting) {
        push(resource, "securityLabel", ours::restricted_label());
    }
}

pub fn document_reference(Listed { item, resource: kept }: &Listed, base: &str) -> Value {
    let metadata = item.metadata.clone().unwrap_or_default();
    let kept = kept.as_deref().and_then(|kept| json::parse(kept).ok()).map(without_blanks).filter(is_well_formed);
    let is_missing = metadata.resource_hash.is_some() && kept.is_none();
    let mut resource = kept.unwrap_or_else(|| from_metadata(&metadata));

    resource["id"] = item.document_id.as_str().into();
    resource["meta"]["versionId"] = item.version.to_string().into();
    resource["meta"]["lastUpdated"] = rfc3339(item.anchored_at).into();
    resource["subject"]["reference"] = format!("Patient/{}", item.patient).into();
    if metadata.retraction() || item.status == "retracted" {
        resource["status"] = "entered-in-error".into();
    }
    let signer = account(metadata.provenance.as_ref().map_or(&item.author, |first| &first.author));
    if metadata.by_patient() {
        resource["author"] = json!([{"reference": resource["subject"]["reference"], "display": own::MARK}]);
        push(&mut resource, "securityLabel", ours::patient_reported_label());
    }
    for (name, default) in [("author", json!([signer])), ("custodian", hospital(item.hospital_id))] {
        if resource[name].is_null() {
            resource[name] = default;
        }
    }

    if resource["content"].is_null() {
        resource["content"] = json!([{}]);
    }
    let attachment = &mut resource["content"][0]["attachment"];
    attachment["contentType"] = metadata.content_type.as_str().into();
    attachment["url"] = format!("{base}/Binary/{}.v{}", item.document_id, item.version).into();
    attachment["size"] = i32::try_from(item.size).ok().filter(|_| item.metadata.is_some()).into();

    let gap = is_missing.then(|| json!({"url": ours::STATUS, "valueCode": "resource_missing"}));
    let known = [anchor(item), json!({"url": ours::SIGNER, "valueReference": signer})];
    known.into_iter().chain(status(item)).chain(gap).for_each(|extension| push(&mut resource, "extension", extension));
    add_date(&mut resource, item);
    add_protection(&mut resource, item, &metadata);
    without_blanks(resource)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(metadata: Value) -> Value {
        let item = VersionItem { metadata: serde_json::from_value(metadata).ok(), ..VersionItem::default() };
        document_reference(&Listed { item, resource: None }, "")
    }

    #[test]
    fn a_date_is_never_swapped_for_the_day_of_writing() {
        let dated = |date: &str| shown(json!({"content_type": "text/plain", "date": date}));
        assert_eq!(dated("2024-02-29")["date"], "2024-02-29T00:00:00Z");
        let month = dated("2026-01");
        assert_eq!((&month["date"], &month["content"][0]["attachment"]["creation"]), (&Value::Null, &json!("2026-01")));
        for unclear in ["15/01/2026", "2026-03-02T25:00:00Z"] {
            let resource = dated(unclear);
            assert!(
                resource["date"].is_null() && items(&resource["extension"]).any(|one| one["valueString"] == unclear)
            );
        }
    }

    #[test]
    fn what_the_first_release_stored_is_valid_fhir_and_a_lost_resource_is_a_gap() {
        let resource = shown(json!({"content_type": "text/plain", "title": "a\0b", "resource_hash": "00"}));
        assert_eq!(resource["description"], "a\u{fffd}b");
        assert!(items(&resource["extension"]).any(|one| one["valueCode"] == "resource_missing"));
    }
}
