use futures::StreamExt;
use medchain_proto::gov::{ProposalStatus, QueryProposalRequest};
use medchain_proto::node::QueryLightBlockRequest;
use medchain_proto::service::records_client::RecordsClient;
use medchain_proto::service::{self, WriteHeader, WriteRequest, read_response, write_request};
use medchain_sdk::client::Chain;
use medchain_testnet::tools;

use crate::prelude::*;

#[tokio::test]
async fn the_hospitals_came_by_a_vote_and_all_nodes_agree() {
    let world = World::shared();
    let founding = world.node().query(QueryProposalRequest { id: 1 }).await.unwrap().proposal.unwrap();
    assert_eq!((founding.status(), founding.votes.len()), (ProposalStatus::Executed, 3));
    assert_eq!(founding.messages.iter().filter(|message| message.type_url.ends_with("MsgRegisterHospital")).count(), 2);
    let (patient, doctor) = world.visit(1).await;
    let height = world.put(1, &doctor, &patient, b"{}").await.height + 1;
    let mut hashes = Vec::new();
    for node in &world.plan.nodes {
        let chain = Chain::new(&node.url(node.grpc)).unwrap();
        let block =
            eventually("the node has the block", async || chain.query(QueryLightBlockRequest { height }).await.ok())
                .await;
        // A node stores a block only if its own app hash is the one in the header.
        hashes.push(world.trust().verify_trace(&[block]).unwrap()[1].app_hash().to_vec());
    }
    assert_eq!(hashes, vec![hashes[0].clone(); 4]);
}

#[tokio::test]
async fn a_first_visit_a_referral_a_revocation_and_a_history_through_the_cli() {
    let world = World::shared();
    let (patient, doctor, admin, colleague) =
        (Person::random(), Person::random(), world.account("admin1"), world.account("doctor3"));
    world.fails(&patient, "access grant doctor1 --hospital 1", "medchain patient register");
    world.json(&patient, "patient register");
    world.json(&admin, &format!("hospital confirm-card {patient} --card AB-123456"));
    world.json(&admin, &format!("hospital add-doctor {doctor}"));
    world.json(&world.account("chamber"), &format!("licence issue {doctor} --all-categories --for 1year"));

    let (first, second, out) =
        (world.file("Заключение 诊断.txt", "first\r\n"), world.file("v2.txt", "second"), world.scratch());
    let put = format!("doc put {} --patient {}", first.replace(' ', "␣"), patient.to_string().to_uppercase());
    world.fails(
        &doctor,
        &put,
        &format!("no CREATE grant from {patient}; the patient can run: medchain access grant {doctor} --hospital 1"),
    );
    world.json(&patient, &format!("access grant {doctor} --hospital 1 --rights create,read,update --for 24h"));
    assert_eq!(column(&world.json(&doctor, "access list"), "patient"), [patient.to_string()]);
    let id = text(&world.json(&doctor, &put)["document_id"]).to_lowercase();
    assert_eq!(world.json(&doctor, &format!("doc update {id} {second} --title Line␣\u{1b}[2J"))["version"], 2);

    world.fails(&colleague, &format!("doc get {id} --out -"), "no READ grant");
    world.json(&patient, &format!("access grant doctor3 --document {id} --rights read --for 1h"));
    assert_eq!(world.text(&colleague, &format!("doc get {id} --out -")), "second");
    world.json(&colleague, &format!("doc get {id} --version 1 --out {}", out.display()));
    assert_eq!(std::fs::read(out.join("Заключение 诊断.txt")).unwrap(), b"first\r\n");
    assert_eq!(column(&world.json(&colleague, &format!("doc history {id}")), "version"), [1, 2]);
    assert_eq!(world.json(&colleague, &format!("doc verify {id} {second}"))["file_version"], 2);
    world.fails(&colleague, &format!("doc verify {id} {}", world.file("other.txt", "x")), "matches no checked version");
    world.json(&doctor, &format!("doc put {second} --patient {patient} --direct"));
    assert_eq!(column(&world.json(&colleague, &format!("doc list --patient {patient}")), "version"), [2]);
    let table = world.text(&patient, "doc list");
    assert!(table.lines().count() == 3 && table.contains("v2.txt") && !table.contains('\u{1b}'), "{table}");

    world.json(&patient, &format!("access revoke doctor3 --document {id}"));
    world.fails(&colleague, &format!("doc get {id} --out -"), "403 forbidden");
    world.json(&admin, &format!("hospital remove-doctor {doctor}"));
    world.fails(&doctor, &format!("doc get {id} --out -"), "inactive");
}

