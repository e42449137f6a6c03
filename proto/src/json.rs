//! Messages as JSON.

use prost::Name;
use prost_reflect::{DynamicMessage, Kind, ReflectMessage, SerializeOptions};

use crate::{descriptor_for, pack, reflect};

/// JSON as Cosmos REST servers write it: the `.proto` field names, with defaults spelled out.
pub fn dynamic_json(message: &DynamicMessage) -> Result<serde_json::Value, serde_json::Error> {
    let options = SerializeOptions::new().use_proto_field_name(true).skip_default_fields(false);
    message.serialize_with_options(serde_json::value::Serializer, &options)
}

/// Fails only if the message holds an `Any` of an unknown type.
pub fn to_json<M: Name>(message: &M) -> Result<serde_json::Value, serde_json::Error> {
    let dynamic = reflect(&pack(message)).ok_or_else(|| serde::ser::Error::custom("unknown message type"))?;
    dynamic_json(&dynamic)
}

pub fn from_json<M: Name + Default>(json: serde_json::Value) -> Result<M, serde_json::Error> {
    use serde::de::Error;
    let descriptor = descriptor_for(&M::type_url()).ok_or_else(|| Error::custom("unknown message type"))?;
    DynamicMessage::deserialize(descriptor, json)?.transcode_to().map_err(Error::custom)
}

/// A copy of the message with one number, flag or list set from text, as a command line gives it.
pub fn with_field<M: Name + Default>(message: &M, name: &str, value: &str) -> Result<M, serde_json::Error> {
    use serde::de::Error;
    let mut json = to_json(message)?;
    if json.get(name).is_none() {
        let names: Vec<_> = json.as_object().into_iter().flat_map(|fields| fields.keys().cloned()).collect();
        return Err(Error::custom(format!("there is no `{name}`; there are {}", names.join(", "))));
    }
    json[name] =
        if json[name].is_array() { value.split(',').collect() } else { value.parse().unwrap_or_else(|_| value.into()) };
    from_json(json).map_err(|error| Error::custom(format!("{name}: {error}")))
}

/// JSON as the rest of the CLI and the hospitals write it: numbers as numbers, and `STATUS_ACTIVE` as `active`.
pub fn to_plain_json<M: Name>(message: &M) -> Result<serde_json::Value, serde_json::Error> {
    let dynamic = reflect(&pack(message)).ok_or_else(|| serde::ser::Error::custom("unknown message type"))?;
    let options = SerializeOptions::new().use_proto_field_name(true).skip_default_fields(false);
    let mut json =
        dynamic.serialize_with_options(serde_json::value::Serializer, &options.stringify_64_bit_integers(false))?;
    shorten_enums(&Kind::Message(dynamic.descriptor()), &mut json);
    Ok(json)
}

fn shorten_enums(kind: &Kind, json: &mut serde_json::Value) {
    use serde_json::Value;
    match (kind, json) {
        (_, Value::Array(items)) => items.iter_mut().for_each(|item| shorten_enums(kind, item)),
        (Kind::Enum(declared), Value::String(name)) => {
            let words_of_type = declared.name().matches(char::is_uppercase).count();
            *name = name.splitn(words_of_type + 1, '_').last().unwrap_or_default().to_lowercase();
        }
        (Kind::Message(declared), Value::Object(fields)) => {
            let packed = fields.get("@type").and_then(|url| descriptor_for(url.as_str()?));
            for field in packed.as_ref().unwrap_or(declared).fields() {
                fields.get_mut(field.name()).into_iter().for_each(|value| shorten_enums(&field.kind(), value));
            }
        }
        _ => {}
    }
}
