//! The gateway's settings. `deploy/medchain-gateway.toml` explains each.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use medchain_daemon::Tls;
use medchain_daemon::settings::Overrides;
use medchain_sdk::{fhir, many};
use serde::Deserialize;

use crate::senders::{Feed, Sender};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub chain: Chain,
    pub hospital: Hospital,
    pub spool: Spool,
    #[serde(default)]
    pub studies: Studies,
    #[serde(default)]
    pub metrics: Metrics,
    #[serde(default)]
    mllp: Stated,
    #[serde(default)]
    dicom: Stated,
    #[serde(default)]
    fhir: Stated,
    #[serde(default)]
    pub senders: Vec<Sender>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chain {
    pub id: String,
    pub node: String,
    pub key_file: PathBuf,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hospital {
    pub id: u64,
    pub url: String,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Spool {
    pub folder: PathBuf,
    pub key_file: PathBuf,
    pub max_bytes: u64,
    pub keep_held_days: u64,
}

impl Default for Spool {
    fn default() -> Self {
        Self { folder: PathBuf::new(), key_file: PathBuf::new(), max_bytes: 20 << 30, keep_held_days: 90 }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Studies {
    pub quiet_seconds: u64,
    pub max_bytes: u64,
}

impl Default for Studies {
    fn default() -> Self {
        Self { quiet_seconds: 60, max_bytes: 1536 << 20 }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Metrics {
    pub listen: SocketAddr,
}

impl Default for Metrics {
    fn default() -> Self {
        Self { listen: ([127, 0, 0, 1], 8095).into() }
    }
}

/// What the file says of one listener.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stated {
    listen: Option<SocketAddr>,
    tls: Option<Tls>,
    client_ca: Option<PathBuf>,
    max_bytes: Option<u64>,
    connections: Option<usize>,
    idle_seconds: Option<u64>,
}

/// One listener, with those who may use it.
#[derive(Clone)]
pub struct Door {
    pub feed: Feed,
    pub listen: SocketAddr,
    pub tls: Option<Tls>,
    pub client_ca: Option<PathBuf>,
    pub max_bytes: u64,
    pub connections: usize,
    pub idle: Duration,
    pub senders: Vec<Sender>,
}

/// What the hospital's service takes, unless it is told otherwise.
pub const MAX_DICOM_BYTES: u64 = 2 << 30;

impl Door {
    fn check(&self, most_bytes: u64) -> Result<()> {
        let name = self.feed.name();
        ensure!((1024..=most_bytes).contains(&self.max_bytes), "{name}.max_bytes is from 1024 to {most_bytes}");
        ensure!((1..=4096).contains(&self.connections), "{name}.connections is from 1 to 4096");
        ensure!((1..=3600).contains(&self.idle.as_secs()), "{name}.idle_seconds is from 1 to 3600");
        ensure!(self.client_ca.is_none() || self.tls.is_some(), "{name}.client_ca needs {name}.tls");
        ensure!(
            self.client_ca.is_some() || self.senders.iter().all(|sender| sender.certificate_name.is_none()),
            "a sender's certificate_name needs {name}.client_ca"
        );
        Ok(())
    }
}

impl Settings {
    pub fn load(file: Option<&Path>, overrides: &Overrides) -> Result<Self> {
        let file = file.context("give the configuration file, with --config or MEDCHAIN_GATEWAY_CONFIG")?;
        let settings: Self = medchain_daemon::settings::load(Some(file), "GATEWAY", &[], overrides)?;
        let Self { spool, studies, senders, .. } = &settings;
        ensure!(!spool.folder.as_os_str().is_empty(), "spool.folder is missing");
        ensure!(!spool.key_file.as_os_str().is_empty(), "spool.key_file is missing");
        ensure!((1..=3650).contains(&spool.keep_held_days), "spool.keep_held_days is from 1 to 3650");
        ensure!((1..=3600).contains(&studies.quiet_seconds), "studies.quiet_seconds is from 1 to 3600");
        ensure!((1..=2000 << 20).contains(&studies.max_bytes), "studies.max_bytes is from 1 to {}", 2000 << 20);

        senders.iter().try_for_each(Sender::check)?;
        let names = BTreeSet::from_iter(senders.iter().map(|sender| &sender.name));
        ensure!(names.len() == senders.len(), "two senders have the same name");
        // The chart reads no larger message.
        let most_bytes = [many::MAX_BYTES, MAX_DICOM_BYTES, fhir::MAX_BODY_BYTES as u64];
        settings.doors().iter().zip(most_bytes).try_for_each(|(door, most)| door.check(most))?;
        Ok(settings)
    }

    /// MLLP, DICOM and FHIR.
    pub fn doors(&self) -> [Door; 3] {
        let door = |feed, stated: &Stated, port, max_bytes, connections, idle_seconds| Door {
            feed,
            listen: stated.listen.unwrap_or(([127, 0, 0, 1], port).into()),
            tls: stated.tls.clone(),
            client_ca: stated.client_ca.clone(),
            max_bytes: stated.max_bytes.unwrap_or(max_bytes),
            connections: stated.connections.unwrap_or(connections),
            idle: Duration::from_secs(stated.idle_seconds.unwrap_or(idle_seconds)),
            senders: self.senders.iter().filter(|sender| sender.feed == feed).cloned().collect(),
        };
        [
            door(Feed::Mllp, &self.mllp, 2575, 16 << 20, 64, 600),
            door(Feed::Dicom, &self.dicom, 11112, MAX_DICOM_BYTES, 32, 60),
            door(Feed::Fhir, &self.fhir, 8096, fhir::MAX_BODY_BYTES as u64, 64, 120),
        ]
    }
}

#[test]
fn every_listener_defaults_to_loopback_and_to_no_sender() {
    let chain = serde_json::json!({"id": "c", "node": "n", "key_file": "k"});
    let least = serde_json::json!({"chain": chain, "hospital": {"id": 1, "url": "u"}, "spool": {}});
    let settings: Settings = serde_json::from_value(least).unwrap();
    assert!(settings.doors().iter().all(|door| door.listen.ip().is_loopback() && door.senders.is_empty()));
    assert!(settings.metrics.listen.ip().is_loopback());
}
