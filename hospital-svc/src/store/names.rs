//! `names`: the directory's names, as the administrator signed them.

use medchain_sdk::directory::SignedName;

use super::statement::sql;
use super::{Database, Result};

pub async fn add(database: &Database, signed: &SignedName) -> Result<()> {
    let insert = sql("INSERT INTO names VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING");
    let insert = insert.bind(&signed.digest).bind(&signed.name).bind(&signed.salt).bind(&signed.request);
    database.execute(insert).await.map(drop)
}

/// A row whose salt is damaged is left out.
pub async fn find(database: &Database, digests: &[String]) -> Result<Vec<SignedName>> {
    let select = sql("SELECT name, salt, request FROM names WHERE digest = ANY($1)");
    let rows: Vec<(String, String, String)> = database.all(select.bind(digests)).await?;
    let signed = |(name, salt, request): (_, String, _)| Some(SignedName::new(name, &salt.parse().ok()?, request));
    Ok(rows.into_iter().filter_map(signed).collect())
}
