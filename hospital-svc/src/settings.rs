//! The service's settings. `deploy/hospital-svc.toml` explains each.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use ipnet::IpNet;
use medchain_daemon::Tls;
use medchain_daemon::settings::Overrides;
use medchain_sdk::canonical::{DEFAULT_MAX_DEPTH, DEPTH_CEILING, MAX_JSON_BYTES};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// Unknown until the hospital is registered, which needs the address that `keys create` prints.
    #[serde(default)]
    pub hospital_id: u64,
    #[serde(default = "default_listen")]
    pub listen: SocketAddr,
    pub tls: Option<Tls>,
    pub database: Database,
    pub chain: Chain,
    pub blobs: Blobs,
    pub vault: Vault,
    #[serde(default)]
    pub limits: Limits,
    #[serde(default)]
    pub notices: Notices,
    #[serde(default)]
    pub admin: Admin,
    #[serde(default)]
    pub records: Records,
    #[serde(default)]
    pub offline: Offline,
    #[serde(default)]
    pub portal: Portal,
}

fn default_listen() -> SocketAddr {
    ([127, 0, 0, 1], 8080).into()
}

/// Declares a section in which every key has a default.
macro_rules! section {
    ($name:ident { $($field:ident: $type:ty = $default:expr),* $(,)? }) => {
        #[derive(Clone, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $(pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }
    };
}

const fn rate(value: u32) -> NonZeroU32 {
    NonZeroU32::new(value).expect("a default rate is not zero")
}

section!(Database { url: String = String::new(), connections: u32 = 16, timeout_seconds: u64 = 30 });

section!(Chain {
    id: String = String::new(),
    nodes: Vec<String> = vec!["http://127.0.0.1:9090".into()],
    service_key_file: PathBuf = PathBuf::new(),
    max_block_age_seconds: u64 = 60,
    anchor_timeout_seconds: u64 = 60,
});

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Blobs {
    pub folder: Option<PathBuf>,
    pub s3: Option<S3>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct S3 {
    /// Amazon's own, if there is none.
    pub endpoint: Option<String>,
    pub bucket: String,
    pub region: Option<String>,
    #[serde(default)]
    pub credentials: Credentials,
    pub access_key: Option<String>,
    pub secret_key: Option<String>,
}

/// Where the S3 client gets its credentials.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Credentials {
    #[default]
    Keys,
    Profile,
    Role,
}

section!(Vault {
    master_key_file: Option<PathBuf> = None,
    master_passphrase_file: Option<PathBuf> = None,
    rotation_hour_utc: u64 = 0,
});

section!(Limits {
    json_bytes: u64 = 32 << 20,
    json_depth: usize = DEFAULT_MAX_DEPTH,
    blob_bytes: u64 = 2 << 30,
    buffered_bytes: u64 = 256 << 20,
    idle_seconds: u64 = 30,
    signer_requests_per_second: NonZeroU32 = rate(200),
    address_requests_per_second: NonZeroU32 = rate(2000),
    stranger_requests_per_minute: NonZeroU32 = rate(60),
    finds_per_minute: NonZeroU32 = rate(30),
    matches_per_minute: NonZeroU32 = rate(1200),
});

impl Limits {
    pub fn idle(&self) -> Duration {
        Duration::from_secs(self.idle_seconds)
    }

    /// For 2 MiB of an upload or one piece of an answer, which stops a client that trickles.
    pub fn chunk_timeout(&self) -> Duration {
        4 * self.idle()
    }
}

section!(Notices {
    smtp: Option<Smtp> = None,
    webhook_allow: Vec<IpNet> = Vec::new(),
    cover_seconds: u64 = 300,
});

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Smtp {
    pub host: String,
    pub port: Option<u16>,
    /// TLS from the first byte, in place of STARTTLS.
    #[serde(default)]
    pub implicit_tls: bool,
    pub ca_file: Option<PathBuf>,
    pub username: Option<String>,
    pub password: Option<String>,
    pub from: String,
    /// The name to greet the server with. Without one, it is the domain of `from`.
    pub hello_name: Option<String>,
}

