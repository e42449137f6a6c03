//! Signed webhooks, which cannot be pointed at the hospital's inner network.

use std::net::{IpAddr, SocketAddr};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ipnet::IpNet;
use medchain_sdk::SigningKey;
use medchain_sdk::request::header;
use reqwest::Url;

use super::DELIVERY_TIMEOUT;
use super::named::Named;

/// IANA's special-purpose ranges. Of IPv6, only 2000::/3 is public at all.
const NOT_PUBLIC: &[&str] = &[
    "0.0.0.0/8",
    "10.0.0.0/8",
    "100.64.0.0/10",
    "127.0.0.0/8",
    "169.254.0.0/16",
    "172.16.0.0/12",
    "192.0.0.0/24",
    "192.0.2.0/24",
    "192.88.99.0/24",
    "192.168.0.0/16",
    "198.18.0.0/15",
    "198.51.100.0/24",
    "203.0.113.0/24",
    "224.0.0.0/3",
    "::/3",
    "2001::/23",
    "2001:db8::/32",
    "2002::/16",
    "3fff::/20",
    "4000::/2",
    "8000::/1",
];

fn is_public(address: IpAddr) -> bool {
    NOT_PUBLIC.iter().all(|range| range.parse::<IpNet>().is_ok_and(|range| !range.contains(&address.to_canonical())))
}

/// The URL and all its addresses, if it is https to public ones, or the operator has allowed them.
pub(super) async fn resolve(url: &str, allowed: &[IpNet]) -> Result<(Url, Vec<SocketAddr>), &'static str> {
    let url = Url::parse(url)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .ok_or("the webhook is not an https URL")?;
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']).to_owned();
    let lookup = tokio::net::lookup_host((host, url.port_or_known_default().unwrap_or(443)));
    let found = tokio::time::timeout(DELIVERY_TIMEOUT, lookup).await.ok().and_then(Result::ok);
    let addresses: Vec<_> = found.into_iter().flatten().collect();
    let may_call = |address: &SocketAddr| {
        let is_allowed = allowed.iter().any(|range| range.contains(&address.ip().to_canonical()));
        is_allowed || url.scheme() == "https" && is_public(address.ip())
    };
    // One message for both, so that nobody can learn which inner names exist.
    if addresses.is_empty() || !addresses.iter().all(may_call) {
        return Err("the webhook must be an https URL of a host on the public internet");
    }
    Ok((url, addresses))
}

pub(super) async fn post(url: &str, allowed: &[IpNet], notice: &Named<'_>, key: &SigningKey) -> Result<(), String> {
    let (url, addresses) = resolve(url, allowed).await?;
    // Pinned to the addresses just checked, so that a second look-up cannot answer otherwise.
    let client = medchain_sdk::client::http()
        .no_proxy()
        .timeout(DELIVERY_TIMEOUT)
        .resolve_to_addrs(url.host_str().unwrap_or_default(), &addresses);
    let signed = key.sign_arbitrary(serde_json::to_vec(notice).map_err(|error| error.to_string())?);
    let request = client
        .build()
        .map_err(|error| error.to_string())?
        .post(url)
        .header("content-type", "application/json")
        .header(header::PUBLIC_KEY, BASE64_STANDARD.encode(signed.public_key))
        .header(header::SIGNATURE, BASE64_STANDARD.encode(signed.signature));
    let status = request.body(signed.payload).send().await.map_err(|_| "the webhook did not answer")?.status();
    status.is_success().then_some(()).ok_or_else(|| format!("the webhook answered {status}"))
}

#[cfg(test)]
mod tests {
    use super::is_public;

    #[test]
    fn inner_ranges_are_not_public_in_any_spelling() {
        let inner = [
            "127.0.0.1",
            "10.1.2.3",
            "172.31.0.1",
            "192.168.1.1",
            "169.254.1.1",
            "100.64.0.1",
            "0.0.0.0",
            "255.255.255.255",
            "::1",
            "::",
            "::ffff:10.1.2.3",
            "64:ff9b::a01:203",
            "2002:a01:203::1",
            "fd00::1",
            "fe80::1",
            "ff02::1",
        ];
        for address in inner {
            assert!(!is_public(address.parse().unwrap()), "{address}");
        }
        for address in ["172.32.0.1", "100.128.0.1", "2a00::1"] {
            assert!(is_public(address.parse().unwrap()), "{address}");
        }
    }
}
