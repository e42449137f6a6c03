//! Real processes are killed, frozen, cut off and starved, and nothing that was promised is lost.

mod chaos;
mod connections;
mod hangup;
mod load;
mod single;
mod small_disk;
mod stuck;

use medchain_testnet::Process;
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use crate::prelude::*;

/// The engine that this node's `medchaind` started.
fn signal_engine(world: &World, node: &str, signal: Signal) {
    let pid = std::fs::read_to_string(world.dir.join(node).join("data/engine.pid")).unwrap();
    let engine = Pid::from_raw(pid.parse().unwrap());
    assert_eq!(nix::unistd::getpgid(Some(engine)).ok(), world.process(node).pid(), "that is not this node's engine");
    kill(engine, signal).unwrap();
}

fn signal_all(process: &Process, signal: Signal) {
    killpg(process.pid().unwrap(), signal).unwrap();
}

async fn wait_for_no_staging(world: &World, hospital: u64) {
    let is_clean = async || (world.count(hospital, "versions WHERE state <> 'published'").await == 0).then_some(());
    eventually("all staging was published or discarded", is_clean).await;
}

async fn metric(world: &World, hospital: u64, name: &str) -> Option<u64> {
    World::metric(world.plan_of(hospital).admin_port, &format!("medchain_hospital_{name} ")).await
}

async fn wait_for_metric(world: &World, hospital: u64, name: &str, is_wanted: impl Fn(u64) -> bool) {
    eventually(name, async || metric(world, hospital, name).await.filter(|value| is_wanted(*value))).await;
}

#[track_caller]
fn assert_scrub_passes(world: &World, hospital: u64) {
    let (passed, said) = world.operate(hospital, "verify");
    assert!(passed, "{said}");
}
