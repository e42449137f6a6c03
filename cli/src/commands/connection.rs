//! `medchain connect` and `medchain status`.

use std::time::Duration;

use anyhow::{Result, bail};
use medchain_sdk::files::{Existing, write_private};
use medchain_sdk::proto::hospital::Hospital;
use medchain_sdk::proto::types::Status;
use serde_json::json;

use crate::output::{Output, when};
use crate::session::{CONFIG_FILE, Session};

pub async fn connect(session: &Session) -> Result<Output> {
    let chain_id = session.chain_id().await?;
    let mut connection = session.connection.clone();
    if let Some(genesis) = &mut connection.genesis {
        // A copy, so that moving the download does not break the wallet.
        let copy = std::path::absolute(session.home.join("genesis.json"))?;
        write_private(&copy, &std::fs::read(&genesis)?, Existing::Replace)?;
        *genesis = copy;
    }
    write_private(&session.home.join(CONFIG_FILE), toml::to_string(&connection)?.as_bytes(), Existing::Replace)?;
    Ok(Output::new(format!("Connected to {chain_id} through {}.", session.chain.url()), json!({"chain_id": chain_id})))
}

async fn readiness(hospital: &Hospital) -> Result<String> {
    let client = medchain_sdk::client::http().timeout(Duration::from_secs(10)).build()?;
    let response = match client.get(format!("{}/readyz", hospital.endpoint.trim_end_matches('/'))).send().await {
        Ok(response) => response,
        Err(error) => bail!("{} does not answer: {}", hospital.endpoint, medchain_sdk::client::root_cause(&error)),
    };
    if !response.status().is_success() {
        bail!("not ready: {}", response.json::<medchain_sdk::problem::Problem>().await?);
    }
    Ok(format!("{} is ready at {}", hospital.name, hospital.endpoint))
}

pub async fn status(session: &Session) -> Result<Output> {
    let keys: Result<Vec<_>> = session.keyring.names().iter().map(|name| session.keyring.get(name)).collect();
    let keys = keys.map(|keys| format!("{} in {}", keys.len(), session.keyring.folder.display()));
    let node = session.chain.status().await.map_err(Into::into).map(|status| {
        format!(
            "{} is at height {} of {}, from {}",
            session.chain.url(),
            status.height,
            status.chain_id,
            when(status.block_time)
        )
    });
    let proofs = async {
        let header = session.prover()?.fetch(Vec::new()).await?.0;
        Ok(format!("verified up to header {}:{}", header.height(), hex::encode(header.hash())))
    };
    let mut checks = vec![("keys".to_owned(), keys), ("node".into(), node), ("proofs".into(), proofs.await)];
    if checks.iter().all(|(_, outcome)| outcome.is_ok()) {
        let mut hospitals = session.prover()?.hospitals().await?;
        hospitals.retain(|hospital| hospital.status() == Status::Active);
        let check = async |hospital: &Hospital| (format!("hospital {}", hospital.id), readiness(hospital).await);
        checks.extend(futures::future::join_all(hospitals.iter().map(check)).await);
    }
    let rows: Vec<_> = checks
        .into_iter()
        .map(|(name, outcome)| match outcome {
            Ok(detail) => [name, "ok".into(), detail],
            Err(error) => [name, "FAILED".into(), format!("{error:#}")],
        })
        .collect();
    let items = rows
        .iter()
        .map(|[check, state, detail]| json!({"check": check, "ok": state == "ok", "detail": detail}))
        .collect();
    let failures =
        rows.iter().filter(|row| row[1] != "ok").map(|[check, _, detail]| format!("{check}: {detail}")).collect();
    Ok(Output::list(["check", "state", "detail"], rows, "", items).failing_with(failures))
}
