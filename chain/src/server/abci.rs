//! The ABCI socket: length-delimited protobuf, one thread for each of the engine's connections.

use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use prost::Message;
use tendermint_abci::Application;
use tendermint_proto::v0_38::abci::{Request, Response, request, response};
use tokio::sync::mpsc::UnboundedSender;

use super::application::Connection;
use crate::app::App;

/// A genesis state is the largest request.
const MAX_REQUEST_BYTES: usize = 2 << 30;

/// Serves in the background. An error that must stop the node goes to `fatal`.
pub fn serve(listener: TcpListener, app: Arc<App>, fatal: UnboundedSender<anyhow::Error>) {
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let (app, fatal) = (app.clone(), fatal.clone());
            std::thread::spawn(move || {
                if let Err(error) = converse(stream, &Connection::to(app), &fatal) {
                    tracing::warn!("an ABCI connection ended: {error:#}");
                }
            });
        }
    });
}

fn converse(stream: TcpStream, connection: &Connection, fatal: &UnboundedSender<anyhow::Error>) -> Result<()> {
    stream.set_nodelay(true)?;
    let mut reader = BufReader::with_capacity(256 << 10, &stream);
    let mut writer = BufWriter::with_capacity(256 << 10, &stream);
    while !reader.fill_buf()?.is_empty() {
        let request = read_request(&mut reader)?.value.context("an empty request")?;
        let response = Response { value: Some(dispatch(connection, request)) };
        if let Some(failure) = connection.failure() {
            let _ = fatal.send(anyhow!("{failure}"));
            return Ok(());
        }

        writer.write_all(&response.encode_length_delimited_to_vec())?;
        if reader.buffer().is_empty() || matches!(response.value, Some(response::Value::Flush(_))) {
            writer.flush()?;
        }
    }
    Ok(())
}

/// `tendermint-abci` keeps its own dispatcher private.
fn dispatch(app: &impl Application, request: request::Value) -> response::Value {
    use request::Value as In;
    use response::Value as Out;
    match request {
        In::Echo(request) => Out::Echo(app.echo(request)),
        In::Flush(_) => Out::Flush(app.flush()),
        In::Info(request) => Out::Info(app.info(request)),
        In::InitChain(request) => Out::InitChain(app.init_chain(request)),
        In::Query(request) => Out::Query(app.query(request)),
        In::CheckTx(request) => Out::CheckTx(app.check_tx(request)),
        In::PrepareProposal(request) => Out::PrepareProposal(app.prepare_proposal(request)),
        In::ProcessProposal(request) => Out::ProcessProposal(app.process_proposal(request)),
        In::ExtendVote(request) => Out::ExtendVote(app.extend_vote(request)),
        In::VerifyVoteExtension(request) => Out::VerifyVoteExtension(app.verify_vote_extension(request)),
        In::FinalizeBlock(request) => Out::FinalizeBlock(app.finalize_block(request)),
        In::Commit(_) => Out::Commit(app.commit()),
        In::ListSnapshots(_) => Out::ListSnapshots(app.list_snapshots()),
        In::LoadSnapshotChunk(request) => Out::LoadSnapshotChunk(app.load_snapshot_chunk(request)),
        In::OfferSnapshot(request) => Out::OfferSnapshot(app.offer_snapshot(request)),
        In::ApplySnapshotChunk(request) => Out::ApplySnapshotChunk(app.apply_snapshot_chunk(request)),
    }
}

fn read_request(reader: &mut impl BufRead) -> Result<Request> {
    let mut prefix = Vec::new();
    for byte in reader.by_ref().bytes().take(10) {
        prefix.push(byte?);
        if prefix.last().is_some_and(|last| *last < 0x80) {
            break;
        }
    }
    let length = prost::decode_length_delimiter(prefix.as_slice())?;
    ensure!(length <= MAX_REQUEST_BYTES, "a request of {length} bytes is over the limit");
    let mut bytes = Vec::with_capacity(length.min(16 << 20));
    ensure!(reader.take(length as u64).read_to_end(&mut bytes)? == length, "a request was cut short");
    Ok(Request::decode(bytes::Bytes::from(bytes))?)
}
