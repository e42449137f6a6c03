//! Measures each kind of work beside its baseline, in one run. `docs/performance.md` gives the method.

mod baseline;
mod blobs;
mod chart;
mod clinic;
mod cpu;
mod feed;
mod latency;
mod machine;
mod report;
mod requests;
mod scale;
mod signatures;
mod transactions;
mod travel;

use anyhow::Result;
use clap::Parser;
use clinic::Clinic;
use cpu::Cpu;
use medchain_testnet::Options;
use report::Report;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Group {
    /// tx, write and read on one validator, and one hot patient
    Rates,
    /// anchor_latency, and the write rate of four validators
    Four,
    Blobs,
    /// The gateway against write, one sender alone, and a study of --blob-mib
    Feed,
    /// A chart of 300 documents and one of 3,000
    Chart,
    /// read and write at --anchors and at a tenth of it
    Scale,
    Idle,
    /// Export and import of five documents of --blob-mib
    Travel,
    /// libsecp256k1 beside k256
    Signatures,
}

#[derive(Parser)]
#[command(name = "scripts/bench")]
struct Arguments {
    /// Only these groups [default: all]
    #[arg(value_enum)]
    groups: Vec<Group>,
    /// Print a list of {name, value, baseline, ratio}
    #[arg(long)]
    json: bool,
    /// How many requests or transactions each rate is taken over
    #[arg(long, default_value_t = 20_000, value_parser = clap::value_parser!(u32).range(1000..=200_000))]
    count: u32,
    #[arg(long, default_value_t = 1_000_000)]
    anchors: u64,
    #[arg(long, default_value_t = 1024)]
    blob_mib: usize,
    /// Be the read baseline: PORT DATABASE_URL
    #[arg(long, hide = true, num_args = 2)]
    serve_rows: Vec<String>,
}

async fn rates(report: &mut Report, count: usize) -> Result<()> {
    let clinic = Clinic::open(Options::new(1, 2)).await?;
    let signed = transactions::sign_anchors(&clinic, count, 1).await?;
    let size = signed[0].len();
    let engine_rate = baseline::kvstore(&clinic, count, size).await?;
    let cpu = Cpu::of(&clinic)?;
    let tx_rate = transactions::anchor(&clinic, signed, count as u64).await?;
    report.add("tx", "/s", tx_rate, Some(engine_rate));
    Cpu::of(&clinic)?.report_since(&cpu, "tx", count, report);
    report.add("tx_bytes", "B", size as f64, None);

    let (before, cpu) = (machine::Disk::of(&clinic).await?, Cpu::of(&clinic)?);
    let (writes, documents) = requests::write(&clinic, count, &clinic.patients).await?;
    report.add("write", "/s", writes.rate, Some(tx_rate));
    Cpu::of(&clinic)?.report_since(&cpu, "write", count, report);
    machine::Disk::of(&clinic).await?.report_growth(&before, count, report);

    let bare = baseline::rows(&clinic, count, &documents).await?;
    let cpu = Cpu::of(&clinic)?;
    let reads = requests::read(&clinic, count, &documents).await?;
    report.add("read", "/s", reads.rate, Some(bare.rate));
    report.add("read_p99", "ms", reads.p99_ms, Some(bare.p99_ms));
    Cpu::of(&clinic)?.report_since(&cpu, "read", count, report);

    let (hot_writes, documents) = requests::write(&clinic, count / 4, &clinic.patients[..1]).await?;
    report.add("write_hot_patient", "/s", hot_writes.rate, Some(writes.rate));
    report.add("read_hot_patient", "/s", requests::read(&clinic, count / 4, &documents).await?.rate, Some(reads.rate));
    Ok(())
}

#[tokio::main]
async fn main() -> Result<()> {
    let Arguments { groups, json, count, anchors, blob_mib, serve_rows } = Arguments::parse();
    if let [port, database_url] = serve_rows.as_slice() {
        return baseline::serve_rows(port.parse()?, database_url).await;
    }
    let (mut report, count) = (Report::default(), count as usize);
    let wanted = |group| groups.is_empty() || groups.contains(&group);
    if wanted(Group::Rates) {
        rates(&mut report, count).await?;
    }
    if wanted(Group::Four) {
        latency::measure(&mut report, count / 2).await?;
    }
    if wanted(Group::Blobs) {
        blobs::measure(&mut report, blob_mib).await?;
    }
    if wanted(Group::Feed) {
        feed::measure(&mut report, count, blob_mib).await?;
    }
    if wanted(Group::Chart) {
        chart::measure(&mut report).await?;
    }
    if wanted(Group::Travel) {
        travel::measure(&mut report, blob_mib).await?;
    }
    if wanted(Group::Signatures) {
        signatures::measure(&mut report, count)?;
    }
    if wanted(Group::Idle) {
        machine::report_idle_growth(&mut report).await?;
    }
    if wanted(Group::Scale) {
        scale::measure(&mut report, count, anchors).await?;
    }
    report.print(json)
}
