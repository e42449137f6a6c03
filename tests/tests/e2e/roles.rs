//! Every route and gRPC method against every role.

use std::collections::BTreeSet;

use futures::stream;
use medchain_proto::emergency::{Mode, MsgRequestEmergency, MsgRequestEmergencyResponse, MsgSetEmergencyPolicy};
use medchain_proto::service::records_client::RecordsClient;
use medchain_proto::service::{self, WriteHeader, WriteRequest, write_request};
use medchain_sdk::digest::Hash;
use medchain_sdk::directory::Subject;
use medchain_sdk::request::header;
use medchain_sdk::{DoctorId, DocumentId};
use reqwest::{Method, RequestBuilder};

use crate::prelude::*;

const READERS: &str = "patient delegate doctor";
const OWNERS: &str = "patient delegate";

struct Ward {
    /// `doctor` and `gateway` hold every right at the hospital, and `ungranted` none.
    roles: Vec<(&'static str, Person)>,
    /// Each operation, and the roles that it lets in. None of them changes anything, for want of the right body.
    table: Vec<(Operation, &'static str)>,
    document_id: DocumentId,
}

impl Ward {
    async fn new(world: &World) -> Self {
        let ((owner, doctor), chain) = (world.visit(2).await, world.node());
        let (colleague, ungranted, other) = tokio::join!(world.doctor(2), world.doctor(2), world.patient());
        let (delegate, hash, salt) = (Person::random(), Hash::of(b"no such thing"), Salt::random());
        world.grant(&owner, &colleague, "hospital:2", 2, 3600).await;
        world.json(&owner, &format!("access delegate add {delegate} --for 1h"));
        let policy = MsgSetEmergencyPolicy {
            patient: owner.to_string(),
            mode: Mode::Arbiter.into(),
            allow_without_notice: false,
        };
        chain.send(&owner.key, policy).await.unwrap();
        let request = MsgRequestEmergency {
            doctor: doctor.to_string(),
            patient: owner.to_string(),
            reason_hash: hash.to_string(),
        };
        let filed: MsgRequestEmergencyResponse = chain.send(&doctor.key, request).await.unwrap().response().unwrap();
        let document_id = world.put(2, &doctor, &owner, b"{}").await.document_id.parse().unwrap();

        let (patient, version, stale, emergency_id) =
            (owner.id(), Ordinal(1), Ordinal(99), Ordinal(filed.emergency_id));
        let (digests, recipient) = (World::upload(b"{}", salt, Value::Null).0, DoctorId(colleague.key.address()));
        use Operation::*;
        let table = vec![
            (CreateDocument { patient, digests }, "doctor gateway"),
            (UpdateDocument { document_id, version: Ordinal(2), digests }, "doctor"),
            (ReadDocument { document_id, version: Some(version) }, READERS),
            (ReadHistory { document_id }, READERS),
            (ShareDocument { document_id, version, recipient }, READERS),
            (ListDocuments { patient }, READERS),
            (ReadDocuments { patient }, READERS),
            (ReadFacts { patient }, READERS),
            (ReadAccessLog { patient }, OWNERS),
            (RefileDocument { patient, document_id: None, version: None, digests }, "patient"),
            (ImportVersion { document_id, version }, "patient"),
            (ProveHolding { document_id, version, nonce: hash }, "patient"),
            (MoveCustody { patient, history_length: stale, content_hash: hash }, "patient"),
            (EraseRecord { patient, version: stale, record_length: 0 }, "patient"),
            (ReadPreferences { patient }, "patient"),
            (SetPreferences { patient, version, content_hash: hash }, "patient"),
            (ReadWrappedKey { patient }, "patient"),
            (SetPassphrase { patient, content_hash: hash }, "patient"),
            // A doctor sees only their own offline writes here.
            (ListPending { patient }, "patient delegate doctor ungranted"),
            (ReadPending { patient, content_hash: hash }, "patient delegate doctor ungranted"),
            (GiveReason { patient, emergency_id }, "patient delegate doctor court"),
            (ReadReason { patient, emergency_id }, "patient delegate doctor court"),
            (ReadIdentity { patient }, READERS),
            (ReadProtection { document_id }, "doctor"),
            (
                EnrolPatient { patient, version, content_hash: hash, replaces: None, keeps_numbers: None },
                "clerk admin2",
            ),
            (FindPatient { content_hash: hash }, "doctor ungranted clerk admin2"),
            (MatchPatient { content_hash: hash }, "gateway"),
            (PutName { subject: Subject::Doctor(recipient), content_hash: hash }, "admin2"),
        ];
        let (clerk, gateway) = (Person::random(), Person::random());
        world.json(&world.account("admin2"), &format!("hospital add-gateway {gateway}"));
        world.grant(&owner, &gateway, "hospital:2", 7, 3600).await;
        world.json(&world.account("admin2"), &format!("hospital add-clerk {clerk}"));
        world.settle().await;
        let service = std::fs::read_to_string(world.dir.join("hospital2/service.key")).unwrap();
        let mut roles = vec![("patient", owner), ("delegate", delegate), ("doctor", doctor), ("ungranted", ungranted)];
        roles.extend([("other", other), ("stranger", Person::random()), ("service", Person::of(&service))]);
        roles.extend([("clerk", clerk), ("gateway", gateway)]);
        roles.extend(
            ["admin2", "admin1", "operator1", "insurer", "court", "chamber"].map(|name| (name, world.account(name))),
        );
        Self { roles, table, document_id }
    }

    fn row(&self, name: &str) -> &(Operation, &'static str) {
        let row = self.table.iter().find(|(operation, _)| operation.name() == name);
        row.unwrap_or_else(|| panic!("{name} is missing from the table"))
    }

    /// `send` gives the status that a request for the operation got, signed by this person or by nobody.
    async fn check(&self, door: &str, name: &str, send: impl AsyncFn(&Operation, Option<&Person>) -> u16) {
        let (operation, expected) = self.row(name);
        assert_eq!(send(operation, None).await, 401, "{door} unsigned");
        let mut admitted = Vec::new();
        for (role, person) in &self.roles {
            let status = send(operation, Some(person)).await;
            assert!([200, 400, 403, 404, 409, 422].contains(&status), "{door} as {role}: {status}");
            admitted.extend((status != 403).then_some(*role));
        }
        assert_eq!(admitted.join(" "), *expected, "{door}");
    }
}

async fn status(request: RequestBuilder) -> u16 {
    request.header(header::SALT, Salt::random().to_hex()).send().await.unwrap().status().as_u16()
}

#[tokio::test]
async fn every_door_admits_exactly_the_roles_in_the_table() {
    let world = World::shared();
    let (ward, hospital) = (Ward::new(world).await, world.hospital(2));
    let sign = |operation: &Operation, person: Option<&Person>| {
        person.map(|person| hospital.payload(&person.key, operation.clone()).sign(&person.key)).unwrap_or_default()
    };
    let get = async |path: &str| {
        let response = hospital.presigned_at(Method::GET, path, &Default::default()).send().await.unwrap();
        response.json::<Value>().await.unwrap()
    };

    let description = get("/v1/openapi.json").await;
    let committed: Value = serde_json::from_str(include_str!("../../../docs/openapi.json")).unwrap();
    assert!(description == committed, "run: hospital-svc openapi > docs/openapi.json");
    let routes = description["paths"].as_object().unwrap().values().flat_map(|path| path.as_object().unwrap().values());
    let signed: BTreeSet<_> = routes.filter_map(|route| route["operationId"].as_str()).map(str::to_owned).collect();
    assert_eq!(signed, ward.table.iter().map(|(operation, _)| operation.name().to_owned()).collect());
    for name in &signed {
        ward.check(name, name, async |operation, who| {
            status(hospital.presigned(operation, &sign(operation, who))).await
        })
        .await;
    }

    let (id, patient) = (ward.document_id, &ward.roles[0].1);
    let fhir = [
        ("", Method::POST, String::new(), "CREATE_DOCUMENT"),
        ("DocumentReference create", Method::POST, "DocumentReference".into(), "CREATE_DOCUMENT"),
        ("DocumentReference update", Method::PUT, format!("DocumentReference/{id}"), "UPDATE_DOCUMENT"),
        ("DocumentReference read", Method::GET, format!("DocumentReference/{id}"), "READ_HISTORY"),
        ("DocumentReference vread", Method::GET, format!("DocumentReference/{id}/_history/1"), "READ_HISTORY"),
        (
            "DocumentReference search-type",
            Method::GET,
            format!("DocumentReference?patient={patient}"),
            "LIST_DOCUMENTS",
        ),
        ("DocumentReference history-instance", Method::GET, format!("DocumentReference/{id}/_history"), "READ_HISTORY"),
        ("", Method::POST, format!("DocumentReference/_search?patient={patient}"), "LIST_DOCUMENTS"),
        ("", Method::GET, format!("Patient/{patient}/$summary"), "READ_FACTS"),
        ("Patient read", Method::GET, format!("Patient/{patient}"), "READ_IDENTITY"),
        ("Patient search-type", Method::GET, format!("Patient?_id={patient}"), "READ_IDENTITY"),
        ("Binary read", Method::GET, format!("Binary/{id}.v1"), "READ_DOCUMENT"),
        ("Consent search-type", Method::GET, format!("Consent?patient={patient}"), "READ_ACCESS_LOG"),
        ("AuditEvent search-type", Method::GET, format!("AuditEvent?patient={patient}"), "READ_ACCESS_LOG"),
        ("Provenance search-type", Method::GET, format!("Provenance?target={id}"), "READ_HISTORY"),
    ];
    for resource in get("/fhir/metadata").await["rest"][0]["resource"].as_array().unwrap() {
        for interaction in resource["interaction"].as_array().unwrap() {
            let offered = format!("{} {}", text(&resource["type"]), text(&interaction["code"]));
            let is_public = offered.starts_with("Practitioner ");
            assert!(is_public || fhir.iter().any(|door| door.0 == offered), "{offered} is missing from the table");
        }
    }
    for (_, method, path, name) in fhir {
        let path = format!("/fhir/{path}");
        let send = async |operation: &_, who: Option<&_>| {
            status(hospital.presigned_at(method.clone(), &path, &sign(operation, who))).await
        };
        ward.check(&path, name, send).await;
    }

    let channel = tonic::transport::Endpoint::from_shared(hospital.url().to_owned()).unwrap().connect().await.unwrap();
    for method in medchain_proto::POOL.get_service_by_name("medchain.service.v1.Records").unwrap().methods() {
        let names: &[_] = match method.name() {
            "Write" => &["CREATE_DOCUMENT", "UPDATE_DOCUMENT"],
            "Read" => &["READ_DOCUMENT"],
            "History" => &["READ_HISTORY"],
            "List" => &["LIST_DOCUMENTS"],
            "AccessLog" => &["READ_ACCESS_LOG"],
            other => panic!("{other} is missing from the table"),
        };
        let send = async |operation: &_, who: Option<&_>| {
            let (mut client, signed) = (RecordsClient::new(channel.clone()), Some(sign(operation, who)));
            let request = service::Request { signed: signed.clone(), ..Default::default() };
            let header = write_request::Part::Header(WriteHeader { signed, salt: vec![1; 32], ..Default::default() });
            let refusal = match method.name() {
                "Write" => client.write(stream::iter([WriteRequest { part: Some(header) }])).await.err(),
                "Read" => client.read(request).await.err(),
                "History" => client.history(request).await.err(),
                "List" => client.list(request).await.err(),
                _ => client.access_log(request).await.err(),
            };
            refusal.map_or(200, |refusal| match refusal.code() {
                tonic::Code::Unauthenticated => 401,
                tonic::Code::PermissionDenied => 403,
                tonic::Code::InvalidArgument => 400,
                _ => 500,
            })
        };
        for name in names {
            ward.check(method.name(), name, &send).await;
        }
    }
}

/// The table above finds `/v1`, FHIR and gRPC by their own descriptions. This finds a route that is added beside them.
#[test]
fn only_these_routes_take_no_signature() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../hospital-svc/src");
    let source: String =
        String::from_utf8(crate::keys::all_files(&folder).concat()).unwrap().split_whitespace().collect();
    let routes: BTreeSet<_> = source.split(".route(\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    let public = [
        "/",
        "/app.css",
        "/app.js",
        "/portal.json",
        "/healthz",
        "/readyz",
        "/v1/info",
        "/v1/openapi.json",
        "/v1/directory",
    ];
    let viewers = ["/dicom.js", "/dicom-codecs.js", "/hl7-labels.json"];
    let on_the_administration_listener = ["/metrics", "/admin/patients/{address}/rewrap"];
    assert_eq!(routes, public.into_iter().chain(viewers).chain(on_the_administration_listener).collect());
}
