//! The gateway: messages filed, one sender's acknowledgements, and a large study's memory.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use futures::future::join_all;
use futures::{StreamExt, stream};
use medchain_proto::access::MsgGrantAccess;
use medchain_sdk::time;
use medchain_testnet::{Options, wait_for};
use medchain_tests::World;
use medchain_tests::gateway::{Gateway, result, slice};

use crate::clinic::{Clinic, HOSPITAL, Visit};
use crate::report::Report;
use crate::requests;

const SENDERS: usize = 20;
const ALONE_MESSAGES: usize = 2000;
const SLICE_ROWS: u16 = 512;
const MAX_TIME: Duration = Duration::from_secs(1800);

/// Each patient's number is their place in the list.
async fn open(clinic: &Clinic) -> Result<Gateway<'_>> {
    let (gateway, chain) = (Gateway::start(&clinic.world, HOSPITAL).await, clinic.world.node());
    let admit = async |(number, Visit { patient, key, .. }): (usize, &Visit)| {
        gateway.enrol(*patient, &format!("mrn|{number}"), "1961-03-09").await;
        let (patient, doctor, scope) =
            (patient.to_string(), gateway.account.to_string(), format!("hospital:{HOSPITAL}"));
        let grant = MsgGrantAccess {
            patient,
            doctor,
            scope,
            rights: 5,
            expires_at: time::now() + 86_400,
            categories: Vec::new(),
        };
        chain.send(key, grant).await.map(drop)
    };
    let admitted: Vec<_> =
        stream::iter(clinic.patients.iter().enumerate()).map(admit).buffer_unordered(100).collect().await;
    admitted.into_iter().collect::<Result<(), _>>()?;
    clinic.world.settle().await;
    Ok(gateway)
}

/// Each sender waits for each acknowledgement.
async fn send(gateway: &Gateway<'_>, messages: &[String], senders: usize) {
    let send_share = async |share: &[String]| {
        let mut connection = gateway.connect().await;
        for message in share {
            connection.send_accepted(message).await;
        }
    };
    join_all(messages.chunks(messages.len().div_ceil(senders)).map(send_share)).await;
}

/// As large as the documents of `write`.
fn messages(count: usize, patients: usize) -> Vec<String> {
    let message = |index: usize| {
        let start = result(&fastrand::usize(..patients).to_string(), &format!("order-{index}"), "4.2");
        format!(
            "{start}NTE|1||{}\r",
            String::from_iter(std::iter::repeat_with(fastrand::alphanumeric).take(4096 - start.len()))
        )
    };
    (0..count).map(message).collect()
}

async fn wait_until_filed(gateway: &Gateway<'_>, count: usize) -> Result<()> {
    let is_done = async || {
        tokio::time::sleep(Duration::from_millis(200)).await;
        (gateway.metric("filed_total").await >= count as u64).then_some(())
    };
    wait_for(MAX_TIME, is_done).await.context("not all was filed")
}

fn peak_mib(world: &World, name: &str) -> Result<f64> {
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", world.process(name).pid().context("it has stopped")?))?;
    let kib =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    Ok(kib.context("no peak is known")? / 1024.0)
}

async fn study(gateway: &Gateway<'_>, report: &mut Report, mib: usize) -> Result<()> {
    let (folder, images) = (gateway.world.scratch(), mib * 1024 / usize::from(SLICE_ROWS));
    (0..images)
        .try_for_each(|index| std::fs::write(folder.join(index.to_string()), slice("0", 1, index, SLICE_ROWS)))?;
    gateway.restart(&[]).await;
    let before = gateway.world.count(HOSPITAL, "versions").await;

    let started = Instant::now();
    let sent = gateway.store(&folder, &[]);
    ensure!(sent.status.success(), "storescu: {}", String::from_utf8_lossy(&sent.stderr));
    report.add("feed_study_in", "MiB/s", mib as f64 / started.elapsed().as_secs_f64(), None);
    wait_until_filed(gateway, images).await?;
    report.add("feed_study_memory", "MiB", peak_mib(gateway.world, &gateway.plan.name)?, None);
    report.add("feed_study_anchors", "", (gateway.world.count(HOSPITAL, "versions").await - before) as f64, None);
    Ok(())
}

pub async fn measure(report: &mut Report, count: usize, study_mib: usize) -> Result<()> {
    let clinic = Clinic::open(Options::new(1, 2)).await?;
    let (gateway, all) = (open(&clinic).await?, messages(count, clinic.patients.len()));
    let (writes, _) = requests::write(&clinic, count, &clinic.patients).await?;

    let started = Instant::now();
    send(&gateway, &all, SENDERS).await;
    wait_until_filed(&gateway, count).await?;
    report.add("feed", "/s", count as f64 / started.elapsed().as_secs_f64(), Some(writes.rate));
    ensure!(clinic.world.count(HOSPITAL, "versions").await == 2 * count as i64, "a message is missing, or there twice");
    study(&gateway, report, study_mib).await?;
    drop(gateway);
    drop(clinic);

    let slow = Clinic::of_size(Options { profile: "standard".into(), ..Options::new(1, 2) }, 50).await?;
    let (gateway, all) = (open(&slow).await?, messages(ALONE_MESSAGES, slow.patients.len()));
    let started = Instant::now();
    send(&gateway, &all, 1).await;
    report.add("feed_one_sender", "/s", ALONE_MESSAGES as f64 / started.elapsed().as_secs_f64(), None);
    wait_until_filed(&gateway, ALONE_MESSAGES).await
}
