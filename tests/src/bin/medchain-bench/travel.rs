//! The CLI's memory while it exports and imports a large record.

use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use medchain_testnet::Options;
use medchain_tests::{Person, World};

use crate::machine;
use crate::report::Report;

const DOCUMENTS: usize = 5;

/// Its peak memory in MiB, and its time in seconds.
async fn watch(world: &World, patient: &Person, arguments: &[&str]) -> Result<(f64, f64)> {
    let (mut command, started, mut peak) = (world.medchain()?, Instant::now(), 0.0);
    command.args(arguments).args(["--from", &world.import(patient), "--passphrase-file"]);
    let mut child = command.arg(world.file("passphrase", "a benchmark's passphrase")).stdout(Stdio::null()).spawn()?;
    while child.try_wait()?.is_none() {
        peak = machine::peak_mib_of(child.id()).unwrap_or(peak);
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    ensure!(child.wait()?.success(), "medchain {} failed", arguments[0]);
    Ok((peak, started.elapsed().as_secs_f64()))
}

pub async fn measure(report: &mut Report, mib: usize) -> Result<()> {
    let world = World::start(Options::new(1, 3)).await;
    let ((patient, doctor), content) = (world.visit(2).await, b"a scan, ".repeat(mib << 17));
    for _ in 0..DOCUMENTS {
        world.put(2, &doctor, &patient, &content).await;
    }
    let file = world.scratch().join("record.age").display().to_string();
    let (memory, seconds) = watch(&world, &patient, &["export", "--out", &file]).await?;
    report.add("export_memory", "MiB", memory, None);
    report.add("export", "MiB/s", (DOCUMENTS * mib) as f64 / seconds, None);
    let (memory, seconds) = watch(&world, &patient, &["import", &file, "--hospital", "3"]).await?;
    ensure!(world.count(3, "versions WHERE state = 'published'").await == DOCUMENTS as i64, "the import is incomplete");
    report.add("import_memory", "MiB", memory, None);
    report.add("import", "MiB/s", (DOCUMENTS * mib) as f64 / seconds, None);
    Ok(())
}
