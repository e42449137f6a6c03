//! A network in its folder, and the starting and stopping of its processes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use futures::future::try_join_all;
use medchain_sdk::client::Chain;
use medchain_sdk::files::{Existing, read_text, write_private};
use medchain_sdk::{format, new_mnemonic, time};

use crate::plan::{FORMAT, GATEWAY};
use crate::ports::LOOPBACK;
use crate::process::{POSTGRES, answers};
use crate::{GatewayPlan, HospitalPlan, NodePlan, Options, Plan, Process, tools};

const PLAN_FILE: &str = "plan.json";

#[derive(Clone)]
pub struct Network {
    pub dir: PathBuf,
    pub plan: Plan,
}

impl Network {
    pub fn open(dir: &Path) -> Result<Self> {
        let path = dir.join(PLAN_FILE);
        ensure!(path.exists(), "there is no network in {}", dir.display());
        Ok(Self { dir: dir.canonicalize()?, plan: format::parse_json(path.display(), &read_text(&path)?, FORMAT)? })
    }

    /// Opens the network in `dir`, or makes the one that `plan` gives, and writes what configuration it lacks.
    pub fn prepare(dir: &Path, plan: impl FnOnce() -> Result<Plan>) -> Result<Self> {
        let is_new = !dir.join(PLAN_FILE).exists();
        if is_new {
            let taken = ["node1", "hospital1", POSTGRES, "genesis.json", "env"]
                .into_iter()
                .find(|name| dir.join(name).exists());
            ensure!(
                taken.is_none(),
                "{} already has a {}; give the network a folder of its own",
                dir.display(),
                taken.unwrap_or_default()
            );
            write_private(&dir.join(PLAN_FILE), &serde_json::to_vec_pretty(&plan()?)?, Existing::Keep)?;
        }
        let network = Self::open(dir)?;
        if !network.genesis().exists() {
            let hospitals = network.plan.hospitals.iter().try_for_each(|hospital| network.configure_hospital(hospital));
            let configured = hospitals.and_then(|()| network.configure_nodes());
            if configured.is_err() && is_new {
                network.unplan();
            }
            configured?;
        }
        network.configure_wallet().map(|()| network)
    }

    /// Removes what a failed first configuration wrote, so that a corrected command finds the folder free.
    fn unplan(&self) {
        let nodes = self.plan.nodes.iter().map(|node| node.name.clone());
        for name in nodes.chain(self.plan.hospitals.iter().map(HospitalPlan::name)) {
            let _ = fs::remove_dir_all(self.dir.join(name));
        }
        let _ = fs::remove_file(self.dir.join(PLAN_FILE));
    }

    /// Starts what is not running, and returns when all is ready. If it fails, it leaves nothing running.
    pub async fn up(dir: &Path, options: &Options) -> Result<Self> {
        let mut network = Self::prepare(dir, || Plan::local(options))?;
        let (validators, hospitals) = (network.plan.nodes.len(), network.plan.hospitals.len());
        ensure!(
            options.validators.is_none_or(|count| usize::from(count) == validators)
                && options.hospitals.is_none_or(|count| usize::from(count) == hospitals),
            "{} holds a network of {validators} validators and {hospitals} hospitals; use another --dir for another size",
            dir.display()
        );
        ensure!(
            options.params.is_empty() || options.params == network.plan.params,
            "the network in {} has its parameters; change them with: medchain gov propose params",
            dir.display()
        );
        let started = async {
            network.start_all().await?;
            if options.gateway && network.plan.gateway.is_none() { network.add_gateway().await } else { Ok(()) }
        };
        started.await.inspect_err(|_| network.down()).map(|()| network)
    }

    /// To a running network, new or old.
    pub(crate) async fn add_gateway(&mut self) -> Result<()> {
        let gateway = GatewayPlan::local(GATEWAY, &self.plan.hospitals[0])?;
        let version = self.chain()?.status().await?.protocol_version;
        ensure!(version >= 2, "a gateway needs protocol 2; run `medchain-testnet upgrade` first");
        self.plan_gateway(gateway)?;
        self.start_own_gateway().await?;
        self.write_summary()
    }

    pub(crate) fn plan_gateway(&mut self, gateway: GatewayPlan) -> Result<()> {
        self.plan.accounts.insert(gateway.name.clone(), new_mnemonic().to_string());
        self.plan.gateway = Some(gateway);
        write_private(&self.dir.join(PLAN_FILE), &serde_json::to_vec_pretty(&self.plan)?, Existing::Replace)?;
        self.configure_wallet()
    }

    async fn start_own_gateway(&self) -> Result<()> {
        let Some(gateway) = &self.plan.gateway else { return Ok(()) };
        self.enlist_gateway().await?;
        self.start_gateway(gateway, &[]).await
    }

    pub(crate) async fn start_all(&self) -> Result<()> {
        self.plan.nodes.iter().try_for_each(|node| self.start_node(&node.name, &[]))?;
        self.start_postgres().await?;
        self.start_s3().await?;
        try_join_all(self.plan.nodes.iter().map(|node| self.wait_for_node(node))).await?;
        let is_new = self.seed_once().await?;
        try_join_all(self.plan.hospitals.iter().map(|hospital| self.start_hospital(hospital, &[]))).await?;
        if is_new {
            self.name_doctors().await?;
        }
        self.start_own_gateway().await?;
        self.write_summary()
    }

    /// Says whether the network is new.
    pub(crate) async fn seed_once(&self) -> Result<bool> {
        let is_new = !self.dir.join("testnet.json").exists();
        if is_new {
            self.seed().await?;
            for hospital in &self.plan.hospitals {
                tools::run(self.hospital_svc(hospital)?.args(["keys", "create"]), "")?;
            }
        }
        Ok(is_new)
    }

