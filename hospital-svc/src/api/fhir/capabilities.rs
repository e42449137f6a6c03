//! The CapabilityStatement.

use medchain_sdk::fhir::json::without_blanks;
use medchain_sdk::time::{now, rfc3339};
use serde_json::{Value, json};

use super::criteria::{Kind, PARAMETERS, SORTS};

const TRANSACTION: &str = "Documents only: DocumentReferences with inline data or a Binary, a SubmissionSet, and the \
    people and places that they refer to. Several documents need `medchain proxy`, which checks them all and then \
    stores them one by one: if one still fails, the answer names those that are stored, and a resend doubles none.";

const SUMMARY: &str = "http://hl7.org/fhir/uv/ips/OperationDefinition/summary";

fn parameter(name: &str, kind: &str) -> Value {
    json!({"name": name, "type": kind})
}

fn resource(kind: &str, interactions: &[&str], parameters: Vec<Value>) -> Value {
    let interactions: Vec<_> = interactions.iter().map(|code| json!({"code": code})).collect();
    json!({"type": kind, "interaction": interactions, "searchParam": parameters})
}

fn by_patient() -> Vec<Value> {
    vec![parameter("patient", "reference")]
}

fn documents() -> Value {
    let described =
        |(name, kind): &(&str, Kind)| parameter(name, if let Kind::Date(_) = kind { "date" } else { "token" });
    let mut parameters = by_patient();
    parameters.push(parameter("subject", "reference"));
    parameters.extend(PARAMETERS.iter().map(described));

    let interactions = ["create", "read", "vread", "update", "history-instance", "search-type"];
    let mut documents = resource("DocumentReference", &interactions, parameters);
    documents["documentation"] = format!(
        "A search needs `patient` or `subject`. `_sort` takes {}. A conditional create takes only `identifier`. \
         These need `medchain proxy`: a search by `_id` alone, a create that `replaces`, and an update without data.",
        SORTS.join(", ")
    )
    .into();
    documents["versioning"] = "versioned-update".into();
    documents["conditionalRead"] = "not-supported".into();
    documents["conditionalDelete"] = "not-supported".into();
    for (name, works) in
        [("readHistory", true), ("conditionalCreate", true), ("updateCreate", false), ("conditionalUpdate", false)]
    {
        documents[name] = works.into();
    }
    documents
}

fn patients() -> Value {
    let parameters = [("_id", "token"), ("identifier", "token"), ("family", "string"), ("birthdate", "date")];
    let mut patients =
        resource("Patient", &["read", "search-type"], parameters.map(|(name, kind)| parameter(name, kind)).into());
    patients["documentation"] = "A search is exact: by `identifier` with its system, or by `family` with `birthdate`. \
        Through `medchain proxy`, a subject and a search's `patient` can be given by identifier too."
        .into();
    patients["operation"] = json!([{"name": "summary", "definition": SUMMARY}]);
    patients
}

pub fn statement() -> Value {
    without_blanks(json!({
        "resourceType": "CapabilityStatement",
        "status": "active",
        "date": rfc3339(now()),
        "kind": "instance",
        "implementation": {"description": "A MedChain hospital"},
        "fhirVersion": "4.0.1",
        "format": ["json"],
        "rest": [{
            "mode": "server",
            "documentation": TRANSACTION,
            "security": {"description": "Requests are signed by ADR-036. `medchain proxy` signs for clients that cannot."},
            "interaction": [{"code": "transaction"}],
            "resource": [
                documents(),
                patients(),
                resource("Practitioner", &["read", "search-type"], vec![parameter("_id", "token"), parameter("identifier", "token")]),
                resource("Binary", &["read"], Vec::new()),
                resource("Consent", &["search-type"], by_patient()),
                resource("AuditEvent", &["search-type"], by_patient()),
                resource("Provenance", &["search-type"], vec![parameter("target", "reference")]),
            ],
        }],
    }))
}