#[tokio::test]
async fn a_retried_write_gives_the_same_document_and_parallel_ones_all_succeed() {
    let world = World::shared();
    let ((patient, doctor), hospital, salt) = (world.visit(2).await, world.hospital(2), Salt::random());
    let send = async |salt, content: &[u8]| {
        let (digests, upload) = World::upload(content, salt, Value::Null);
        hospital.write(&doctor.key, Operation::CreateDocument { patient: patient.id(), digests }, upload).await.unwrap()
    };
    let mut answers = futures::future::join_all([(); 4].map(|()| send(salt, b"once"))).await;
    answers.push(send(salt, b"once").await);
    assert_eq!(answers.iter().filter(|answer| answer.created).count(), 1);
    assert!(answers.iter().all(|answer| answer.written == answers[0].written));
    futures::future::join_all((0..40).map(|_| send(Salt::random(), b"{}"))).await;
    assert_eq!(world.count(2, &format!("versions WHERE patient = '{patient}'")).await, 41);

    let document_id = answers[0].written.document_id.parse().unwrap();
    let update = async |version, content: &[u8]| {
        let (digests, upload) = World::upload(content, Salt::random(), Value::Null);
        hospital
            .write(&doctor.key, Operation::UpdateDocument { document_id, version: Ordinal(version), digests }, upload)
            .await
    };
    let (left, right) = tokio::join!(update(2, b"left"), update(2, b"right"));
    assert_eq!(refusal(left.and(right)), Code::VersionConflict);
    assert_eq!(refusal(update(4, b"too far").await), Code::VersionConflict);
    assert_eq!(world.count(2, &format!("versions WHERE patient = '{patient}'")).await, 42);

    let page = |after: Option<&str>| {
        hospital
            .request(&doctor.key, Operation::ListDocuments { patient: patient.id() })
            .query(&[("limit", Some("40")), ("after", after)])
    };
    let first: Value = page(None).send().await.unwrap().json().await.unwrap();
    let last: Value = page(Some(text(&first["next"]))).send().await.unwrap().json().await.unwrap();
    assert_eq!((column(&first, "version").len(), column(&last, "version").len(), &last["next"]), (40, 1, &Value::Null));
}

#[tokio::test]
async fn a_doctors_own_anchor_waits_for_exactly_its_content() {
    let world = World::shared();
    let ((patient, doctor), salt) = (world.visit(1).await, Salt::random());
    let (digests, upload) = World::upload(b"scan", salt, Value::Null);
    let message = medchain_proto::document::MsgAnchorDocument {
        doctor: doctor.to_string(),
        patient: patient.to_string(),
        hospital_id: 1,
        content_hash: digests.content.to_string(),
        hash_mode: digests.mode.to_wire(),
        metadata_hash: digests.metadata.to_string(),
    };
    let committed = world.node().send(&doctor.key, message).await.unwrap();
    let anchor = world
        .anchor(&committed.response::<medchain_proto::document::MsgAnchorDocumentResponse>().unwrap().document_id, 1)
        .await;
    assert_eq!(refusal(world.read(&patient, &anchor).await), Code::NotFound);
    let operation = Operation::CreateDocument { patient: patient.id(), digests };
    let other = World::upload(b"else", salt, Value::Null).1;
    assert_eq!(refusal(world.hospital(1).write(&doctor.key, operation.clone(), other).await), Code::HashMismatch);
    let answer = world.hospital(1).write(&doctor.key, operation, upload).await.unwrap();
    assert_eq!((answer.created, answer.written.tx_hash), (true, committed.tx_hash));
    assert_eq!(world.read(&patient, &anchor).await.unwrap(), b"scan");
}

