//! Disk, memory and start-up time.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use medchain_testnet::Options;

use crate::clinic::{Clinic, HOSPITAL};
use crate::report::Report;
use crate::transactions::Rpc;

const IDLE: Duration = Duration::from_secs(60);
const MIB: f64 = (1 << 20) as f64;

/// What is allocated, since journals are sparse files.
fn bytes_under(path: &Path) -> u64 {
    let Ok(entries) = std::fs::read_dir(path) else { return path.metadata().map_or(0, |file| file.blocks() * 512) };
    entries.flatten().map(|entry| bytes_under(&entry.path())).sum()
}

pub struct Disk {
    blocks: u64,
    node: u64,
    database: u64,
}

impl Disk {
    pub async fn of(clinic: &Clinic) -> Result<Self> {
        let (world, size) = (&clinic.world, sqlx::query_scalar("SELECT pg_database_size(current_database())"));
        let database: i64 = size.fetch_one(&mut world.database(HOSPITAL).await).await?;
        let blocks = Rpc::new(world.plan.nodes[0].rpc)?.blocks_after(0).await?.iter().map(|[.., bytes]| bytes).sum();
        // The engine's write-ahead log has a fixed limit, so it is no growth.
        let data = world.dir.join("node1/data");
        Ok(Self { blocks, node: bytes_under(&data) - bytes_under(&data.join("cs.wal")), database: database as u64 })
    }

    pub fn report_growth(&self, before: &Self, anchors: usize, report: &mut Report) {
        let each = |now: u64, then: u64| (now as f64 - then as f64) / anchors as f64;
        report.add("anchor_in_blocks", "B", each(self.blocks, before.blocks), None);
        report.add("anchor_on_node_disk", "B", each(self.node, before.node), None);
        report.add("write_in_database", "B", each(self.database, before.database), None);
    }
}

pub fn peak_mib(clinic: &Clinic, process: &str) -> Result<f64> {
    peak_mib_of(clinic.world.process(process).pid().context("it is not running")?)
}

pub fn peak_mib_of(pid: impl std::fmt::Display) -> Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status"))?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    Ok(peak.context("the kernel gives no peak")?.parse::<f64>()? / 1024.0)
}

pub async fn report_node(clinic: &Clinic, report: &mut Report) -> Result<()> {
    let (world, node) = (&clinic.world, &clinic.world.plan.nodes[0]);
    report.add("scale_node_memory", "MiB", peak_mib(clinic, &node.name)?, None);
    report.add("scale_node_disk", "MiB", Disk::of(clinic).await?.node as f64 / MIB, None);
    world.process(&node.name).stop();
    let started = Instant::now();
    world.start_node(&node.name, &[])?;
    world.wait_for_node(node).await?;
    report.add("scale_node_start", "ms", started.elapsed().as_secs_f64() * 1000.0, None);
    Ok(())
}

pub async fn report_idle_growth(report: &mut Report) -> Result<()> {
    let clinic = Clinic::of_size(Options::new(4, 2), 1).await?;
    let before = Disk::of(&clinic).await?;
    tokio::time::sleep(IDLE).await;
    let grown = Disk::of(&clinic).await?.node as f64 - before.node as f64;
    report.add("idle_growth_a_day", "MiB", grown / MIB * 86_400.0 / IDLE.as_secs_f64(), None);
    Ok(())
}
