//! What a network consists of: its addresses, secrets and accounts. It is chosen once, and saved.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use medchain_proto::institution::Kind;
use medchain_sdk::{SigningKey, new_mnemonic, random};
use serde::{Deserialize, Serialize};

use crate::ports::{LOOPBACK, free_port};

pub(crate) const INSTITUTIONS: [(&str, Kind); 4] =
    [("chamber", Kind::Licenser), ("insurer", Kind::Reader), ("court", Kind::Arbiter), ("registrar", Kind::Registrar)];
pub const FORMAT: u64 = 1;
pub(crate) const GATEWAY: &str = "gateway1";

#[derive(Clone, clap::Args)]
pub struct Options {
    /// Four survive one failure; fewer survive none [default: 1]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=16))]
    pub validators: Option<u8>,
    /// The first keeps its blobs on S3, the others in a folder [default: 2]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=16))]
    pub hospitals: Option<u8>,
    /// Add a gateway for hospital 1, which takes HL7 v2, DICOM and FHIR
    #[arg(long)]
    pub gateway: bool,
    /// The engine's timing
    #[arg(long, default_value = "fast", value_parser = ["fast", "standard"])]
    pub profile: String,
    /// A chain parameter for the genesis file
    #[arg(long = "param", value_name = "NAME=VALUE")]
    pub params: Vec<String>,
}

impl Options {
    pub fn new(validators: u8, hospitals: u8) -> Self {
        Self {
            validators: Some(validators),
            hospitals: Some(hospitals),
            gateway: false,
            profile: "fast".into(),
            params: Vec::new(),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Plan {
    format: u64,
    pub chain_id: String,
    pub profile: String,
    pub params: Vec<String>,
    /// The address that the programs listen on.
    pub listen: String,
    pub nodes: Vec<NodePlan>,
    pub hospitals: Vec<HospitalPlan>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gateway: Option<GatewayPlan>,
    pub postgres_port: u16,
    pub postgres_password: String,
    /// The port of our own S3 server, unless the environment named another.
    pub s3_port: Option<u16>,
    /// Each account's recovery phrase, by its name.
    pub accounts: BTreeMap<String, String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct NodePlan {
    pub name: String,
    pub host: String,
    pub p2p: u16,
    pub rpc: u16,
    pub abci: u16,
    pub grpc: u16,
    pub rest: u16,
    pub metrics: u16,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct HospitalPlan {
    pub id: u64,
    pub url: String,
    pub port: u16,
    pub admin_port: u16,
    pub database_url: String,
    pub s3: Option<S3Plan>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct GatewayPlan {
    /// Of its folder, its process and its account.
    pub name: String,
    pub hospital_id: u64,
    /// Where it reaches its hospital.
    pub hospital_url: String,
    pub mllp: u16,
    pub dicom: u16,
    pub fhir: u16,
    pub metrics: u16,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct S3Plan {
    pub endpoint: String,
    pub bucket: String,
    pub access_key: String,
    pub secret_key: String,
}

pub fn secret() -> String {
    hex::encode(random::<16>())
}

impl NodePlan {
    pub fn local(name: &str) -> Result<Self> {
        let (p2p, rpc, abci, grpc, rest, metrics) =
            (free_port()?, free_port()?, free_port()?, free_port()?, free_port()?, free_port()?);
        Ok(Self { name: name.into(), host: LOOPBACK.into(), p2p, rpc, abci, grpc, rest, metrics })
    }

    pub fn url(&self, port: u16) -> String {
        format!("http://{}:{port}", self.host)
    }
}

impl GatewayPlan {
    pub fn local(name: &str, hospital: &HospitalPlan) -> Result<Self> {
        let (mllp, dicom, fhir, metrics) = (free_port()?, free_port()?, free_port()?, free_port()?);
        Ok(Self {
            name: name.into(),
            hospital_id: hospital.id,
            hospital_url: hospital.url.clone(),
            mllp,
            dicom,
            fhir,
            metrics,
        })
    }
}

impl HospitalPlan {
    /// A passkey works at a name, and not at an IP address.
    pub fn portal(&self) -> String {
        format!("{}/", self.url.replace(LOOPBACK, "localhost"))
    }

    pub fn name(&self) -> String {
        format!("hospital{}", self.id)
    }
}

fn s3_from_environment() -> Result<Option<S3Plan>> {
    let Ok(endpoint) = std::env::var("TEST_S3_ENDPOINT") else { return Ok(None) };
    let get = |name| std::env::var(name).with_context(|| format!("TEST_S3_ENDPOINT is set, so {name} must be too"));
    Ok(Some(S3Plan {
        endpoint,
        bucket: get("TEST_S3_BUCKET")?,
        access_key: get("TEST_S3_ACCESS_KEY")?,
        secret_key: get("TEST_S3_SECRET_KEY")?,
    }))
}

impl Plan {
    pub fn local(options: &Options) -> Result<Self> {
        let (postgres_port, postgres_password, external) = (free_port()?, secret(), s3_from_environment()?);
        let s3_port = external.is_none().then(free_port).transpose()?;
        let s3 = external.unwrap_or_else(|| S3Plan {
            endpoint: format!("http://{LOOPBACK}:{}", s3_port.unwrap_or_default()),
            bucket: "documents".into(),
            access_key: secret(),
            secret_key: secret(),
        });
        let hospital = |id| {
            let port = free_port()?;
            Ok(HospitalPlan {
                id,
                url: format!("http://{LOOPBACK}:{port}"),
                port,
                admin_port: free_port()?,
                database_url: format!(
                    "postgres://medchain:{postgres_password}@{LOOPBACK}:{postgres_port}/hospital{id}"
                ),
                s3: (id == 1).then(|| s3.clone()),
            })
        };
        let hospitals = (1..=options.hospitals.unwrap_or(2).into()).map(hospital).collect::<Result<_>>()?;
        let nodes = (1..=options.validators.unwrap_or(1))
            .map(|number| NodePlan::local(&format!("node{number}")))
            .collect::<Result<_>>()?;
        Ok(Self { postgres_port, postgres_password, s3_port, ..Self::of(options, LOOPBACK, nodes, hospitals) })
    }

    pub fn of(options: &Options, listen: &str, nodes: Vec<NodePlan>, hospitals: Vec<HospitalPlan>) -> Self {
        let roles = [("operator", nodes.len()), ("admin", hospitals.len()), ("doctor", 3), ("patient", 3)];
        let names =
            roles.into_iter().flat_map(|(role, count)| (1..=count).map(move |number| format!("{role}{number}")));
        Self {
            format: FORMAT,
            // Keplr would take a suffix of digits alone for a version, and two networks for one.
            chain_id: format!("medchain-test-n{}", hex::encode(random::<3>())),
            profile: options.profile.clone(),
            params: options.params.clone(),
            listen: listen.into(),
            accounts: names
                .chain(INSTITUTIONS.map(|(name, _)| name.into()))
                .map(|name| (name, new_mnemonic().to_string()))
                .collect(),
            gateway: None,
            postgres_port: 0,
            postgres_password: String::new(),
            s3_port: None,
            nodes,
            hospitals,
        }
    }

    pub fn key(&self, name: &str) -> Result<SigningKey> {
        Ok(SigningKey::from_mnemonic(
            self.accounts.get(name).with_context(|| format!("the network has no account {name}"))?,
            0,
        )?)
    }
}
