//! A private Postgres cluster, with one database for each hospital.

use std::fs;
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use nix::unistd::{User, geteuid};

use crate::ports::LOOPBACK;
use crate::process::POSTGRES;
use crate::{Network, tools};

/// Postgres refuses to run as root. Only then does it run as its own user.
fn owner() -> Result<Option<User>> {
    let find = || User::from_name("postgres")?.context("there is no postgres user; install the postgresql package");
    geteuid().is_root().then(find).transpose()
}

impl Network {
    /// One of Postgres's programs, set to reach this cluster.
    pub fn postgres_tool(&self, name: &str) -> Result<Command> {
        let folder = tools::run(tools::command("pg_config")?.arg("--bindir"), "")?;
        let program = Path::new(folder.trim()).join(name);
        ensure!(program.exists(), "there is no {}; install the postgresql package", program.display());
        let mut command = Command::new(program);
        command.current_dir("/").env("PGHOST", LOOPBACK).env("PGPORT", self.plan.postgres_port.to_string());
        command.env("PGUSER", "medchain").env("PGPASSWORD", &self.plan.postgres_password);
        Ok(command)
    }

    fn server_tool(&self, name: &str) -> Result<Command> {
        let mut command = self.postgres_tool(name)?;
        if let Some(user) = owner()? {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        Ok(command)
    }

    fn create_cluster(&self, data: &Path) -> Result<()> {
        let folder = self.dir.join(POSTGRES);
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder)?;
        let password = folder.join("password");
        medchain_sdk::files::write_private(
            &password,
            self.plan.postgres_password.as_bytes(),
            medchain_sdk::files::Existing::Replace,
        )?;
        if let Some(user) = owner()? {
            fs::set_permissions(
                &self.dir,
                fs::Permissions::from_mode(fs::metadata(&self.dir)?.permissions().mode() | 0o011),
            )?;
            for path in [&folder, &password] {
                chown(path, Some(user.uid.as_raw()), Some(user.gid.as_raw()))?;
            }
            let closed = self
                .dir
                .ancestors()
                .find(|above| fs::metadata(above).is_ok_and(|about| about.permissions().mode() & 0o001 == 0));
            if let Some(closed) = closed {
                anyhow::bail!(
                    "Postgres cannot run as root, and its own user cannot enter {}; pick a --dir elsewhere, such as under /tmp",
                    closed.display()
                );
            }
        }
        let arguments = ["-E", "UTF8", "--no-locale", "--no-sync", "-U", "medchain", "-A", "scram-sha-256", "--pwfile"];
        tools::run(self.server_tool("initdb")?.args(arguments).arg(password).arg("-D").arg(data), "").map(drop)
    }

    pub async fn start_postgres(&self) -> Result<()> {
        let data = self.dir.join(POSTGRES).join("data");
        if !data.join("PG_VERSION").exists() {
            self.create_cluster(&data)?;
        }
        let (listen, port) = (format!("listen_addresses={LOOPBACK}"), self.plan.postgres_port.to_string());
        let settings = ["-p", &port, "-c", &listen, "-c", "unix_socket_directories=", "-c", "max_connections=400"];
        let process = self.process(POSTGRES);
        process.start(self.server_tool("postgres")?.arg("-D").arg(data).args(settings))?;
        let psql = |sql: &str| tools::run(self.postgres_tool("psql")?.args(["-XAt", "-d", "postgres", "-c", sql]), "");
        process.wait_until(async || psql("SELECT 1").is_ok()).await?;
        let existing = psql("SELECT datname FROM pg_database")?;
        for name in self
            .plan
            .hospitals
            .iter()
            .map(crate::HospitalPlan::name)
            .filter(|name| !existing.lines().any(|line| line == name))
        {
            psql(&format!("CREATE DATABASE {name}"))?;
        }
        Ok(())
    }
}
