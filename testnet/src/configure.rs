//! Writes every program's configuration, through the commands that an operator would use.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use medchain_sdk::files::{Existing, write_private};
use serde_json::{Value, json};

use crate::plan::secret;
use crate::ports::LOOPBACK;
use crate::{HospitalPlan, Network, NodePlan, tools};

fn quoted(path: &Path) -> String {
    format!("'{}'", path.display().to_string().replace('\'', r"'\''"))
}

impl Network {
    fn identity(&self, node: &NodePlan) -> Result<Value> {
        Ok(serde_json::from_str(&tools::run(self.medchaind(&node.name)?.arg("identity"), "")?)?)
    }

    /// Every validator but `except`, as the engine lists peers.
    pub fn peers(&self, except: &str) -> Result<String> {
        let others = self.plan.nodes.iter().filter(|node| node.name != except);
        let peer = |node: &NodePlan| {
            Ok(format!("{}@{}:{}", self.identity(node)?["node_id"].as_str().unwrap_or_default(), node.host, node.p2p))
        };
        Ok(others.map(peer).collect::<Result<Vec<_>>>()?.join(","))
    }

    /// `medchaind init` with the node's addresses. `arguments` say which chain it is on.
    pub fn init_node(&self, node: &NodePlan, arguments: &[&str]) -> Result<Value> {
        let mut command = self.medchaind(&node.name)?;
        command.args([
            "init",
            "--moniker",
            &node.name,
            "--profile",
            &self.plan.profile,
            "--abci",
            &format!("{LOOPBACK}:{}", node.abci),
        ]);
        for (flag, port) in [
            ("--p2p", node.p2p),
            ("--rpc", node.rpc),
            ("--grpc", node.grpc),
            ("--rest", node.rest),
            ("--metrics", node.metrics),
        ] {
            command.args([flag, &format!("{}:{port}", self.plan.listen)]);
        }
        Ok(serde_json::from_str(&tools::run(command.args(arguments), "")?)?)
    }

    /// Changes one key of a node's CometBFT configuration.
    pub fn set_engine_option(&self, node: &str, section: &str, key: &str, value: impl Into<toml::Value>) -> Result<()> {
        let path = self.dir.join(node).join("config/config.toml");
        let mut config: toml::Table = fs::read_to_string(&path)?.parse()?;
        let section =
            config.entry(section).or_insert(toml::Table::new().into()).as_table_mut().context("that is no section")?;
        section.insert(key.into(), value.into());
        Ok(fs::write(path, config.to_string())?)
    }

    pub(crate) fn configure_nodes(&self) -> Result<()> {
        let founder = &self.plan.nodes[0].name;
        let genesis = |arguments: &[&str]| tools::run(self.medchaind(founder)?.arg("genesis").args(arguments), "");
        for (number, node) in (1..).zip(&self.plan.nodes) {
            let _ = fs::remove_dir_all(self.dir.join(&node.name));
            let identity = self.init_node(node, &["--chain-id", &self.plan.chain_id])?;
            let (operator, key) = (
                self.plan.key(&format!("operator{number}"))?.address().to_string(),
                identity["consensus_key"].as_str(),
            );
            genesis(&[
                "add-validator",
                "--operator",
                &operator,
                "--consensus-key",
                key.unwrap_or_default(),
                "--name",
                &node.name,
            ])?;
        }
        for param in crate::seed::PARAMS.iter().copied().chain(self.plan.params.iter().map(String::as_str)) {
            let (name, value) = param.split_once('=').context("--param takes NAME=VALUE")?;
            genesis(&["set-param", name, value])?;
        }
        let genesis = fs::read(self.dir.join(founder).join("config/genesis.json"))?;
        for node in &self.plan.nodes {
            fs::write(self.dir.join(&node.name).join("config/genesis.json"), &genesis)?;
            self.set_engine_option(&node.name, "p2p", "persistent_peers", self.peers(&node.name)?)?;
        }
        Ok(fs::write(self.genesis(), genesis)?)
    }

