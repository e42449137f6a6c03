//! The library that checks every signature, beside the pure-Rust one that it was chosen over.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use k256::ecdsa::signature::{Signer, Verifier};
use k256::ecdsa::{Signature, VerifyingKey};
use medchain_sdk::{PublicKey, SigningKey, random};

use crate::report::Report;

/// As large as a transaction with one anchor.
const MESSAGE_BYTES: usize = 400;

fn rate(count: usize, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let started = Instant::now();
    (0..count).try_for_each(|_| work())?;
    Ok(count as f64 / started.elapsed().as_secs_f64())
}

/// On one thread. A check starts from the key's bytes, as one of a request does.
pub fn measure(report: &mut Report, count: usize) -> Result<()> {
    let (secret, message) = (random(), random::<MESSAGE_BYTES>());
    let (ours, theirs) = (SigningKey::from_bytes(secret)?, k256::ecdsa::SigningKey::from_slice(&secret)?);
    let (key, signature) = (ours.public_key().to_bytes(), ours.sign(&message));

    let verify = rate(count, || Ok(PublicKey::from_bytes(black_box(&key))?.verify(&message, &signature)?))?;
    let verify_by_k256 = rate(count, || {
        Ok(VerifyingKey::from_sec1_bytes(black_box(&key))?.verify(&message, &Signature::from_slice(&signature)?)?)
    })?;
    report.add("verify", "/s", verify, Some(verify_by_k256));

    let sign = rate(count, || {
        black_box(ours.sign(black_box(&message)));
        Ok(())
    })?;
    let sign_by_k256 = rate(count, || {
        black_box::<Signature>(theirs.sign(black_box(&message)));
        Ok(())
    })?;
    report.add("sign", "/s", sign, Some(sign_by_k256));
    Ok(())
}
