//! The OpenAPI description of `/v1`, made from the route table, the operations' fields and the `.proto` messages.

use medchain_proto::POOL;
use medchain_sdk::access_log::describe_operation;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{FIELDS, WRITES, header, op};
use prost_reflect::{FieldDescriptor, Kind};
use serde_json::{Map, Value, json};

use super::v1::{ROUTES, Route};

const MESSAGES: [&str; 7] = ["Written", "VersionPage", "VersionItem", "Metadata", "Provenance", "LogPage", "LogEntry"];

fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

fn field_schema(field: &FieldDescriptor) -> Value {
    let schema = match field.kind() {
        Kind::Message(message) => reference(message.name()),
        Kind::Bool => json!({"type": "boolean"}),
        Kind::String => json!({"type": "string"}),
        _ => json!({"type": "integer", "minimum": 0}),
    };
    match (field.is_list(), field.supports_presence()) {
        (true, _) => json!({"type": "array", "items": schema}),
        (_, true) => json!({"anyOf": [schema, {"type": "null"}]}),
        _ => schema,
    }
}

fn schemas() -> Map<String, Value> {
    let messages = MESSAGES.iter().filter_map(|name| POOL.get_message_by_name(&format!("medchain.service.v1.{name}")));
    let mut schemas: Map<_, _> = messages
        .map(|message| {
            // A page's receipt travels in a header.
            let fields = message.fields().filter(|field| field.name() != "receipt");
            let properties: Map<_, _> = fields.map(|field| (field.name().to_owned(), field_schema(&field))).collect();
            (message.name().to_owned(), json!({"type": "object", "properties": properties}))
        })
        .collect();
    let codes: Vec<_> = Code::ALL.iter().map(|code| code.name()).collect();
    let properties = json!({"code": {"enum": codes}, "detail": {"type": "string"}, "status": {"type": "integer"}, "title": {"type": "string"}, "type": {"type": "string"}});
    schemas.insert(
        "Problem".into(),
        json!({"type": "object", "required": ["code", "detail", "status"], "properties": properties}),
    );
    schemas
}

fn describe(route: &Route) -> Value {
    let own = FIELDS.iter().find(|(name, _)| *name == route.operation).map_or(&[][..], |(_, fields)| fields);
    let field = |(name, kind): &(&str, &str)| match *kind {
        "Digests" => "content_hash, hash_mode, metadata_hash".to_owned(),
        kind if kind.starts_with("Option") => format!("{name} (optional)"),
        _ => (*name).to_owned(),
    };
    let parameter = |name: &str, place: &str, required: bool| json!({"name": name, "in": place, "required": required, "schema": {"type": "string"}});
    let brings_version = WRITES.contains(&route.operation) || route.operation == op::IMPORT_VERSION;
    let has_body = route.method == "POST" || route.method == "PUT";
    let mut parameters: Vec<_> =
        [header::PAYLOAD, header::PUBLIC_KEY, header::SIGNATURE].map(|name| parameter(name, "header", true)).into();
    parameters.extend([header::SESSION, header::CONSENT].map(|name| parameter(name, "header", false)));
    parameters
        .extend((has_body && route.operation != op::MOVE_CUSTODY).then(|| parameter(header::SALT, "header", true)));
    parameters.extend(brings_version.then(|| parameter(header::METADATA, "header", true)));
    let carries_resource = [op::IMPORT_VERSION, op::REFILE_DOCUMENT].contains(&route.operation);
    parameters.extend(carries_resource.then(|| parameter(header::RESOURCE_LENGTH, "header", false)));
    parameters.extend((route.answer == "content").then(|| parameter(header::WITH_RESOURCE, "header", false)));
    parameters.extend(
        route
            .path
            .split('/')
            .filter_map(|part| Some(parameter(part.strip_prefix('{')?.strip_suffix('}')?, "path", true))),
    );
    let query: &[_] = match (route.operation, route.answer) {
        (op::READ_DOCUMENT, _) => &["version"],
        (_, "VersionPage") => &["after", "limit", "category", "code"],
        (_, "LogPage" | "parts" | "lines") => &["after", "limit"],
        _ => &[],
    };
    parameters.extend(query.iter().map(|name| parameter(name, "query", false)));
    let content = match route.answer {
        "content" => json!({"*/*": {}}),
        "parts" => json!({medchain_sdk::many::MEDIA_TYPE: {}}),
        "lines" => json!({medchain_clinical::signed::MEDIA_TYPE: {}}),
        "object" => json!({"application/json": {"schema": {"type": "object"}}}),
        name => json!({"application/json": {"schema": reference(name)}}),
    };
    let mut operation = json!({
        "operationId": route.operation,
        "summary": describe_operation(route.operation),
        "description": format!("Besides the common fields, the signed payload has: {}.", own.iter().map(field).collect::<Vec<_>>().join(", ")),
        "parameters": parameters,
        "responses": {
            "2XX": {"description": "Done.", "content": content},
            "default": {"description": "Refused.", "content": {"application/problem+json": {"schema": reference("Problem")}}},
        },
    });
    if has_body {
        operation["requestBody"] = json!({"content": {"*/*": {}}});
    }
    operation
}

pub fn document() -> Value {
    let mut paths = json!({});
    for route in ROUTES {
        paths[route.path][route.method.as_str().to_lowercase()] = describe(route);
    }
    paths["/v1/directory"]["get"] = json!({
        "summary": "The directory's names that have these digests. It takes no signature",
        "parameters": [{"name": "digests", "in": "query", "required": true, "schema": {"type": "string"}}],
        "responses": {"2XX": {"description": "Done.", "content": {"application/json": {"schema": {"type": "object"}}}}},
    });
    let description = "Each request is signed by ADR-036. Every payload has chain_id, hospital_id, signer, operation, sequence and issued_at.";
    json!({
        "openapi": "3.1.0",
        "info": {"title": "MedChain hospital service", "version": "1", "description": description, "license": {"name": "Apache-2.0"}},
        "paths": paths,
        "components": {"schemas": schemas()},
    })
}
