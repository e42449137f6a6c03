//! MedChain's records as FHIR R4 resources, after IHE's MHD and BALP profiles.

use medchain_proto::access::Grant;
use medchain_proto::service::{LogEntry, VersionItem};
use medchain_sdk::access_log::{ALLOWED, describe_operation};
use medchain_sdk::digest::Hash;
use medchain_sdk::fhir::{CODE_SYSTEMS, OTHER_SYSTEM};
use medchain_sdk::metadata::split_code;
use medchain_sdk::request::op;
use medchain_sdk::time::rfc3339;
use medchain_sdk::{Rights, Scope};
use serde_json::{Value, json};

const HL7: &str = "http://terminology.hl7.org/CodeSystem";

/// FHIR allows no null, and no empty text, list or object.
pub fn without_blanks(value: Value) -> Value {
    let is_blank = |value: &Value| [json!(null), json!(""), json!([]), json!({})].contains(value);
    match value {
        Value::Array(items) => items.into_iter().map(without_blanks).filter(|item| !is_blank(item)).collect(),
        Value::Object(members) => members
            .into_iter()
            .map(|(key, value)| (key, without_blanks(value)))
            .filter(|(_, value)| !is_blank(value))
            .collect(),
        other => other,
    }
}

fn coding(system: &str, code: &str) -> Value {
    json!({"system": system, "code": code})
}

fn hl7(system: &str, code: &str) -> Value {
    coding(&format!("{HL7}/{system}"), code)
}

fn concept(coding: Value) -> Value {
    json!({"coding": [coding]})
}

fn account(address: &str) -> Value {
    json!({"identifier": {"system": "urn:medchain:address", "value": address}})
}

fn patient(address: &str) -> Value {
    json!({"reference": format!("Patient/{address}")})
}

fn hospital(id: u64) -> Value {
    json!({"identifier": {"system": "urn:medchain:hospital", "value": id.to_string()}})
}

/// `Attachment.hash` is SHA-1 by the standard, so the salted SHA-256 goes here.
fn anchor(item: &VersionItem) -> Value {
    let parts = [
        ("contentHash", &item.content_hash),
        ("hashMode", &item.hash_mode),
        ("metadataHash", &item.metadata_hash),
        ("height", &item.height.to_string()),
    ];
    json!({"url": "urn:medchain:anchor", "extension": parts.map(|(url, value)| json!({"url": url, "valueString": value}))})
}

/// In `form`, each `0` stands for any digit.
pub fn has_form(text: &str, form: &str) -> bool {
    text.len() == form.len()
        && text.bytes().zip(form.bytes()).all(|(byte, form)| byte == form || byte.is_ascii_digit() && form == b'0')
}

fn is_day(text: &str) -> bool {
    let number = |at: usize, digits: usize| text.get(at..at + digits).and_then(|part| part.parse::<u32>().ok());
    let (Some(year), Some(month), Some(day)) = (number(0, 4), number(5, 2), number(8, 2)) else { return false };
    let is_leap = year.is_multiple_of(400) || year.is_multiple_of(4) && !year.is_multiple_of(100);
    let last = match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        1 | 3 | 5 | 7 | 8 | 10 | 12 => 31,
        _ => 0,
    };
    has_form(text, "0000-00-00") && year > 0 && (1..=last).contains(&day)
}

/// What follows the day in an instant: the time, perhaps a fraction of a second, and the zone.
fn is_time(text: &str) -> bool {
    let Some((clock, rest)) = text.split_at_checked(9) else { return false };
    let fraction = rest.strip_prefix('.').filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()));
    let zone = fraction.map_or(rest, |digits| digits.trim_start_matches(|c: char| c.is_ascii_digit()));
    let below = |text: &str, at: usize, limit: &str| text.get(at..at + limit.len()).is_some_and(|part| part < limit);
    let is_offset = has_form(zone, "+00:00") || has_form(zone, "-00:00");
    let is_zone = zone == "Z" || is_offset && below(zone, 1, "14:01") && below(zone, 4, "60");
    let is_clock = below(clock, 1, "24") && below(clock, 4, "60") && below(clock, 7, "60");
    has_form(clock, "T00:00:00") && is_clock && is_zone
}

