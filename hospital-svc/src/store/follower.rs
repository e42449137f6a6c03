//! `follower`: whose database this is, how far it has followed the chain, and the sealed roster.

use medchain_sdk::HospitalId;

use super::statement::sql;
use super::{Connection, Database, Result};

/// How far the chain's two feeds have been read.
pub struct Position {
    /// The greatest that any replica has seen.
    pub height: u64,
    pub anchors: Vec<u8>,
    pub changes: Vec<u8>,
}

/// Takes a database that is nobody's. Gives the chain and the hospital that it belongs to.
pub async fn claim(database: &Database, chain_id: &str, hospital: HospitalId) -> Result<(String, HospitalId)> {
    let insert = sql("INSERT INTO follower (chain_id, hospital_id) VALUES ($1, $2) ON CONFLICT DO NOTHING");
    database.execute(insert.bind(chain_id).number(hospital.0)).await?;
    let (chain_id, owner): (String, i64) = database.one(sql("SELECT chain_id, hospital_id FROM follower")).await?;
    Ok((chain_id, HospitalId(owner as u64)))
}

pub async fn position(database: &Database) -> Result<Position> {
    let (height, anchors, changes): (i64, _, _) =
        database.one(sql("SELECT height, anchors_cursor, changes_cursor FROM follower")).await?;
    Ok(Position { height: height as u64, anchors, changes })
}

/// False if another replica has moved on from `from`.
pub async fn advance(connection: &mut Connection, from: &Position, to: &Position) -> Result<bool> {
    let update = sql(
        "UPDATE follower SET anchors_cursor = greatest(anchors_cursor, $3), changes_cursor = greatest(changes_cursor, $4),
                             height = greatest(height, $5)
         WHERE anchors_cursor = $1 AND changes_cursor = $2",
    );
    let update = update.bind(&from.anchors).bind(&from.changes).bind(&to.anchors).bind(&to.changes).number(to.height);
    Ok(connection.execute(update).await? == 1)
}

pub async fn roster(database: &Database) -> Result<Option<Vec<u8>>> {
    database.one(sql("SELECT roster FROM follower")).await.map(|(sealed,)| sealed)
}

pub async fn save_roster(database: &Database, sealed: &[u8]) -> Result<()> {
    database.execute(sql("UPDATE follower SET roster = $1").bind(sealed)).await.map(drop)
}
