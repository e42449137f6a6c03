//! The account and balance queries that wallets make before they sign.

use medchain_proto::auth::Account;
use medchain_proto::cosmos::auth::v1beta1::*;
use medchain_proto::cosmos::bank::v1beta1::*;
use medchain_proto::cosmos::base::v1beta1::Coin;
use medchain_proto::cosmos::crypto::secp256k1::PubKey;
use medchain_proto::pack;
use medchain_sdk::Address;

use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

impl Query for QueryAccountRequest {
    fn answer(self, state: &State) -> Result<QueryAccountResponse> {
        let address: Address = field::parse("address", &self.address)?;
        let known = state.get::<Account>(&address);
        let account = BaseAccount {
            address: address.to_string(),
            account_number: 0,
            sequence: known.as_ref().map_or(0, |account| account.sequence),
            pub_key: known.map(|account| pack(&PubKey { key: account.public_key })),
        };
        Ok(QueryAccountResponse { account: Some(pack(&account)) })
    }
}

impl Query for QueryBalanceRequest {
    fn answer(self, _: &State) -> Result<QueryBalanceResponse> {
        field::parse::<Address>("address", &self.address)?;
        Ok(QueryBalanceResponse { balance: Some(Coin { denom: self.denom, amount: "0".into() }) })
    }
}

fn no_balances(address: &str) -> Result<QueryAllBalancesResponse> {
    field::parse::<Address>("address", address)?;
    Ok(QueryAllBalancesResponse { balances: Vec::new(), pagination: Some(Default::default()) })
}

impl Query for QueryAllBalancesRequest {
    fn answer(self, _: &State) -> Result<QueryAllBalancesResponse> {
        no_balances(&self.address)
    }
}

impl Query for QuerySpendableBalancesRequest {
    fn answer(self, _: &State) -> Result<QueryAllBalancesResponse> {
        no_balances(&self.address)
    }
}
