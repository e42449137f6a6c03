//! A hospital's gateway, with one sender for each feed.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use medchain_proto::gateway::{MsgAddGateway, QueryGatewaysRequest};
use medchain_sdk::files::{Existing, write_private};
use serde_json::{Value, json};

use crate::plan::secret;
use crate::ports::LOOPBACK;
use crate::process::answers;
use crate::{GatewayPlan, Network, tools};

impl GatewayPlan {
    pub fn addresses(&self) -> Value {
        let Self { mllp, dicom, fhir, .. } = self;
        json!({"mllp": format!("{LOOPBACK}:{mllp}"), "dicom": format!("{LOOPBACK}:{dicom}"), "fhir": format!("http://{LOOPBACK}:{fhir}/fhir")})
    }
}

impl Network {
    pub fn gateway_config(&self, gateway: &GatewayPlan) -> PathBuf {
        self.dir.join(&gateway.name).join("config.toml")
    }

    pub fn medchain_gateway(&self, gateway: &GatewayPlan) -> Result<Command> {
        let mut command = tools::command("medchain-gateway")?;
        command.arg("--config").arg(self.gateway_config(gateway));
        Ok(command)
    }

    /// Writes what it lacks of its settings, keys and spool, and gives its address.
    pub fn configure_gateway(&self, gateway: &GatewayPlan, phrase: &str) -> Result<String> {
        let (folder, node) = (self.dir.join(&gateway.name), &self.plan.nodes[0]);
        let at = |port| json!({"listen": format!("{}:{port}", self.plan.listen)});
        // A port that Docker publishes is reached from its bridge, and not from loopback.
        let addresses: &[&str] = if self.plan.listen == LOOPBACK { &[] } else { &["0.0.0.0/0"] };
        let config = json!({
            "chain": {"id": self.plan.chain_id, "node": node.url(node.grpc), "key_file": folder.join("gateway.key")},
            "hospital": {"id": gateway.hospital_id, "url": gateway.hospital_url},
            "spool": {"folder": folder.join("spool"), "key_file": folder.join("spool.key")},
            "studies": {"quiet_seconds": 5},
            "metrics": {"listen": format!("{LOOPBACK}:{}", gateway.metrics)},
            "mllp": at(gateway.mllp),
            "dicom": at(gateway.dicom),
            "fhir": at(gateway.fhir),
            "senders": [
                {"name": "laboratory", "feed": "mllp", "addresses": addresses},
                {"name": "scanner", "feed": "dicom", "addresses": addresses},
                {"name": "records", "feed": "fhir", "addresses": addresses, "token_file": folder.join("fhir.token")},
            ],
        });

        for (name, text) in
            [("gateway.key", phrase.into()), ("fhir.token", secret()), ("config.toml", toml::to_string(&config)?)]
        {
            if !folder.join(name).exists() {
                write_private(&folder.join(name), text.as_bytes(), Existing::Keep)?;
            }
        }
        Ok(tools::run(self.medchain_gateway(gateway)?.arg("init"), "")?.trim().into())
    }

    /// It leaves one that the administrator has removed.
    pub async fn register_gateway(&self, &GatewayPlan { hospital_id, .. }: &GatewayPlan, address: &str) -> Result<()> {
        let (chain, key) = (self.chain()?, self.plan.key(&format!("admin{hospital_id}"))?);
        let known = chain.list(QueryGatewaysRequest { hospital_id, pagination: None }).await?;
        if known.iter().all(|gateway| gateway.address != address) {
            chain
                .send(&key, MsgAddGateway { admin: key.address().to_string(), hospital_id, gateway: address.into() })
                .await?;
        }
        Ok(())
    }

    /// `settings` are `SECTION.KEY=VALUE`, on top of its file.
    pub async fn start_gateway(&self, gateway: &GatewayPlan, settings: &[String]) -> Result<()> {
        let (process, url) = (self.process(&gateway.name), format!("http://{LOOPBACK}:{}/healthz", gateway.metrics));
        process.start(
            self.medchain_gateway(gateway)?.arg("serve").args(settings.iter().flat_map(|setting| ["--set", setting])),
        )?;
        process.wait_until(async || answers(&url).await).await
    }

    /// For the one in the plan, if there is one.
    pub(crate) async fn enlist_gateway(&self) -> Result<()> {
        let Some(gateway) = &self.plan.gateway else { return Ok(()) };
        self.register_gateway(gateway, &self.configure_gateway(gateway, &self.plan.accounts[&gateway.name])?).await
    }
}
