//! The fields of one observation.

use super::segment::{Segment, Value};
use crate::date::from_compact;
use crate::fact::Status;
use crate::words::{self, first, join};

/// OBX-11 and OBR-25. `None` for a status that the standard does not have.
pub fn status(written: &str) -> Option<Status> {
    Some(match written {
        "F" | "U" | "V" => Status::Final,
        "C" | "A" | "B" | "M" => Status::Corrected,
        "P" | "R" | "S" | "I" | "O" => Status::Preliminary,
        "X" | "D" | "W" | "N" => Status::Cancelled,
        "" => Status::Unknown,
        _ => return None,
    })
}

/// `None` for a type that cannot be shown as text.
pub fn shown(kind: &str, value: Value) -> Option<String> {
    Some(match kind {
        "NM" | "ST" | "ID" | "IS" | "TM" | "TX" | "FT" | "" => value.whole(),
        "SN" => [1, 2, 3, 4].map(|component| value.at(component)).concat().trim_start_matches('=').to_owned(),
        "NR" => words::range(&value.at(1), &value.at(2)),
        "CE" | "CWE" | "CNE" | "CF" => value.concept().name,
        "DT" | "TS" | "DTM" => from_compact(&value.at(1)).unwrap_or_else(|| value.whole()),
        _ => return None,
    })
}

/// OBX-6. Senders leave the `^` of `10^9/L` and `kg/m^2` unescaped, where it reads as a component's end.
pub fn unit(observation: Segment) -> String {
    let [code, next, system] = [1, 2, 3].map(|component| observation.at(6, component));
    let is_power = next.starts_with(|c: char| c.is_ascii_digit())
        && (code.ends_with("10") || system.is_empty() && next.len() == 1);
    match () {
        () if is_power => format!("{code}^{next}"),
        () if code.len() > 1 && code.bytes().all(|byte| byte.is_ascii_digit()) => first([next, code]),
        () => first([code, next]),
    }
}

pub fn flags(observation: Segment) -> String {
    let flag = |flag: Value| words::flag(&flag.at(1)).map_or_else(|| first([flag.at(2), flag.at(1)]), str::to_owned);
    join(observation.values(8).map(flag), ", ")
}
