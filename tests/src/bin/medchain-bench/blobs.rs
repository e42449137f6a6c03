//! One large document, in and out of the folder back end.

use std::io::Write;
use std::time::Instant;

use anyhow::{Result, ensure};
use bytes::Bytes;
use medchain_sdk::client::Upload;
use medchain_sdk::digest::{Digests, HashMode, Salt};
use medchain_sdk::random;
use medchain_sdk::request::Operation;
use medchain_testnet::Options;

use crate::clinic::{Clinic, HOSPITAL, Visit};
use crate::machine;
use crate::report::Report;

pub async fn measure(report: &mut Report, mib: usize) -> Result<()> {
    let clinic = Clinic::of_size(Options::new(1, 2), 1).await?;
    let (hospital, Visit { patient, doctor, .. }) = (clinic.world.hospital(HOSPITAL), &clinic.patients[0]);
    let (content, salt) = (Bytes::from(random::<4096>().repeat(mib << 8)), Salt::random());
    let speed_since = |started: Instant| mib as f64 / started.elapsed().as_secs_f64();

    let started = Instant::now();
    let hash = salt.hash(&content);
    let hashing = Some(speed_since(started));

    let metadata = br#"{"content_type":"application/dicom"}"#.to_vec();
    let digests = Digests { content: hash, mode: HashMode::Bytes, metadata: salt.hash(&metadata) };
    let upload = Upload::new(salt, metadata, content.len() as u64, content.clone());
    let started = Instant::now();
    let answer = hospital.write(doctor, Operation::CreateDocument { patient: *patient, digests }, upload).await?;
    report.add("blob_write", "MiB/s", speed_since(started), hashing);

    let read = Operation::ReadDocument { document_id: answer.written.document_id.parse()?, version: None };
    let started = Instant::now();
    let (mut response, mut rest) = (hospital.send(hospital.request(doctor, read)).await?, &content[..]);
    while let Some(part) = response.chunk().await? {
        ensure!(rest.starts_with(&part), "the read gave other content");
        rest = &rest[part.len()..];
    }
    ensure!(rest.is_empty(), "the read was short");
    report.add("blob_read", "MiB/s", speed_since(started), hashing);

    // The most that a write could reach: the same bytes into one synced file beside them, with nothing else to do.
    let (started, mut file) = (Instant::now(), std::fs::File::create(clinic.world.dir.join("plain"))?);
    content.chunks(2 << 20).try_for_each(|chunk| file.write_all(chunk))?;
    file.sync_all()?;
    report.add("plain_file_write", "MiB/s", speed_since(started), hashing);
    report.add("blob_service_memory", "MiB", machine::peak_mib(&clinic, &format!("hospital{HOSPITAL}"))?, None);
    Ok(())
}
