//! `emergency_reasons`: the text of each emergency request's reason.

use medchain_sdk::PatientId;

use super::patient_keys::Sealed;
use super::statement::sql;
use super::{Database, Result, Transaction};

pub async fn add(database: &Database, emergency_id: u64, patient: &str, sealed: Sealed) -> Result<()> {
    let insert = sql("INSERT INTO emergency_reasons VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING");
    let insert = insert.number(emergency_id).bind(patient).number(sealed.key_generation).bind(sealed.bytes);
    database.execute(insert).await.map(drop)
}

pub async fn find(database: &Database, emergency_id: u64) -> Result<Option<Sealed>> {
    let select = sql("SELECT key_generation, sealed FROM emergency_reasons WHERE emergency_id = $1");
    database.optional(select.number(emergency_id)).await
}

pub async fn delete_before(transaction: &mut Transaction, patient: PatientId, key_generation: u64) -> Result<()> {
    let delete = sql("DELETE FROM emergency_reasons WHERE patient = $1 AND key_generation < $2");
    transaction.execute(delete.text(patient).number(key_generation)).await.map(drop)
}
