//! Reads and writes once the chain and the hospital's database are large.

use anyhow::Result;
use medchain_testnet::Options;

use crate::clinic::{Clinic, HOSPITAL};
use crate::cpu::Cpu;
use crate::report::Report;
use crate::requests::{Document, Speed};
use crate::transactions::{anchor, documents, sign_anchors};
use crate::{machine, requests};

const ANCHORS_IN_TX: u64 = 100;
const TURNS: usize = 4;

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

struct Filled {
    anchors: u64,
    clinic: Clinic,
    /// Written before the filling, which pushes them out of the caches.
    older: Vec<Document>,
    fill_rate: f64,
}

async fn fill(count: usize, anchors: u64) -> Result<Filled> {
    let clinic = Clinic::open(Options::new(1, 2)).await?;
    let older = requests::write(&clinic, count, &clinic.patients).await?.1;
    let (before, started) = (documents(&clinic).await, std::time::Instant::now());
    fill_chain(&clinic, anchors).await?;
    let (after, seconds) = (documents(&clinic).await, started.elapsed().as_secs_f64());
    anyhow::ensure!(after > before, "--anchors is too small beside --count");
    fill_database(&clinic, before, after).await;
    Ok(Filled { anchors, clinic, older, fill_rate: (after - before) as f64 / seconds })
}

/// The two networks take turns, so that a change in the machine's speed meets both. Gives each one's rate.
async fn in_turns(
    report: &mut Report,
    (name, each): (&str, usize),
    both: &[Filled; 2],
    work: impl AsyncFn(&Filled, usize) -> Result<Speed>,
) -> Result<[f64; 2]> {
    let (before, mut seconds) = ([Cpu::of(&both[0].clinic)?, Cpu::of(&both[1].clinic)?], [0.0; 2]);
    for turn in 0..TURNS {
        for (filled, seconds) in both.iter().zip(&mut seconds) {
            *seconds += each as f64 / work(filled, turn).await?.rate;
        }
    }
    for (Filled { anchors, clinic, .. }, before) in both.iter().zip(&before) {
        Cpu::of(clinic)?.report_since(before, &format!("{name}_{anchors}"), each * TURNS, report);
    }
    let rates = seconds.map(|seconds| (each * TURNS) as f64 / seconds);
    report.add(&format!("scale_{name}"), "/s", rates[1], Some(rates[0]));
    Ok(rates)
}

pub async fn measure(report: &mut Report, count: usize, anchors: u64) -> Result<()> {
    let (both, each) = ([fill(count, anchors / 10).await?, fill(count, anchors).await?], count / TURNS);
    report.add("scale_fill", "/s", both[1].fill_rate, Some(both[0].fill_rate));
    let write = async |Filled { clinic, .. }: &Filled, _| Ok(requests::write(clinic, each, &clinic.patients).await?.0);
    let read = async |filled: &Filled, turn| requests::read(&filled.clinic, each, &filled.older[turn * each..]).await;
    let writes = in_turns(report, ("write", each), &both, write).await?;
    let reads = in_turns(report, ("read", each), &both, read).await?;
    let [small, large] = if writes[1] / writes[0] < reads[1] / reads[0] { writes } else { reads };
    report.add("scale", "/s", large, Some(small));
    machine::report_node(&both[1].clinic, report).await
}