/// The day that the document is about, as an instant; or, with none, when it was written.
pub fn date_of(item: &VersionItem) -> String {
    let stated = item.metadata.as_ref().and_then(|metadata| metadata.date.as_deref()).unwrap_or_default();
    match stated.split_at_checked(10) {
        Some((day, time)) if is_day(day) && is_time(time) => stated.to_owned(),
        Some((day, _)) if is_day(day) => format!("{day}T00:00:00Z"),
        _ => rfc3339(item.written_at),
    }
}

pub fn document_reference(item: &VersionItem, base: &str) -> Value {
    let metadata = item.metadata.clone().unwrap_or_default();
    let kind = metadata.code.as_deref().map(split_code).map(|(system, code)| {
        let known = |name: &str| {
            CODE_SYSTEMS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, uri)| (*uri).to_owned())
        };
        concept(coding(
            &system.map(|name| known(name).unwrap_or_else(|| format!("{OTHER_SYSTEM}{name}"))).unwrap_or_default(),
            code,
        ))
    });
    without_blanks(json!({
        "resourceType": "DocumentReference",
        "id": item.document_id,
        "meta": {"versionId": item.version.to_string(), "lastUpdated": rfc3339(item.anchored_at)},
        "extension": [anchor(item), (!matches!(item.status.as_str(), "" | "available")).then(|| json!({"url": "urn:medchain:status", "valueCode": item.status}))],
        "status": "current",
        "type": kind,
        "category": [metadata.category.map(|name| concept(coding("urn:medchain:category", name.trim())))],
        "subject": patient(&item.patient),
        "date": date_of(item),
        "author": [account(metadata.provenance.as_ref().map_or(&item.author, |first| &first.author))],
        "custodian": hospital(item.hospital_id),
        "description": metadata.title,
        "content": [{"attachment": {
            "contentType": metadata.content_type,
            "url": format!("{base}/Binary/{}.v{}", item.document_id, item.version),
            "size": i32::try_from(item.size).ok().filter(|_| item.metadata.is_some()),
            "title": metadata.filename,
        }}],
    }))
}

pub fn provenance(item: &VersionItem) -> Value {
    json!({
        "resourceType": "Provenance",
        "id": format!("{}.v{}", item.document_id, item.version),
        "extension": [anchor(item)],
        "target": [{"reference": format!("DocumentReference/{}/_history/{}", item.document_id, item.version)}],
        "occurredDateTime": rfc3339(item.written_at),
        "recorded": rfc3339(item.anchored_at),
        "activity": concept(hl7("v3-DataOperation", if item.version == 1 { "CREATE" } else { "UPDATE" })),
        "agent": [{"type": concept(hl7("provenance-participant-type", "author")), "who": account(&item.author)}],
    })
}

pub fn consent(grant: &Grant) -> Value {
    let actions = [(Rights::CREATE, "collect"), (Rights::READ, "access"), (Rights::UPDATE, "correct")];
    let actions =
        actions.map(|(right, action)| right.is_within(grant.rights).then(|| concept(hl7("consentaction", action))));
    let (custodian, data) = match grant.scope.parse() {
        Ok(Scope::Hospital(id)) => (Some(hospital(id.0)), None),
        Ok(Scope::Document(id)) => {
            (None, Some(json!({"meaning": "instance", "reference": {"reference": format!("DocumentReference/{id}")}})))
        }
        Err(_) => (None, None),
    };
    without_blanks(json!({
        "resourceType": "Consent",
        "id": Hash::of_fields(&[&grant.patient, &grant.doctor, &grant.scope]).to_string(),
        "status": "active",
        "scope": concept(hl7("consentscope", "patient-privacy")),
        "category": [concept(coding("http://loinc.org", "59284-0"))],
        "patient": patient(&grant.patient),
        "organization": [custodian],
        "policyRule": concept(hl7("v3-ActCode", "OPTIN")),
        "provision": {
            "period": {"end": rfc3339(grant.expires_at)},
            "actor": [{"role": concept(hl7("v3-ParticipationType", "IRCP")), "reference": account(&grant.doctor)}],
            "action": actions,
            "class": grant.categories.iter().map(|name| coding("urn:medchain:category", name)).collect::<Vec<_>>(),
            "data": [data],
        },
    }))
}

