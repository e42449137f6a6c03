//! Load on the hospital service. Everything is signed before the clock starts, and every answer is checked.

use std::time::Instant;

use anyhow::{Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use medchain_proto::service::Written;
use medchain_sdk::digest::Salt;
use medchain_sdk::request::{Operation, header};
use medchain_sdk::{DocumentId, SigningKey, random};
use medchain_tests::World;
use reqwest::RequestBuilder;
use serde_json::Value;

use crate::clinic::{Clinic, HOSPITAL, Visit};

pub const READERS: usize = 50;
/// A write waits for a block, so many must be under way to fill one.
const WRITERS: usize = 800;
const DOCUMENT_BYTES: usize = 4096;

pub struct Speed {
    pub rate: f64,
    pub p99_ms: f64,
}

pub struct Document {
    pub id: DocumentId,
    doctor: SigningKey,
    content: Bytes,
}

/// Sends the requests from `clients` at once. Gives their bodies in order, and fails unless each has `status`.
pub async fn run(requests: Vec<RequestBuilder>, clients: usize, status: u16) -> Result<(Speed, Vec<Bytes>)> {
    let send = move |(index, request): (usize, RequestBuilder)| async move {
        let sent = Instant::now();
        let response = request.send().await?;
        let (got, body) = (response.status(), response.bytes().await?);
        ensure!(got == status, "{got}: {}", String::from_utf8_lossy(&body));
        Ok((index, sent.elapsed(), body))
    };
    let started = Instant::now();
    let all = stream::iter(requests.into_iter().enumerate()).map(send).buffer_unordered(clients).try_collect();
    let mut answers: Vec<_> = tokio::spawn(all).await??;
    let rate = answers.len() as f64 / started.elapsed().as_secs_f64();
    answers.sort_by_key(|(_, took, _)| *took);
    let p99_ms = answers[answers.len() * 99 / 100].1.as_secs_f64() * 1000.0;
    answers.sort_by_key(|(index, ..)| *index);
    Ok((Speed { rate, p99_ms }, answers.into_iter().map(|(.., body)| body).collect()))
}

/// JSON of the size of a laboratory report, which nothing can compress away.
pub fn content() -> Bytes {
    let result = |number| format!(r#"{{"id":{number},"value":{number}.50,"note":"{}"}}"#, hex::encode(random::<32>()));
    let json = format!(r#"{{"resourceType":"Bundle","entry":[{}]}}"#, Vec::from_iter((10..50).map(result)).join(","));
    format!("{json:<DOCUMENT_BYTES$}").into()
}

pub async fn write(clinic: &Clinic, count: usize, visits: &[Visit]) -> Result<(Speed, Vec<Document>)> {
    let hospital = clinic.world.hospital(HOSPITAL);
    let planned: Vec<_> = visits.iter().cycle().take(count).map(|visit| (visit, content())).collect();
    let sign = |(Visit { patient, doctor, .. }, content): &(&Visit, Bytes)| {
        let (digests, upload) = World::upload(content, Salt::random(), Value::Null);
        hospital
            .request(doctor, Operation::CreateDocument { patient: *patient, digests })
            .header(header::SALT, upload.salt.to_hex())
            .header(header::METADATA, BASE64_STANDARD.encode(upload.metadata))
            .body(content.clone())
    };
    let (speed, answers) = run(planned.iter().map(sign).collect(), WRITERS, 201).await?;
    let document = |((visit, content), answer): ((&Visit, Bytes), Bytes)| {
        let written: Written = serde_json::from_slice(&answer)?;
        ensure!(written.height > 0, "a write was answered before it was committed");
        Ok(Document { id: written.document_id.parse()?, doctor: visit.doctor.clone(), content })
    };
    Ok((speed, planned.into_iter().zip(answers).map(document).collect::<Result<_>>()?))
}

pub async fn read(clinic: &Clinic, count: usize, documents: &[Document]) -> Result<Speed> {
    let (hospital, wanted) = (clinic.world.hospital(HOSPITAL), documents.iter().cycle().take(count));
    let sign = |document: &Document| {
        hospital.request(&document.doctor, Operation::ReadDocument { document_id: document.id, version: None })
    };
    let logged = clinic.world.count(HOSPITAL, "log_entries").await;
    let (speed, bodies) = run(wanted.clone().map(sign).collect(), READERS, 200).await?;
    ensure!(wanted.zip(bodies).all(|(document, body)| document.content == body), "a read gave other content");
    ensure!(clinic.world.count(HOSPITAL, "log_entries").await == logged + count as i64, "a read is not in the log");
    Ok(speed)
}