#[tokio::test]
async fn grpc_carries_the_same_requests() {
    let world = World::shared();
    let ((patient, doctor), hospital) = (world.visit(1).await, world.hospital(1));
    let channel =
        tonic::transport::Endpoint::from_shared(world.plan_of(1).url.clone()).unwrap().connect().await.unwrap();
    let (mut client, content) =
        (RecordsClient::new(channel), (0..5_000_000u32).map(|byte| byte as u8).collect::<Vec<_>>());
    let sign = |who: &Person, operation| Some(hospital.payload(&who.key, operation).sign(&who.key));
    let ask = |who, operation| service::Request { signed: sign(who, operation), ..Default::default() };

    let (digests, upload) = World::upload(&content, Salt::random(), Value::Null);
    let write = |size| {
        let signed = sign(&doctor, Operation::CreateDocument { patient: patient.id(), digests });
        let (salt, metadata) = (upload.salt.0.into(), upload.metadata.clone());
        let header = write_request::Part::Header(WriteHeader { size, signed, salt, metadata, consent: String::new() });
        let content = content.chunks(700_000).map(|part| write_request::Part::Content(part.to_vec().into()));
        let parts = [header].into_iter().chain(content).map(|part| WriteRequest { part: Some(part) });
        futures::stream::iter(parts.collect::<Vec<_>>())
    };
    // An announced size is held to the limit, and the content to the announced size.
    for size in [1 << 40, 4_000_000] {
        assert_eq!(
            client.write(write(size)).await.unwrap_err().metadata().get("x-medchain-code").unwrap(),
            "too_large"
        );
    }
    let written = client.write(write(0)).await.unwrap();
    let document_id = written.into_inner().written.unwrap().document_id.parse().unwrap();

    let request = ask(&patient, Operation::ReadDocument { document_id, version: None });
    let parts = client.read(request.clone()).await.unwrap().into_inner().skip(1).collect::<Vec<_>>().await;
    let bytes = parts.into_iter().flat_map(|part| match part.unwrap().part {
        Some(read_response::Part::Content(bytes)) => bytes,
        other => panic!("{other:?}"),
    });
    assert!(bytes.eq(content));
    assert_eq!(client.read(request).await.unwrap_err().metadata().get("x-medchain-code").unwrap(), "replay");
    assert_eq!(
        client.history(ask(&doctor, Operation::ReadHistory { document_id })).await.unwrap().into_inner().items.len(),
        1
    );
    assert_eq!(
        client
            .list(ask(&doctor, Operation::ListDocuments { patient: patient.id() }))
            .await
            .unwrap()
            .into_inner()
            .items
            .len(),
        1
    );
    let log = client.access_log(ask(&patient, Operation::ReadAccessLog { patient: patient.id() })).await.unwrap();
    let outcomes = Vec::from_iter(log.into_inner().items.into_iter().map(|entry| entry.outcome));
    assert_eq!(outcomes, ["too_large", "too_large", "allowed", "allowed", "allowed", "allowed"]);
}

#[tokio::test]
async fn the_tour_runs_and_the_network_resumes_with_its_data() {
    let world = World::start(Options::new(1, 2)).await;
    let testnet = |verb| {
        tools::run(tools::command("medchain-testnet").unwrap().args([verb, "--dir"]).arg(&world.dir), "").unwrap()
    };
    assert!(testnet("tour").contains("409 integrity_violation"));
    testnet("down");
    assert!(
        ["node1", "hospital1", "hospital2", "postgres", "s3"].iter().all(|name| world.process(name).pid().is_none())
    );
    assert!(tools::run(world.medchaind("node1").unwrap().arg("check"), "").unwrap().contains("all invariants hold"));
    testnet("up");
    let script = "source ./env && medchain status && medchain doc get DOC-1 --out - --from patient1";
    assert!(
        tools::run(tools::command("bash").unwrap().args(["-c", script]).current_dir(&world.dir), "")
            .unwrap()
            .contains("6.10")
    );
}
