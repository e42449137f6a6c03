//! Reads and writes once the chain and the hospital's database are large.

use anyhow::Result;
use medchain_testnet::Options;

use crate::clinic::{Clinic, HOSPITAL};
use crate::cpu::Cpu;
use crate::report::Report;
use crate::transactions::{anchor, documents, sign_anchors};
use crate::{machine, requests};

const ANCHORS_IN_TX: u64 = 100;

/// Real anchors, a hundred to a transaction.
async fn fill_chain(clinic: &Clinic, target: u64) -> Result<()> {
    loop {
        let have = documents(clinic).await;
        eprintln!("{have} of {target} anchors");
        let txs = (target.saturating_sub(have) / ANCHORS_IN_TX).min(1000);
        if txs == 0 {
            return Ok(());
        }
        anchor(clinic, sign_anchors(clinic, txs as usize, ANCHORS_IN_TX as usize).await?, txs * ANCHORS_IN_TX).await?;
    }
}

/// A row, a log entry and a sequence for each document. They are copies of a real write's, and only give the tables
/// and their indexes the size: nothing reads them.
async fn fill_database(clinic: &Clinic, after: u64, last: u64) {
    let numbers = format!("generate_series({after} + 1, {last}) n");
    let sql = format!(
        "INSERT INTO versions (id, state, deadline, patient, content_hash, document_id, version, record_index,
                               key_generation, daily_key, header, content, blobs, search)
         SELECT decode(md5(n::text), 'hex'), state, deadline, patient, content_hash, n, 1, n, key_generation, daily_key,
                header, content, blobs, search
         FROM {numbers}, (SELECT * FROM versions WHERE state = 'published' LIMIT 1) real;
         INSERT INTO log_entries SELECT 'medchain1' || md5((n / 10)::text), n, time, height, actor, role, operation, outcome,
                document_id, version, content_hash, payload, public_key, signature, previous, hash, session, consent, 0, false
         FROM {numbers}, (SELECT * FROM log_entries LIMIT 1) real;
         INSERT INTO used_sequences SELECT signer, n FROM {numbers}, (SELECT signer FROM used_sequences LIMIT 1) real"
    );
    clinic.world.tamper(HOSPITAL, &sql).await;
    // So that the filling's own aftermath is not what gets measured.
    for statement in ["VACUUM ANALYZE", "CHECKPOINT"] {
        sqlx::query(statement).execute(&mut clinic.world.database(HOSPITAL).await).await.unwrap();
    }
}

pub async fn measure(report: &mut Report, count: usize, anchors: u64) -> Result<()> {
    let clinic = Clinic::open(Options::new(1, 2)).await?;
    let mut rates = Vec::new();
    for target in [anchors / 10, anchors] {
        // What is read was written before the filling, which pushes it out of the caches.
        let older = requests::write(&clinic, count, &clinic.patients).await?.1;
        let (before, started) = (documents(&clinic).await, std::time::Instant::now());
        fill_chain(&clinic, target).await?;
        let (after, seconds) = (documents(&clinic).await, started.elapsed().as_secs_f64());
        anyhow::ensure!(after > before, "--anchors is too small beside --count");
        fill_database(&clinic, before, after).await;
        let cpu = Cpu::of(&clinic)?;
        let writes = requests::write(&clinic, count, &clinic.patients).await?.0;
        Cpu::of(&clinic)?.report_since(&cpu, &format!("write_{target}"), count, report);
        let cpu = Cpu::of(&clinic)?;
        let reads = requests::read(&clinic, count, &older).await?;
        Cpu::of(&clinic)?.report_since(&cpu, &format!("read_{target}"), count, report);
        rates.push([reads.rate, writes.rate, (after - before) as f64 / seconds]);
    }
    for (index, name) in ["scale_read", "scale_write", "scale_fill"].into_iter().enumerate() {
        report.add(name, "/s", rates[1][index], Some(rates[0][index]));
    }
    let slowed_most = usize::from(rates[1][1] / rates[0][1] < rates[1][0] / rates[0][0]);
    report.add("scale", "/s", rates[1][slowed_most], Some(rates[0][slowed_most]));
    machine::report_node(&clinic, report).await
}
