//! `medchaind start`.

use std::sync::Arc;

use anyhow::{Context, Result};
use medchain_daemon::Listener;
use tokio::sync::Notify;
use tokio::sync::broadcast::error::RecvError;
use tokio::task::JoinSet;

use super::{Home, Settings, redial, supervisor};
use crate::app::{App, Options};
use crate::server::{Api, PublicUrls, WalletUrl, abci, backlog, grpc, metrics, rest, rpc};

pub async fn run(home: Home, settings: Settings) -> Result<()> {
    medchain_daemon::survive_hangup()?;
    let Settings { api: addresses, tls, engine, storage } = settings;
    let binary = (!engine.external).then(|| engine.find()).transpose()?;
    let config = home.engine_config()?;
    let (abci_address, rpc_url) = (config.abci, config.rpc_url());
    let options =
        Options { heights_kept: storage.heights_kept, blocks_kept: storage.blocks_kept, ..Options::default() };
    let app = Arc::new(App::open(&home.app_data(), options)?);
    let api = Api { app: app.clone(), engine: rpc::client(&rpc_url)? };
    let scheme = if tls.is_some() { "https" } else { "http" };
    let urls = PublicUrls {
        rpc: WalletUrl { setting: addresses.public_rpc, scheme: "http", listener: config.rpc },
        rest: WalletUrl { setting: addresses.public_rest, scheme, listener: addresses.rest },
    };

    let shutdown = medchain_daemon::shutdown_on_signal()?;
    for (setting, address, router) in [
        ("api.grpc", addresses.grpc, grpc::router(api.clone())?),
        ("api.rest", addresses.rest, rest::router(api.clone(), urls)),
        ("api.metrics", addresses.metrics, metrics::router(app.clone())),
    ] {
        tokio::spawn(Listener::bind(setting, address, tls.as_ref()).await?.serve(router, shutdown.clone()));
    }
    if storage.snapshot_interval > 0 {
        tokio::spawn(take_snapshots(app.clone(), storage.snapshot_interval, storage.snapshots_kept));
    }
    let (fatal, mut failures) = tokio::sync::mpsc::unbounded_channel();
    let socket = std::net::TcpListener::bind(abci_address)
        .with_context(|| format!("proxy_app: cannot listen on {abci_address}"))?;
    tokio::spawn(backlog::watch(app.clone(), &rpc_url)?);
    abci::serve(socket, app, fatal);
    let mut engine = JoinSet::new();
    if let Some(binary) = binary {
        let restart = Arc::new(Notify::new());
        tokio::spawn(redial::watch(api, config.peers, restart.clone()));
        engine.spawn(supervisor::supervise(binary, home, restart, shutdown.clone()));
    }
    tracing::info!("serving gRPC on {} and REST on {}", addresses.grpc, addresses.rest);

    let outcome = tokio::select! {
        () = shutdown.cancelled() => Ok(()),
        Some(error) = failures.recv() => Err(error),
        Some(ended) = engine.join_next() => ended?,
    };
    shutdown.cancel();
    engine.join_all().await.into_iter().fold(outcome, Result::and)
}

async fn take_snapshots(app: Arc<App>, interval: u64, keep: usize) {
    let mut commits = app.subscribe();
    loop {
        let snapshot = match commits.recv().await {
            Ok(block) if block.snapshot.tip.height.is_multiple_of(interval) => block.snapshot.clone(),
            Ok(_) | Err(RecvError::Lagged(_)) => continue,
            Err(RecvError::Closed) => return,
        };
        let app = app.clone();
        if let Ok(Err(error)) = tokio::task::spawn_blocking(move || app.archive().save(&snapshot, keep)).await {
            tracing::error!("could not save a snapshot: {error:#}");
        }
    }
}
