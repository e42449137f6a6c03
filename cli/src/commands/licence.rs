use anyhow::Result;
use medchain_proto::licence::{Licence, MsgIssueLicence, MsgRevokeLicence, QueryLicencesRequest};
use medchain_sdk::coverage::EVERY_CATEGORY;

use super::Lifetime;
use crate::names;
use crate::output::{Output, json_of, when};
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// As a licensing body: issue a licence, or renew one
    #[command(visible_alias = "renew")]
    Issue {
        doctor: String,
        /// The document categories that it covers, joined by commas
        #[arg(
            long = "category",
            value_delimiter = ',',
            required_unless_present = "all_categories",
            conflicts_with = "all_categories"
        )]
        categories: Vec<String>,
        /// Every category
        #[arg(long)]
        all_categories: bool,
        #[arg(long = "for", value_name = "TIME")]
        lifetime: Lifetime,
    },
    /// As a licensing body: end a licence that you issued
    Revoke { doctor: String },
    /// A doctor's licences
    Show { doctor: String },
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let address = async |doctor: &str| names::doctor(session, doctor).await.map(|id| id.to_string());
        match self {
            Self::Issue { doctor, categories, all_categories, lifetime } => {
                let (categories, expires_at) =
                    (if all_categories { vec![EVERY_CATEGORY.into()] } else { categories }, lifetime.end());
                let message = MsgIssueLicence {
                    licenser: session.me()?.to_string(),
                    doctor: address(&doctor).await?,
                    categories,
                    expires_at,
                };
                Ok(Output::committed(
                    format!("{doctor} is licensed until {}.", when(expires_at)),
                    &session.chain.send(session.key()?, message).await?,
                ))
            }
            Self::Revoke { doctor } => {
                let message = MsgRevokeLicence { licenser: session.me()?.to_string(), doctor: address(&doctor).await? };
                Ok(Output::committed(
                    format!("The licence of {doctor} is revoked."),
                    &session.chain.send(session.key()?, message).await?,
                ))
            }
            Self::Show { doctor } => {
                let held =
                    session.chain.query(QueryLicencesRequest { doctor: address(&doctor).await? }).await?.licences;
                let row = |one: &Licence| {
                    [
                        session.name_of(&one.licenser),
                        one.categories.join(", ").replace(EVERY_CATEGORY, "all"),
                        when(one.expires_at),
                    ]
                };
                Ok(Output::list(
                    ["issued by", "categories", "until"],
                    held.iter().map(row).collect(),
                    "No licences.",
                    json_of(&held)?,
                ))
            }
        }
    }
}
