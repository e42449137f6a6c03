//! Loopback ports that no other launcher on this machine hands out, even while nothing listens on them.

use std::net::{TcpListener, UdpSocket};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use medchain_sdk::random;

pub const LOOPBACK: &str = "127.0.0.1";

/// Below the range that the kernel gives to outgoing connections, so that a port is still free at a later `up`.
const PORTS: Range<u16> = 10_000..32_000;
const BLOCK: u16 = 50;

/// A block is this process's for as long as it holds the UDP port of the block's first number.
fn claim_block() -> Option<(UdpSocket, Range<u16>)> {
    let blocks = (PORTS.end - PORTS.start) / BLOCK;
    let start = u16::from_le_bytes(random()) % blocks;
    let mut firsts = (0..blocks).map(|step| PORTS.start + (start + step) % blocks * BLOCK);
    firsts.find_map(|first| Some((UdpSocket::bind((LOOPBACK, first)).ok()?, first..first + BLOCK)))
}

pub fn free_port() -> Result<u16> {
    static CLAIMED: Mutex<Vec<(UdpSocket, Range<u16>)>> = Mutex::new(Vec::new());
    let mut claimed = CLAIMED.lock().unwrap_or_else(PoisonError::into_inner);
    loop {
        let is_free = |port: &u16| TcpListener::bind((LOOPBACK, *port)).is_ok();
        match claimed.last_mut().and_then(|(_, unused)| unused.find(is_free)) {
            Some(port) => return Ok(port),
            None => claimed.push(claim_block().context("no loopback port is free")?),
        }
    }
}