    pub(crate) fn configure_hospital(&self, hospital: &HospitalPlan) -> Result<()> {
        let folder = self.dir.join(hospital.name());
        // Each hospital has its own node, and falls back on the others.
        let mut nodes: Vec<_> = self.plan.nodes.iter().map(|node| node.url(node.grpc)).collect();
        nodes.rotate_left((hospital.id as usize - 1) % self.plan.nodes.len());
        let (first, public) = (&self.plan.nodes[0], |port| format!("http://{LOOPBACK}:{port}"));
        let demo_accounts: serde_json::Map<_, _> = self
            .plan
            .accounts
            .iter()
            .filter(|(name, _)| ["doctor", "patient", "admin", "court"].iter().any(|role| name.starts_with(role)))
            .map(|(name, phrase)| (name.clone(), json!(phrase)))
            .collect();
        let config = json!({
            "hospital_id": hospital.id,
            "listen": format!("{}:{}", self.plan.listen, hospital.port),
            "database": {"url": hospital.database_url},
            "chain": {"id": self.plan.chain_id, "nodes": nodes, "service_key_file": folder.join("service.key")},
            "blobs": hospital.s3.as_ref().map_or_else(|| json!({"folder": folder.join("blobs")}), |s3| json!({"s3": s3})),
            "vault": {"master_key_file": folder.join("master.key")},
            "admin": {"listen": format!("{LOOPBACK}:{}", hospital.admin_port)},
            "portal": {"rpc_url": public(first.rpc), "rest_url": public(first.rest), "demo_accounts": demo_accounts},
            // Here one address and a few keys stand in for everybody.
            "limits": {"signer_requests_per_second": 50_000, "address_requests_per_second": 100_000, "stranger_requests_per_minute": 600, "matches_per_minute": 600_000},
        });
        write_private(&folder.join("config.toml"), toml::to_string(&config)?.as_bytes(), Existing::Replace)?;
        if !folder.join("service.key").exists() {
            write_private(&folder.join("service.key"), medchain_sdk::new_mnemonic().as_bytes(), Existing::Keep)?;
        }
        Ok(())
    }

    /// A keyring with every account, through `medchain keys import`.
    pub(crate) fn configure_wallet(&self) -> Result<()> {
        let passphrase = self.dir.join("wallet/passphrase");
        if !passphrase.exists() {
            write_private(&passphrase, secret().as_bytes(), Existing::Keep)?;
        }
        let missing =
            self.plan.accounts.iter().filter(|(name, _)| !self.dir.join(format!("wallet/keys/{name}.json")).exists());
        missing.into_iter().try_for_each(|(name, phrase)| {
            tools::run(self.medchain()?.args(["keys", "import", name]), phrase).map(drop)
        })
    }

    pub(crate) fn write_summary(&self) -> Result<()> {
        let (plan, node) = (&self.plan, &self.plan.nodes[0]);
        let programs = tools::find("medchain")?.parent().map(quoted).unwrap_or_default();
        let mut env = format!("export PATH={programs}:\"$PATH\"\n");
        for (name, value) in self.wallet_environment() {
            env += &format!("export {name}={}\n", quoted(Path::new(&value)));
        }
        if let Some(gateway) = &plan.gateway {
            env += &format!("export MEDCHAIN_GATEWAY_CONFIG={}\n", quoted(&self.gateway_config(gateway)));
        }
        fs::write(self.dir.join("env"), env)?;

        let account = |(name, mnemonic): (&String, _)| {
            Ok((name.clone(), json!({"address": plan.key(name)?.address().to_string(), "mnemonic": mnemonic})))
        };
        let hospital = |hospital: &HospitalPlan| {
            let mut summary = json!({
                "id": hospital.id,
                "url": hospital.url,
                "portal": hospital.portal(),
                "database_url": hospital.database_url,
                "admin_url": format!("http://{LOOPBACK}:{}", hospital.admin_port),
                "config": self.dir.join(hospital.name()).join("config.toml"),
            });
            if let Some(gateway) = plan.gateway.as_ref().filter(|gateway| gateway.hospital_id == hospital.id) {
                summary["gateway"] = gateway.addresses();
            }
            summary
        };
        let summary = json!({
            "chain_id": plan.chain_id,
            "rpc": node.url(node.rpc),
            "grpc": node.url(node.grpc),
            "rest": node.url(node.rest),
            "genesis": self.genesis(),
            "hospitals": plan.hospitals.iter().map(hospital).collect::<Vec<_>>(),
            "accounts": plan.accounts.iter().map(account).collect::<Result<serde_json::Map<_, _>>>()?,
        });
        Ok(write_private(&self.dir.join("testnet.json"), &serde_json::to_vec_pretty(&summary)?, Existing::Replace)?)
    }
}
