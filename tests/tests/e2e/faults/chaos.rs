//! Seeded faults on four validators and a hospital with two replicas. `docs/testing.md` has the long run.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use medchain_sdk::HospitalId;
use medchain_sdk::client::{Chain, Hospital};
use medchain_testnet::{HospitalPlan, NodePlan, free_port};
use medchain_tests::setting;
use nix::sys::signal::Signal;
use tokio::time::sleep;

use super::load::Load;
use super::small_disk::SmallDisk;
use super::{assert_scrub_passes, signal_all, signal_engine, wait_for_no_staging};
use crate::keys::replica_of;
use crate::prelude::*;

#[derive(Clone, Copy, Debug)]
enum Fault {
    KillService,
    KillApplication,
    KillEngine,
    KillNode,
    KillPostgres,
    KillS3,
    FreezeTwo,
    CutOff,
    CutOffTwo,
    Wipe,
    FillDisk,
}
use Fault::*;

const FAULTS: [Fault; 11] = [
    KillService,
    KillApplication,
    KillEngine,
    KillNode,
    KillPostgres,
    KillS3,
    FreezeTwo,
    CutOff,
    CutOffTwo,
    Wipe,
    FillDisk,
];

/// Short, so that what a fault abandons is discarded while the test waits.
pub fn impatient() -> Vec<String> {
    ["chain.anchor_timeout_seconds=20", "limits.idle_seconds=2"].map(String::from).into()
}

struct Chaos<'a> {
    world: &'a World,
    replicas: [(&'static str, HospitalPlan); 2],
}

impl Chaos<'_> {
    /// Starts what is not running, as systemd would, and repairs nothing.
    async fn supervise(&self) {
        let world = self.world;
        eventually("Postgres came back", async || world.start_postgres().await.ok()).await;
        world.start_s3().await.unwrap();
        world.plan.nodes.iter().for_each(|node| world.start_node(&node.name, &[]).unwrap());
        for node in &world.plan.nodes {
            world.wait_for_node(node).await.unwrap();
        }
        for (name, plan) in &self.replicas {
            world.start_replica(name, plan, &impatient()).await.unwrap();
        }
    }

    fn restart_with_peers(&self, node: &NodePlan, port: u16, peers: String) {
        self.world.process(&node.name).stop();
        self.world.set_engine_option(&node.name, "p2p", "laddr", format!("tcp://127.0.0.1:{port}")).unwrap();
        self.world.set_engine_option(&node.name, "p2p", "persistent_peers", peers).unwrap();
        self.world.start_node(&node.name, &[]).unwrap();
    }

    async fn fill_disk(&self, node: &NodePlan) {
        let (world, name) = (self.world, &node.name);
        let disk = SmallDisk::under(world, name, &format!("{name}/data"), world.medchaind(name).unwrap().arg("start"));
        world.wait_for_node(node).await.unwrap();
        let failures = || world.process(name).log().matches("space left on device").count();
        let before = failures();
        disk.fill();
        eventually("the node ran out of room", async || (failures() > before).then_some(())).await;
        disk.make_room();
        let chain = Chain::new(&node.url(node.grpc)).unwrap();
        let height = async || chain.status().await.ok().map(|status| status.height);
        let stopped_at = eventually("the node answered", height).await;
        eventually("the node went on", async || height().await.filter(|height| *height > stopped_at + 2)).await;
        disk.remove();
    }

    async fn strike(&self, fault: Fault, random: &mut fastrand::Rng) {
        let (world, index) = (self.world, random.usize(..4));
        let (node, outage) = (&world.plan.nodes[index], sleep(Duration::from_millis(random.u64(200..2500))));
        let process = world.process(&node.name);
        match fault {
            KillService => world.process(self.replicas[index % 2].0).kill(),
            KillApplication => process.end_with(Signal::SIGKILL),
            KillEngine => signal_engine(world, &node.name, Signal::SIGKILL),
            KillNode => process.kill(),
            KillPostgres => world.process("postgres").kill(),
            KillS3 => world.process("s3").kill(),
            FreezeTwo => {
                let both = [process, world.process(&world.plan.nodes[(index + 1) % 4].name)];
                both.iter().for_each(|process| signal_all(process, Signal::SIGSTOP));
                outage.await;
                return both.iter().for_each(|process| signal_all(process, Signal::SIGCONT));
            }
            // Each runs on and answers, with no peer. One falls behind; two halt the chain.
            CutOff | CutOffTwo => {
                let cut = world.plan.nodes.iter().cycle().skip(index).take(if let CutOff = fault { 1 } else { 2 });
                cut.clone().for_each(|node| self.restart_with_peers(node, free_port().unwrap(), String::new()));
                sleep(Duration::from_secs(3)).await;
                cut.for_each(|node| self.restart_with_peers(node, node.p2p, world.peers(&node.name).unwrap()));
            }
            FillDisk => return self.fill_disk(node).await,
            // What it last signed must stay, or it could sign twice.
            Wipe => {
                process.kill();
                let data = std::fs::read_dir(world.dir.join(&node.name).join("data")).unwrap().flatten();
                data.filter(|entry| entry.path().is_dir())
                    .for_each(|entry| std::fs::remove_dir_all(entry.path()).unwrap());
            }
        }
        outage.await;
    }
}

#[tokio::test]
async fn faults_under_load_lose_nothing_and_let_no_one_in() {
    let (seed, count) = (setting("FAULT_SEED", 1), setting("FAULTS", FAULTS.len() as u64) as usize);
    let (world, mut random) = (World::start(Options::new(4, 1)).await, fastrand::Rng::with_seed(seed));
    let replicas = [("hospital1", world.plan_of(1).clone()), ("hospital1b", replica_of(world.plan_of(1)))];
    let chaos = Chaos { world: &world, replicas };
    world.process("hospital1").stop();
    chaos.supervise().await;
    let client = |(_, plan): &(_, HospitalPlan)| Hospital::new(&world.plan.chain_id, HospitalId(1), &plan.url).unwrap();
    let load = Load::new(&world, chaos.replicas.iter().map(client).collect()).await;

    let mut order = FAULTS;
    random.shuffle(&mut order);
    let strikes = async {
        for (number, fault) in (1..=count).zip(order.into_iter().cycle()) {
            println!("seed {seed}, fault {number}: {fault:?}");
            chaos.strike(fault, &mut random).await;
            chaos.supervise().await;
            let before = load.written.lock().unwrap().len();
            eventually("writes went on", async || (load.written.lock().unwrap().len() > before).then_some(())).await;
        }
        load.is_over.store(true, Relaxed);
    };
    tokio::join!(load.run(), strikes);
    load.check().await;
    assert_scrub_passes(&world, 1);
    wait_for_no_staging(&world, 1).await;
}
