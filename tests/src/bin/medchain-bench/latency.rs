//! Four validators: a write's time under light load, and the rate under full load.

use std::time::{Duration, Instant};

use anyhow::Result;
use medchain_sdk::random;
use medchain_testnet::Options;

use crate::clinic::Clinic;
use crate::report::Report;
use crate::requests;

const WRITES: usize = 40;

/// The mean time of writes that arrive at random, four a second, and the mean time between blocks meanwhile.
async fn light_load(clinic: &Clinic) -> Result<(f64, f64)> {
    let write = async |number| {
        let delay = u64::from_le_bytes(random()) % (250 * WRITES as u64);
        tokio::time::sleep(Duration::from_millis(delay)).await;
        // The 99th percentile of one request is its time.
        requests::write(clinic, 1, &clinic.patients[number..]).await.map(|(speed, _)| speed.p99_ms)
    };
    let commit = async || {
        requests::write(clinic, 1, &clinic.patients).await?;
        anyhow::Ok((Instant::now(), clinic.world.node().status().await?.height))
    };
    let (started, first) = commit().await?;
    let times = futures::future::try_join_all((0..WRITES).map(write)).await?;
    let (ended, last) = commit().await?;
    Ok((times.iter().sum::<f64>() / WRITES as f64, (ended - started).as_secs_f64() * 1000.0 / (last - first) as f64))
}

pub async fn measure(report: &mut Report, count: usize) -> Result<()> {
    let standard = Clinic::of_size(Options { profile: "standard".into(), ..Options::new(4, 2) }, 50).await?;
    let (mean, interval) = light_load(&standard).await?;
    report.add("anchor_latency", "ms", mean, Some(interval));
    drop(standard);

    let fast = Clinic::open(Options::new(4, 2)).await?;
    report.add("anchor_latency_fast", "ms", light_load(&fast).await?.0, None);
    report.add("write_four_validators", "/s", requests::write(&fast, count, &fast.patients).await?.0.rate, None);
    Ok(())
}
