//! Dates stay text, in ISO 8601 and as exact as their source. An empty one is unknown.

use medchain_sdk::date::Period;

/// HL7 also has an hour with no minute. It is placed at its start.
fn period(text: &str) -> Option<Period> {
    match text.split_at_checked(13) {
        Some((hour, zone)) if hour.as_bytes()[10] == b'T' && !zone.starts_with(':') => {
            Period::parse(&format!("{hour}:00{zone}"))
        }
        _ => Period::parse(text),
    }
}

/// `None` for what is no date.
pub fn checked(text: &str) -> Option<String> {
    period(text.trim()).map(|_| text.trim().to_owned())
}

/// From the `YYYYMMDDhhmmss.f+ZZZZ` of HL7 and DICOM, where any tail may be missing.
pub fn from_compact(text: &str) -> Option<String> {
    let text = text.trim();
    let (stamp, zone) = text.split_at(text.find(['+', '-', 'Z']).unwrap_or(text.len()));
    let (digits, fraction) = stamp.split_at(stamp.find('.').unwrap_or(stamp.len()));
    let is_zone = matches!(zone, "" | "Z") || zone.len() == 5 && zone.bytes().skip(1).all(|byte| byte.is_ascii_digit());
    if !is_zone
        || !matches!(digits.len(), 4 | 6 | 8 | 10 | 12 | 14)
        || !digits.bytes().all(|byte| byte.is_ascii_digit())
    {
        return checked(text);
    }

    let mut written = digits[..4].to_owned();
    for (at, mark) in (4..digits.len()).step_by(2).zip(['-', '-', 'T', ':', ':']) {
        written.push(mark);
        written.push_str(&digits[at..at + 2]);
    }
    if digits.len() == 14 {
        written.push_str(fraction);
    }
    match zone.split_at_checked(3) {
        _ if digits.len() <= 8 => {}
        Some((hours, minutes)) => written.push_str(&format!("{hours}:{minutes}")),
        None => written.push_str(zone),
    }
    checked(&written)
}

/// For sorting. An unknown date comes before all others.
pub fn instant(date: &str) -> Option<i128> {
    period(date).map(|period| period.utc().start)
}

/// False unless both are known, and all of `one` lies before all of `other`.
pub fn is_before(one: &str, other: &str) -> bool {
    let both = period(one).zip(period(other)).map(|(one, other)| one.beside(&other));
    both.is_some_and(|(one, other)| one.end <= other.start)
}

/// By more than any difference of time zones can explain.
pub fn is_days_before(one: &str, other: &str) -> bool {
    const DAY: i128 = 86_400_000_000_000;
    instant(one).zip(instant(other)).is_some_and(|(one, other)| one + DAY < other)
}

/// Whether both stand for the same stretch of time, or both are unknown.
pub fn is_same(one: &str, other: &str) -> bool {
    period(one).map(|period| period.utc()) == period(other).map(|period| period.utc())
}

/// True unless both are known, and neither's day, month or year lies in the other.
pub fn may_be_same_day(one: &str, other: &str) -> bool {
    day(one).starts_with(day(other)) || day(other).starts_with(day(one))
}

/// Without its time.
pub fn day(date: &str) -> &str {
    date.get(..10).unwrap_or(date)
}

#[test]
fn a_compact_date_keeps_its_precision_and_its_zone() {
    for (compact, written) in [
        ("2019", Some("2019")),
        ("201902", Some("2019-02")),
        ("20190203-0500", Some("2019-02-03")),
        ("2019020304+0100", Some("2019-02-03T04+01:00")),
        ("201902030405+0215", Some("2019-02-03T04:05+02:15")),
        ("20190203040506.655-0500", Some("2019-02-03T04:05:06.655-05:00")),
        ("20190203040506", Some("2019-02-03T04:05:06")),
        ("2019-02-03", Some("2019-02-03")),
        ("20190230", None),
        ("00000000", None),
        ("03/02/2019", None),
        ("2019+é00", None),
    ] {
        assert_eq!(from_compact(compact).as_deref(), written, "{compact}");
    }
}

#[test]
fn a_date_is_before_another_only_if_it_surely_is() {
    assert!(is_before("2018", "2019-01-01") && is_before("2026-03-02T01:00:00+02:00", "2026-03-01T23:00:00-05:00"));
    assert!(!is_before("2019", "2019-06-01") && !is_before("", "2019") && !is_before("2019", ""));
}
