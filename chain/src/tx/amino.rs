//! Rebuilds, from a transaction's protobuf, the amino JSON that its wallet signed.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::cosmos::tx::v1beta1::{Fee, TxBody};
use medchain_proto::{Any, POOL, reflect};
use medchain_sdk::canonical::canonicalize;
use medchain_sdk::codes::{DECODE, Rejection};
use prost_reflect::{DynamicMessage, MessageDescriptor, ReflectMessage, Value};
use serde_json::{Value as Json, json};

use crate::Result;
use crate::modules::field;

fn unsupported() -> Rejection {
    DECODE.because("this message has no amino JSON form")
}

pub fn name(message: &MessageDescriptor) -> Option<String> {
    let option = POOL.get_extension_by_name("amino.name")?;
    message.options().get_extension(&option).as_str().filter(|name| !name.is_empty()).map(str::to_owned)
}

/// The messages must have passed decoding, which bounds how deep they nest.
pub fn sign_document(chain_id: &str, sequence: u64, body: &TxBody, fee: &Fee) -> Result<String> {
    let amount: Vec<_> = fee.amount.iter().map(|coin| json!({"amount": coin.amount, "denom": coin.denom})).collect();
    let mut document = json!({
        "account_number": "0",
        "chain_id": chain_id,
        "fee": {"amount": amount, "gas": fee.gas_limit.to_string()},
        "memo": body.memo,
        "msgs": body.messages.iter().map(typed).collect::<Result<Vec<_>>>()?,
        "sequence": sequence.to_string(),
    });
    if body.timeout_height != 0 {
        document["timeout_height"] = body.timeout_height.to_string().into();
    }
    // Sorted here, since the order of serde_json's maps depends on which features other crates turn on.
    let sorted = canonicalize(document.to_string().as_bytes(), 32)?;
    Ok(String::from_utf8_lossy(&sorted).replace('&', "\\u0026").replace('<', "\\u003c").replace('>', "\\u003e"))
}

fn typed(any: &Any) -> Result<Json> {
    let message = reflect(any).ok_or_else(unsupported)?;
    Ok(json!({"type": name(&message.descriptor()).ok_or_else(unsupported)?, "value": object(&message)?}))
}

fn object(message: &DynamicMessage) -> Result<Json> {
    match message.descriptor().full_name() {
        "google.protobuf.Any" => typed(&message.transcode_to().map_err(|_| unsupported())?),
        "google.protobuf.Timestamp" => {
            let (seconds, nanos) = field::timestamp("a time", message.transcode_to().map_err(|_| unsupported())?)?;
            let fraction = format!(".{nanos:09}");
            let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
            Ok(medchain_sdk::time::rfc3339(seconds).replace('Z', &format!("{fraction}Z")).into())
        }
        // `fields` leaves out those with default values.
        _ => message.fields().map(|(field, value)| Ok((field.name().to_owned(), plain(value)?))).collect(),
    }
}

fn plain(value: &Value) -> Result<Json> {
    Ok(match value {
        Value::Bool(value) => (*value).into(),
        Value::I32(value) | Value::EnumNumber(value) => (*value).into(),
        Value::U32(value) => (*value).into(),
        Value::I64(value) => value.to_string().into(),
        Value::U64(value) => value.to_string().into(),
        Value::String(value) => value.as_str().into(),
        Value::Bytes(value) => BASE64_STANDARD.encode(value).into(),
        Value::Message(message) => object(message)?,
        Value::List(values) => values.iter().map(plain).collect::<Result<_>>()?,
        _ => return Err(unsupported()),
    })
}