section!(Admin {
    listen: SocketAddr = ([127, 0, 0, 1], 8081).into(),
    allow: Vec<IpNet> = Vec::new(),
    token_file: Option<PathBuf> = None,
});

section!(Records { retention_days: u64 = 0, scrub_interval_seconds: u64 = 86_400, accept_imports: bool = true });

section!(Offline { enabled: bool = false, max_seconds: u64 = 86_400, genesis_file: Option<PathBuf> = None });

section!(Portal {
    rpc_url: Option<String> = None,
    rest_url: Option<String> = None,
    home_url: Option<String> = None,
    demo_accounts: BTreeMap<String, String> = BTreeMap::new(),
});

/// A browser offers passkeys only at a name, and only over HTTPS or on this machine.
fn takes_passkeys(url: &str) -> bool {
    reqwest::Url::parse(url).is_ok_and(|url| match url.scheme() {
        "https" => url.domain().is_some(),
        scheme => scheme == "http" && url.domain() == Some("localhost"),
    })
}

impl Settings {
    pub fn load(file: Option<&Path>, overrides: &Overrides) -> Result<Self> {
        let lists = ["chain.nodes", "admin.allow", "notices.webhook_allow"];
        let settings: Self = medchain_daemon::settings::load(file, "HOSPITAL", &lists, overrides)?;
        let Self { database, chain, blobs, vault, limits, admin, offline, portal, .. } = &settings;
        ensure!(
            portal.home_url.as_deref().is_none_or(takes_passkeys),
            "portal.home_url is an https URL with a host name"
        );
        ensure!(!database.url.is_empty(), "database.url is missing");
        ensure!(database.connections >= 4, "database.connections is at least 4");
        ensure!((6..=600).contains(&database.timeout_seconds), "database.timeout_seconds is from 6 to 600");
        ensure!(!chain.id.is_empty(), "chain.id is missing");
        ensure!(!chain.nodes.is_empty(), "chain.nodes is empty");
        ensure!(!chain.service_key_file.as_os_str().is_empty(), "chain.service_key_file is missing");
        ensure!((15..=500).contains(&chain.anchor_timeout_seconds), "chain.anchor_timeout_seconds is from 15 to 500");
        ensure!(blobs.folder.is_some() != blobs.s3.is_some(), "set one of blobs.folder and blobs.s3");
        ensure!(
            vault.master_key_file.is_some() != vault.master_passphrase_file.is_some(),
            "set one of vault.master_key_file and vault.master_passphrase_file"
        );
        ensure!(vault.rotation_hour_utc < 24, "vault.rotation_hour_utc is from 0 to 23");
        ensure!((1..=DEPTH_CEILING).contains(&limits.json_depth), "limits.json_depth is from 1 to {DEPTH_CEILING}");
        ensure!(limits.json_bytes <= MAX_JSON_BYTES as u64, "limits.json_bytes is {MAX_JSON_BYTES} at most");
        ensure!(limits.buffered_bytes >= 16 << 20, "limits.buffered_bytes is at least 16777216");
        ensure!((1..=3600).contains(&limits.idle_seconds), "limits.idle_seconds is from 1 to 3600");
        ensure!(
            admin.listen.ip().is_loopback() || !admin.allow.is_empty() && admin.token_file.is_some(),
            "admin.listen is not a loopback address, so admin.allow and admin.token_file must both be set"
        );
        ensure!(
            !offline.enabled || offline.genesis_file.is_some(),
            "offline.enabled needs offline.genesis_file, to prove what it keeps"
        );
        ensure!(offline.max_seconds <= 7 * 86_400, "offline.max_seconds is 604800 at most");
        Ok(settings)
    }
}

#[test]
fn both_listeners_default_to_loopback() {
    assert!(default_listen().ip().is_loopback() && Admin::default().listen.ip().is_loopback());
}

#[test]
fn people_are_sent_only_where_a_passkey_works() {
    assert!(["https://portal.example.org/app/", "http://localhost:8000"].into_iter().all(takes_passkeys));
    let unfit =
        ["http://portal.example.org", "https://192.0.2.1", "http://127.0.0.1", "javascript:alert(1)", "example.org"];
    assert!(!unfit.into_iter().any(takes_passkeys));
}
