//! Brings peers together again after a long partition.
//!
//! CometBFT redials a lost peer every few seconds for 100 seconds, then after 3, 9, 27… seconds, and gives up after a
//! day. Only peer exchange or its unsafe RPC routes can make it dial sooner, and a consortium wants neither. An engine
//! that starts dials all its peers, so it is restarted once a peer that it has lost answers again.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use medchain_sdk::time;
use tendermint_rpc::Client;
use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;
use tokio::sync::Notify;

use super::home::Peer;
use crate::server::Api;

const PAUSE: Duration = Duration::from_secs(5);
const PROBE_TIMEOUT: Duration = Duration::from_secs(3);
/// For this long the engine redials quickly by itself.
const QUICK_REDIALS: Duration = Duration::from_secs(100);
/// Several heartbeats.
const STALLED_SECONDS: u64 = 30;
/// While blocks come, a missing link is no emergency, and no peer may cause restarts at will.
const BETWEEN_NEEDLESS_RESTARTS: Duration = Duration::from_secs(3600);

/// So that the validators who lost the same peer do not all restart together.
const MAX_JITTER_SECONDS: u8 = 30;

struct Link {
    peer: Peer,
    /// When it was last up, or the engine last started dialling afresh.
    seen: Instant,
    /// How many probes in a row it has answered while it was lost.
    answers: u32,
    /// A restart did not bring it back, so its ID is probably another. That holds until it has been away.
    is_hopeless: bool,
}

impl Link {
    fn to(peer: Peer) -> Self {
        Self { peer, seen: Instant::now(), answers: 0, is_hopeless: false }
    }

    fn probed(&mut self, has_answered: bool) {
        self.answers = if has_answered { self.answers + 1 } else { 0 };
        self.is_hopeless &= has_answered;
    }

    /// A peer that has just started dials by itself, so it must have answered `patience` probes since.
    fn is_worth_a_restart(&self, patience: u32) -> bool {
        self.answers > patience && !self.is_hopeless
    }

    fn restarted(&mut self) {
        (self.seen, self.is_hopeless) = (Instant::now(), self.is_hopeless || self.answers > 0);
        self.answers = 0;
    }
}

/// The IDs that need no dialling. `None` if the engine does not answer, or is fetching blocks or a snapshot from a
/// peer, which a restart would interrupt.
async fn connected(api: &Api) -> Option<BTreeSet<String>> {
    let (status, net) = (api.engine.status().await.ok()?, api.engine.net_info().await.ok()?);
    let is_fetching = status.sync_info.catching_up && !net.peers.is_empty();
    let ids = net.peers.iter().map(|peer| peer.node_info.id).chain([status.node_info.id]);
    (!is_fetching).then(|| ids.map(|id| id.to_string()).collect())
}

/// An engine starts its handshake unasked. A proxy in front of a dead one takes the connection, and says nothing.
async fn answers(address: String) -> bool {
    let first_byte = async { TcpStream::connect(address).await?.read_u8().await };
    matches!(tokio::time::timeout(PROBE_TIMEOUT, first_byte).await, Ok(Ok(_)))
}

async fn probe_the_lost(links: &mut [Link], connected: &BTreeSet<String>) {
    let mut probes = Vec::new();
    for link in links {
        if connected.contains(&link.peer.id) {
            (link.seen, link.answers, link.is_hopeless) = (Instant::now(), 0, false);
        } else if link.seen.elapsed() > QUICK_REDIALS {
            probes.push((tokio::spawn(answers(link.peer.address.clone())), link));
        }
    }
    for (probe, link) in probes {
        link.probed(probe.await.unwrap_or_default());
    }
}

pub async fn watch(api: Api, peers: Vec<Peer>, restart: Arc<Notify>) {
    let (mut links, mut last_restart) = (Vec::from_iter(peers.into_iter().map(Link::to)), None::<Instant>);
    let jitter = u32::from(medchain_sdk::random::<1>()[0] % MAX_JITTER_SECONDS) / PAUSE.as_secs() as u32;
    while !links.is_empty() {
        tokio::time::sleep(PAUSE).await;
        let Some(connected) = connected(&api).await else { continue };
        probe_the_lost(&mut links, &connected).await;

        let is_stalled = !api.app.latest().is_ok_and(|latest| latest.tip.time + STALLED_SECONDS > time::now());
        let may_restart = is_stalled || last_restart.is_none_or(|last| last.elapsed() > BETWEEN_NEEDLESS_RESTARTS);
        let patience = if is_stalled { 1 } else { 1 + jitter };
        let Some(link) = links.iter().find(|link| may_restart && link.is_worth_a_restart(patience)) else { continue };

        let address = &link.peer.address;
        tracing::warn!("the peer at {address} answers and is not connected; restarting CometBFT, so that it dials");
        restart.notify_waiters();
        last_restart = Some(Instant::now());
        links.iter_mut().for_each(Link::restarted);
    }
}

#[test]
fn a_peer_is_worth_one_restart_each_time_that_it_comes_back() {
    let mut link = Link::to(Peer { id: String::new(), address: String::new() });
    let worth = |link: &mut Link, probes: &[bool]| {
        probes.iter().for_each(|has_answered| link.probed(*has_answered));
        link.is_worth_a_restart(1)
    };
    assert!(!worth(&mut link, &[true, false, true]) && worth(&mut link, &[true]));
    link.restarted();
    assert!(!worth(&mut link, &[true; 100]) && worth(&mut link, &[false, true, true]));
}