pub fn audit_event(entry: &LogEntry) -> Value {
    let (action, interaction) = match entry.operation.as_str() {
        op::CREATE_DOCUMENT | op::REFILE_DOCUMENT | op::IMPORT_VERSION => ("C", "create"),
        op::UPDATE_DOCUMENT => ("U", "update"),
        op::READ_DOCUMENT | op::READ_HISTORY | op::SHARE_DOCUMENT => ("R", "read"),
        op::LIST_DOCUMENTS | op::READ_ACCESS_LOG => ("E", "search-type"),
        op::ERASE_RECORD => ("D", "delete"),
        _ => ("E", "operation"),
    };
    let entity = |what: Value, kind, role| json!({"what": what, "type": hl7("audit-entity-type", kind), "role": hl7("object-role", role)});
    let document = (!entry.document_id.is_empty())
        .then(|| entity(json!({"reference": format!("DocumentReference/{}", entry.document_id)}), "2", "4"));
    without_blanks(json!({
        "resourceType": "AuditEvent",
        "id": entry.hash,
        "extension": [entry.offline.then(|| json!({"url": "urn:medchain:offline", "valueBoolean": true}))],
        "type": hl7("audit-event-type", "rest"),
        "subtype": [coding("http://hl7.org/fhir/restful-interaction", interaction), coding("urn:medchain:operation", &entry.operation)],
        "action": action,
        "recorded": rfc3339(entry.time),
        "outcome": if entry.outcome == ALLOWED { "0" } else { "4" },
        "outcomeDesc": format!("{}: {}", describe_operation(&entry.operation), entry.outcome),
        "purposeOfEvent": [(entry.emergency_id != 0).then(|| concept(hl7("v3-ActReason", "ETREAT")))],
        "agent": [{"who": account(&entry.actor), "role": [{"text": entry.role}], "requestor": true}],
        "source": {"observer": hospital(entry.hospital_id)},
        "entity": [entity(patient(&entry.patient), "1", "1"), document],
    }))
}

pub fn pending() -> Value {
    let issue = json!({"severity": "information", "code": "informational", "diagnostics": "the hospital is offline: the document is pending"});
    json!({"resourceType": "OperationOutcome", "issue": [issue]})
}

pub fn capabilities() -> Value {
    let resource = |kind: &str, interactions: &[&str], parameters: &[(&str, &str)]| {
        let interactions: Vec<_> = interactions.iter().map(|code| json!({"code": code})).collect();
        json!({"type": kind, "interaction": interactions, "searchParam": parameters.iter().map(|(name, kind)| json!({"name": name, "type": kind})).collect::<Vec<_>>()})
    };
    let by_patient = ("patient", "reference");
    let document_search = [by_patient, ("category", "token"), ("type", "token"), ("date", "date"), ("status", "token")];
    let mut documents =
        resource("DocumentReference", &["create", "read", "vread", "update", "search-type"], &document_search);
    documents["versioning"] = "versioned-update".into();
    without_blanks(json!({
        "resourceType": "CapabilityStatement",
        "status": "active",
        "date": rfc3339(medchain_sdk::time::now()),
        "kind": "instance",
        "implementation": {"description": "A MedChain hospital"},
        "fhirVersion": "4.0.1",
        "format": ["json"],
        "rest": [{
            "mode": "server",
            "security": {"description": "Requests are signed by ADR-036. `medchain proxy` signs for clients that cannot."},
            "interaction": [{"code": "transaction"}],
            "resource": [
                documents,
                resource("Binary", &["read"], &[]),
                resource("Consent", &["search-type"], &[by_patient]),
                resource("AuditEvent", &["search-type"], &[by_patient]),
                resource("Provenance", &["search-type"], &[("target", "reference")]),
            ],
        }],
    }))
}