    /// The hospitals and their gateways first, since they need all the rest.
    pub fn down(&self) {
        let (hospitals, others): (Vec<_>, Vec<_>) = Process::names(&self.dir)
            .into_iter()
            .partition(|name| name.starts_with("hospital") || name.starts_with("gateway"));
        for names in [hospitals, others] {
            std::thread::scope(|scope| names.iter().for_each(|name| drop(scope.spawn(|| self.process(name).stop()))));
        }
    }

    pub fn process(&self, name: &str) -> Process {
        Process::new(&self.dir, name)
    }

    pub fn genesis(&self) -> PathBuf {
        self.dir.join("genesis.json")
    }

    pub fn chain(&self) -> Result<Chain> {
        Ok(Chain::new(&self.plan.nodes[0].url(self.plan.nodes[0].grpc))?)
    }

    pub(crate) fn wallet_environment(&self) -> [(&'static str, std::ffi::OsString); 4] {
        [
            ("MEDCHAIN_HOME", self.dir.join("wallet").into()),
            ("MEDCHAIN_KEYRING_PASSPHRASE_FILE", self.dir.join("wallet/passphrase").into()),
            ("MEDCHAIN_NODE", self.plan.nodes[0].url(self.plan.nodes[0].grpc).into()),
            ("MEDCHAIN_GENESIS", self.genesis().into()),
        ]
    }

    pub fn medchain(&self) -> Result<Command> {
        let mut command = tools::command("medchain")?;
        command.envs(self.wallet_environment());
        Ok(command)
    }

    pub fn medchaind(&self, node: &str) -> Result<Command> {
        let mut command = tools::command("medchaind")?;
        command.arg("--home").arg(self.dir.join(node)).env("MEDCHAIND__ENGINE__BINARY", tools::find("cometbft")?);
        Ok(command)
    }

    pub fn hospital_svc(&self, hospital: &HospitalPlan) -> Result<Command> {
        let mut command = tools::command("hospital-svc")?;
        command.arg("--config").arg(self.dir.join(hospital.name()).join("config.toml"));
        Ok(command)
    }

    pub fn start_node(&self, name: &str, arguments: &[&str]) -> Result<()> {
        self.process(name).start(self.medchaind(name)?.arg("start").args(arguments))
    }

    /// Until it has a recent block, and its engine takes transactions.
    pub async fn wait_for_node(&self, node: &NodePlan) -> Result<()> {
        let chain = Chain::new(&node.url(node.grpc))?;
        let is_ready = async || {
            let syncing = chain.query(medchain_proto::cosmos::base::tendermint::v1beta1::GetSyncingRequest {}).await;
            syncing.is_ok_and(|answer| !answer.syncing)
                && chain.status().await.is_ok_and(|status| status.height > 1 && status.block_time + 15 > time::now())
        };
        // A node that replays a long chain gets more time for as long as it advances.
        let mut reached = 0;
        loop {
            let outcome = self.process(&node.name).wait_until(&is_ready).await;
            let height = chain.status().await.map_or(0, |status| status.height);
            if outcome.is_ok() || height <= std::mem::replace(&mut reached, height) {
                return outcome.with_context(|| format!("{} is at height {height}", node.name));
            }
        }
    }

    pub async fn start_s3(&self) -> Result<()> {
        let Some((port, s3)) = self.plan.s3_port.zip(self.plan.hospitals[0].s3.as_ref()) else { return Ok(()) };
        let (folder, process) = (self.dir.join("s3"), self.process("s3"));
        fs::create_dir_all(folder.join(&s3.bucket))?;
        let arguments =
            ["--port", &format!("{LOOPBACK}:{port}"), "--health", "/health", "--keep-alive", "--quiet", "posix"];
        process.start(
            tools::command("versitygw")?
                .args(arguments)
                .arg(folder)
                .env("ROOT_ACCESS_KEY", &s3.access_key)
                .env("ROOT_SECRET_KEY", &s3.secret_key),
        )?;
        process.wait_until(async || answers(&format!("{}/health", s3.endpoint)).await).await
    }

    /// `settings` are `SECTION.KEY=VALUE`, on top of its file.
    pub async fn start_hospital(&self, hospital: &HospitalPlan, settings: &[String]) -> Result<()> {
        self.start_replica(&hospital.name(), hospital, settings).await
    }

    /// A process named `name` for the hospital's database, on the ports that `hospital` gives.
    pub async fn start_replica(&self, name: &str, hospital: &HospitalPlan, settings: &[String]) -> Result<()> {
        self.launch_replica(name, hospital, settings).await?;
        let url = format!("http://{LOOPBACK}:{}/readyz", hospital.port);
        self.process(name).wait_until(async || answers(&url).await).await
    }

    /// Waits only until it listens: with no usable node it never gets ready.
    pub async fn launch_replica(&self, name: &str, hospital: &HospitalPlan, settings: &[String]) -> Result<()> {
        let ports = [
            format!("listen={LOOPBACK}:{}", hospital.port),
            format!("admin.listen={LOOPBACK}:{}", hospital.admin_port),
        ];
        let process = self.process(name);
        process.start(
            self.hospital_svc(hospital)?
                .arg("serve")
                .args(ports.iter().chain(settings).flat_map(|setting| ["--set", setting])),
        )?;
        process.wait_until(async || answers(&format!("http://{LOOPBACK}:{}/healthz", hospital.port)).await).await
    }
}
