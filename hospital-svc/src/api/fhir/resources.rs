//! MedChain's records as FHIR R4 resources, after IHE's MHD and BALP profiles.

use medchain_proto::access::{Block, Grant, TeamGrant};
use medchain_proto::service::{LogEntry, VersionItem};
use medchain_sdk::access_log::{ALLOWED, as_meant, describe_operation, lists_versions, versions_of};
use medchain_sdk::digest::Hash;
use medchain_sdk::fhir::json::without_blanks;
use medchain_sdk::fhir::ours;
use medchain_sdk::request::op;
use medchain_sdk::time::rfc3339;
use medchain_sdk::{Rights, Scope};
use serde_json::{Value, json};

const HL7: &str = "http://terminology.hl7.org/CodeSystem";

pub fn coding(system: &str, code: &str) -> Value {
    json!({"system": system, "code": code})
}

fn hl7(system: &str, code: &str) -> Value {
    coding(&format!("{HL7}/{system}"), code)
}

pub fn concept(coding: Value) -> Value {
    json!({"coding": [coding]})
}

pub fn account(address: &str) -> Value {
    json!({"identifier": {"system": ours::ADDRESS, "value": address}})
}

pub fn patient(address: &str) -> Value {
    json!({"reference": format!("Patient/{address}")})
}

pub fn hospital(id: u64) -> Value {
    json!({"identifier": {"system": ours::HOSPITAL, "value": id.to_string()}})
}

/// `Attachment.hash` is SHA-1 by the standard, so the salted SHA-256 goes here.
pub fn anchor(item: &VersionItem) -> Value {
    let parts = [
        ("contentHash", &item.content_hash),
        ("hashMode", &item.hash_mode),
        ("metadataHash", &item.metadata_hash),
        ("height", &item.height.to_string()),
    ];
    json!({"url": ours::ANCHOR, "extension": parts.map(|(url, value)| json!({"url": url, "valueString": value}))})
}

/// Says why a version has no description, or that it was retracted.
pub fn status(item: &VersionItem) -> Option<Value> {
    (!matches!(item.status.as_str(), "" | "available")).then(|| json!({"url": ours::STATUS, "valueCode": item.status}))
}

pub fn provenance(item: &VersionItem) -> Value {
    let activity = match item.version {
        _ if item.metadata.as_ref().is_some_and(|metadata| metadata.retraction()) => "NULLIFY",
        1 => "CREATE",
        _ => "UPDATE",
    };
    without_blanks(json!({
        "resourceType": "Provenance",
        "id": format!("{}.v{}", item.document_id, item.version),
        "extension": [anchor(item), status(item)],
        "target": [{"reference": format!("DocumentReference/{}/_history/{}", item.document_id, item.version)}],
        "occurredDateTime": rfc3339(item.written_at),
        "recorded": rfc3339(item.anchored_at),
        "activity": concept(hl7("v3-DataOperation", activity)),
        "agent": [{"type": concept(hl7("provenance-participant-type", "author")), "who": account(&item.author)}],
    }))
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
            "class": grant.categories.iter().map(|name| coding(ours::CATEGORY, name)).collect::<Vec<_>>(),
            "data": [data],
        },
    }))
}

/// Its actor is the team, and it leaves out what is restricted.
pub fn team_consent(grant: TeamGrant) -> Value {
    let TeamGrant { patient, team_id, scope, rights, expires_at, categories, height } = grant;
    let mut consent = consent(&Grant {
        patient,
        doctor: team_id.to_string(),
        scope,
        rights,
        expires_at,
        categories,
        height,
        team_id,
    });
    consent["provision"]["actor"][0]["reference"]["identifier"]["system"] = ours::TEAM.into();
    consent["provision"]["provision"] = json!([{"type": "deny", "securityLabel": [hl7("v3-Confidentiality", "R")]}]);
    consent
}

/// A block, which overrides every other Consent for that doctor.
pub fn denial(Block { patient: whose, doctor, since }: &Block) -> Value {
    let mut denial = consent(&Grant { patient: whose.clone(), doctor: doctor.clone(), ..Grant::default() });
    denial["policyRule"] = concept(hl7("v3-ActCode", "OPTOUT"));
    denial["provision"]["period"] = json!({"start": rfc3339(*since)});
    denial["provision"]["type"] = "deny".into();
    denial
}

pub fn audit_event(entry: &LogEntry) -> Value {
    let entry = &as_meant(entry);
    let (action, interaction) = match entry.operation.as_str() {
        op::CREATE_DOCUMENT | op::REFILE_DOCUMENT | op::IMPORT_VERSION => ("C", "create"),
        op::UPDATE_DOCUMENT | op::ENROL_PATIENT => ("U", "update"),
        op::READ_DOCUMENT | op::READ_HISTORY | op::SHARE_DOCUMENT | op::READ_IDENTITY => ("R", "read"),
        op::READ_DOCUMENTS | op::READ_FACTS => ("R", "operation"),
        op::LIST_DOCUMENTS | op::READ_ACCESS_LOG | op::FIND_PATIENT | op::MATCH_PATIENT => ("E", "search-type"),
        op::ERASE_RECORD => ("D", "delete"),
        _ => ("E", "operation"),
    };
    let entity = |what: Value, kind, role| json!({"what": what, "type": hl7("audit-entity-type", kind), "role": hl7("object-role", role)});
    let document = |(id, version)| {
        let history = if lists_versions(&entry.operation) { format!("/_history/{version}") } else { String::new() };
        entity(json!({"reference": format!("DocumentReference/{id}{history}")}), "2", "4")
    };
    let entities = [entity(patient(&entry.patient), "1", "1")].into_iter().chain(versions_of(entry).map(document));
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
        "entity": Vec::from_iter(entities),
    }))
}
