//! `hospital-svc offload`.

use anyhow::{Result, ensure};
use medchain_sdk::HospitalId;
use medchain_sdk::words::count;
use serde_json::json;

use crate::settings::Settings;
use crate::wiring::Parts;

#[derive(clap::Args)]
pub struct Offload {
    /// The archive hospital. Only patients who named it are touched
    #[arg(long, value_name = "ID")]
    to: HospitalId,
    /// Besides closed records, those with no version newer than this
    #[arg(long, value_name = "DAYS")]
    older_than_days: Option<u64>,
}

impl Offload {
    /// Prints one JSON line for each record.
    pub async fn run(self, settings: &Settings) -> Result<()> {
        let offload = Parts::build(settings).await?.offload();
        let archive = offload.archive(self.to).await?;

        let mut failures = 0;
        for address in offload.patients().await? {
            match async { offload.run(&archive, address.parse()?, self.older_than_days).await }.await {
                Ok(0) => {}
                Ok(versions) => println!("{}", json!({"patient": address, "versions_freed": versions})),
                Err(error) => {
                    failures += 1;
                    println!("{}", json!({"patient": address, "error": format!("{error:#}")}));
                }
            }
        }
        ensure!(failures == 0, "could not hand on {}; the lines above say why", count(failures, "record"));
        Ok(())
    }
}
