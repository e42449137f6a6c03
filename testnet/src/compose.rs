//! The two set-up steps of `docker-compose.yml`. Compose starts the processes; the seeding is the local network's.

use std::fs;
use std::path::Path;

use anyhow::Result;
use futures::future::try_join_all;
use medchain_sdk::files::{Existing, write_private};

use crate::plan::{GATEWAY, secret};
use crate::ports::LOOPBACK;
use crate::{GatewayPlan, HospitalPlan, Network, NodePlan, Options, Plan, S3Plan, free_port};

const VALIDATORS: u8 = 4;
const HOSPITALS: u8 = 2;

/// With `loopback`, every container's name and port gives way to a free port on this machine.
fn plan(loopback: bool) -> Result<Plan> {
    let host = |container: String| if loopback { LOOPBACK.into() } else { container };
    let port = |usual: u16| if loopback { free_port() } else { Ok(usual) };
    let node = |number| {
        let name = format!("node{number}");
        let (p2p, rpc, abci) = (port(26656)?, port(26657)?, port(26658)?);
        let (grpc, rest, metrics) = (port(9090)?, port(1317)?, port(26661)?);
        Ok(NodePlan { host: host(name.clone()), name, p2p, rpc, abci, grpc, rest, metrics })
    };
    let hospital = |number: u8| {
        let (listen, postgres) = (port(8080 + u16::from(number))?, host(format!("postgres{number}")));
        Ok(HospitalPlan {
            id: number.into(),
            url: format!("http://{LOOPBACK}:{listen}"),
            port: listen,
            admin_port: port(8090)?,
            database_url: format!("postgres://medchain:{}@{postgres}:{}/medchain", secret(), port(5432)?),
            s3: Some(S3Plan {
                endpoint: format!("http://{}:{}", host(format!("minio{number}")), port(9000)?),
                bucket: "documents".into(),
                access_key: secret(),
                secret_key: secret(),
            }),
        })
    };
    let nodes = (1..=VALIDATORS).map(node).collect::<Result<_>>()?;
    let hospitals = (1..=HOSPITALS).map(hospital).collect::<Result<_>>()?;
    Ok(Plan::of(&Options::new(VALIDATORS, HOSPITALS), if loopback { LOOPBACK } else { "0.0.0.0" }, nodes, hospitals))
}

fn gateway_for(hospital: &HospitalPlan, loopback: bool) -> Result<GatewayPlan> {
    if loopback {
        return GatewayPlan::local(GATEWAY, hospital);
    }
    let (name, hospital_url) = (GATEWAY.into(), format!("http://{}:{}", hospital.name(), hospital.port));
    Ok(GatewayPlan {
        name,
        hospital_id: hospital.id,
        hospital_url,
        mllp: 2575,
        dicom: 11112,
        fhir: 8096,
        metrics: 8095,
    })
}

impl Network {
    /// Writes a folder for each container, with its configuration and secrets. What exists is kept.
    pub fn prepare_containers(dir: &Path, loopback: bool) -> Result<()> {
        let mut network = Self::prepare(dir, || plan(loopback))?;
        if network.plan.gateway.is_none() {
            network.plan_gateway(gateway_for(&network.plan.hospitals[0], loopback)?)?;
        }
        for hospital in &network.plan.hospitals {
            let [postgres, minio] = ["postgres", "minio"].map(|name| dir.join(format!("{name}{}", hospital.id)));
            let password = hospital.database_url.split([':', '@']).nth(2).unwrap_or_default();
            write_private(&postgres.join("password"), password.as_bytes(), Existing::Replace)?;
            if let Some(s3) = &hospital.s3 {
                write_private(&minio.join("user"), s3.access_key.as_bytes(), Existing::Replace)?;
                write_private(&minio.join("password"), s3.secret_key.as_bytes(), Existing::Replace)?;
                fs::create_dir_all(minio.join("data").join(&s3.bucket))?;
            }
        }
        let mut gateways = network.plan.gateway.iter();
        gateways.try_for_each(|one| network.configure_gateway(one, &network.plan.accounts[&one.name]).map(drop))
    }

    /// For validators and databases that are already healthy.
    pub async fn seed_containers(&self) -> Result<()> {
        if self.seed_once().await? {
            // A name needs its hospital, whose container starts only after this one has ended.
            let hospitals = &self.plan.hospitals;
            let named = async {
                try_join_all(hospitals.iter().map(|plan| async { self.launch_replica(&plan.name(), plan, &[]).await }))
                    .await?;
                self.name_doctors().await
            };
            let outcome = named.await;
            hospitals.iter().for_each(|plan| self.process(&plan.name()).stop());
            outcome?;
        }
        // On a volume of the first release, it waits for the upgrade.
        if self.chain()?.status().await?.protocol_version >= 2 {
            self.enlist_gateway().await?;
        }
        self.write_summary()
    }
}
