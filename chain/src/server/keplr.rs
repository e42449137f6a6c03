//! The chain as Keplr wants it described.

use std::net::SocketAddr;

use serde_json::{Value, json};

/// Where wallets reach this node.
#[derive(Clone)]
pub struct PublicUrls {
    pub rpc: WalletUrl,
    pub rest: WalletUrl,
}

/// One listener, and the URL that the operator gave for it.
#[derive(Clone)]
pub struct WalletUrl {
    pub setting: Option<String>,
    pub scheme: &'static str,
    pub listener: SocketAddr,
}

impl WalletUrl {
    /// A listener on every interface is reached by the name under which the wallet has just asked.
    fn for_wallet_at(&self, asked_host: Option<&str>) -> String {
        let Self { setting, scheme, listener } = self;
        match (setting, asked_host) {
            (Some(url), _) => url.clone(),
            (None, Some(host)) if listener.ip().is_unspecified() => format!("{scheme}://{host}:{}", listener.port()),
            (None, _) => format!("{scheme}://{listener}"),
        }
    }
}

/// For `keplr.experimentalSuggestChain`. Keplr insists on a currency, so it gets one that nobody holds.
pub(super) fn description(chain_id: &str, urls: &PublicUrls, asked_host: Option<&str>) -> Value {
    let coin = json!({"coinDenom": "NONE", "coinMinimalDenom": "none", "coinDecimals": 0});
    let mut fee = coin.clone();
    fee["gasPriceStep"] = json!({"low": 0, "average": 0, "high": 0});
    json!({
        "chainId": chain_id,
        "chainName": "MedChain",
        "rpc": urls.rpc.for_wallet_at(asked_host),
        "rest": urls.rest.for_wallet_at(asked_host),
        "bip44": {"coinType": 118},
        "bech32Config": {
            "bech32PrefixAccAddr": "medchain",
            "bech32PrefixAccPub": "medchainpub",
            "bech32PrefixValAddr": "medchainvaloper",
            "bech32PrefixValPub": "medchainvaloperpub",
            "bech32PrefixConsAddr": "medchainvalcons",
            "bech32PrefixConsPub": "medchainvalconspub",
        },
        "currencies": [coin],
        "feeCurrencies": [fee],
        "features": [],
    })
}

#[test]
fn a_wallet_is_not_sent_to_its_own_machine() {
    let url = |setting: Option<&str>, listener: &str| {
        let url = WalletUrl { setting: setting.map(Into::into), scheme: "http", listener: listener.parse().unwrap() };
        url.for_wallet_at(Some("a.example.org"))
    };
    assert_eq!(url(None, "0.0.0.0:26657"), "http://a.example.org:26657");
    assert_eq!(url(None, "127.0.0.1:26657"), "http://127.0.0.1:26657");
    assert_eq!(url(Some("https://rpc.example.org"), "0.0.0.0:26657"), "https://rpc.example.org");
}
