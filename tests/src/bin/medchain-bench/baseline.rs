//! What the engine and the database do with none of our work in the way.

use anyhow::{Result, ensure};
use axum::extract::{Path, State};
use axum::http::StatusCode;
use medchain_sdk::random;
use medchain_testnet::{NodePlan, free_port, tools};
use sqlx::postgres::{PgPool, PgPoolOptions};

use crate::clinic::{Clinic, HOSPITAL};
use crate::requests::{self, Document, READERS, Speed};
use crate::transactions::Rpc;

/// CometBFT's built-in application, on the configuration that `medchaind init` writes.
pub async fn kvstore(clinic: &Clinic, count: usize, size: usize) -> Result<f64> {
    let (world, node) = (&clinic.world, NodePlan::local("kvstore")?);
    world.init_node(&node, &["--chain-id", "kvstore"])?;
    let home = world.dir.join(&node.name);
    std::fs::remove_file(home.join("config/genesis.json"))?;
    tools::run(tools::command("cometbft")?.args(["init", "--home"]).arg(&home), "")?;
    let (process, rpc) = (world.process(&node.name), Rpc::new(node.rpc)?);
    process.start(tools::command("cometbft")?.args(["start", "--proxy_app", "kvstore", "--home"]).arg(&home))?;
    process.wait_until(async || rpc.height().await.is_ok()).await?;
    let tx =
        |_| format!("{}={}", hex::encode(random::<16>()), &hex::encode(random::<1024>())[..size - 33]).into_bytes();
    let rate = rpc.commit_all(&Vec::from_iter((0..count).map(tx))).await;
    process.stop();
    rate
}

pub async fn serve_rows(port: u16, database_url: &str) -> Result<()> {
    async fn row(State(pool): State<PgPool>, Path(id): Path<i64>) -> Result<Vec<u8>, StatusCode> {
        let select = "SELECT content FROM versions WHERE state = 'published' AND document_id = $1 AND version = 1";
        sqlx::query_scalar(select).bind(id).fetch_one(&pool).await.map_err(|_| StatusCode::NOT_FOUND)
    }
    let pool = PgPoolOptions::new().max_connections(16).test_before_acquire(false).connect(database_url).await?;
    let router = axum::Router::new().route("/{id}", axum::routing::get(row)).with_state(pool);
    Ok(axum::serve(tokio::net::TcpListener::bind(("127.0.0.1", port)).await?, router).await?)
}

/// The same rows through `serve_rows`, in a process of its own as the service is.
pub async fn rows(clinic: &Clinic, count: usize, documents: &[Document]) -> Result<Speed> {
    let (port, process) = (free_port()?, clinic.world.process("rows"));
    let arguments = ["--serve-rows", &port.to_string(), &clinic.world.plan_of(HOSPITAL).database_url];
    process.start(std::process::Command::new(std::env::current_exe()?).args(arguments))?;
    let http = medchain_sdk::client::http().no_proxy().build()?;
    let request = |document: &Document| http.get(format!("http://127.0.0.1:{port}/{}", document.id.0));
    process.wait_until(async || request(&documents[0]).send().await.is_ok()).await?;
    let (speed, bodies) =
        requests::run(documents.iter().cycle().take(count).map(request).collect(), READERS, 200).await?;
    process.stop();
    ensure!(bodies.iter().all(|body| body.len() >= 4096), "the baseline gave a short row");
    Ok(speed)
}
