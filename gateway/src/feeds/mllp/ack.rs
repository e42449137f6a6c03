//! Acknowledgements, in the original mode and the enhanced one. A message gets one at most.

use medchain_sdk::{random, time};

use crate::intake::Refusal;
use crate::intake::hl7::Header;

const TYPES: [&str; 4] = ["ORU", "MDM", "VXU", "ADT"];
const VERSIONS: [&str; 6] = ["2.3", "2.4", "2.5", "2.6", "2.7", "2.8"];
/// Stands in for a header that cannot be read.
const NO_HEADER: &str = "MSH|^~\\&|||||||||P|2.5";

/// A refusal, as HL7 has it.
#[derive(Debug)]
pub struct Verdict {
    pub refusal: Refusal,
    /// MSA-1 for an application's acknowledgement, and for a commit's.
    codes: [&'static str; 2],
    /// From HL7's table 0357.
    condition: (u16, &'static str),
}

impl From<Refusal> for Verdict {
    fn from(refusal: Refusal) -> Self {
        let (codes, condition) = match refusal {
            // The standard has a sender try again after these two.
            Refusal::TryAgain => (["AR", "CE"], (207, "Application internal error")),
            Refusal::UnknownSender => (["AR", "CR"], (207, "Application internal error")),
            Refusal::TooLarge(_) | Refusal::Invalid(_) => (["AE", "CR"], (102, "Data type error")),
        };
        Self { refusal, codes, condition }
    }
}

impl Verdict {
    fn rejection(condition: (u16, &'static str), why: &str) -> Self {
        Self { refusal: Refusal::Invalid(why.into()), codes: ["AR", "CR"], condition }
    }

    pub fn no_header() -> Self {
        Self::rejection(
            (100, "Segment sequence error"),
            "a frame holds one message, starts with MSH, and is not UTF-16",
        )
    }
}

pub fn require_supported(header: &Header, production_only: bool) -> Result<(), Verdict> {
    let version = header.at(12, 1);
    let is_it = |known: &&str| version.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    if !VERSIONS.iter().any(is_it) {
        return Err(Verdict::rejection((203, "Unsupported version id"), "the gateway takes versions 2.3 to 2.8"));
    }
    if !TYPES.contains(&header.at(9, 1)) {
        return Err(Verdict::rejection((200, "Unsupported message type"), "the gateway takes ORU, MDM, VXU and ADT"));
    }
    if production_only && header.at(11, 1) != "P" {
        return Err(Verdict::rejection(
            (202, "Unsupported processing id"),
            "the gateway takes only production messages",
        ));
    }
    Ok(())
}

/// MSA-1: the commit's acknowledgement if MSH-15 wants it, and otherwise the application's if MSH-16 does.
fn code(header: &Header, verdict: Option<&Verdict>) -> Option<&'static str> {
    let [application, commit] = verdict.map_or(["AA", "CA"], |verdict| verdict.codes);
    let is_wanted = |condition| match condition {
        "NE" => false,
        "ER" => verdict.is_some(),
        "SU" => verdict.is_none(),
        _ => true,
    };
    match (header.at(15, 1), header.at(16, 1)) {
        ("", "") => Some(application),
        (of_commit, _) if is_wanted(of_commit) => Some(commit),
        (_, "") => None,
        (_, of_application) => is_wanted(of_application).then_some(application),
    }
}

/// `None` if the sender wants none for this outcome.
pub fn answer(header: Option<&Header>, verdict: Option<&Verdict>) -> Option<String> {
    let stand_in = Header::of(NO_HEADER);
    let header = header.or(stand_in.as_ref())?;
    let (code, marks, component) = (code(header, verdict)?, header.field(2), header.component_mark());
    let segment = |fields: &[&str]| {
        fields.join(&header.separator.to_string()).trim_end_matches(header.separator).to_owned() + "\r"
    };

    let (version, event) = (header.at(12, 1), header.at(9, 2));
    let kind = match (event, version) {
        ("", _) => "ACK".into(),
        (_, "2.3") => format!("ACK{component}{event}"),
        _ => format!("ACK{component}{event}{component}ACK"),
    };
    let now = String::from_iter(time::rfc3339(time::now()).chars().filter(char::is_ascii_digit)) + "+0000";
    let (id, from) = (hex::encode(random::<10>()), |field| header.field(field));
    let start = ["MSH", marks, from(5), from(6), from(3), from(4), &now, "", &kind, &id, from(11), from(12)];
    let mut text = segment(&[&start[..], &["", "", "", "", "", from(18)]].concat());

    let is_plain =
        |letter: &char| (' '..='~').contains(letter) && *letter != header.separator && !marks.contains(*letter);
    let why = String::from_iter(
        verdict.map(|verdict| verdict.refusal.to_string()).unwrap_or_default().chars().filter(is_plain),
    );
    text += &segment(&["MSA", code, from(10), &format!("{why:.80}")]);
    if let Some(Verdict { condition: (number, name), .. }) = verdict {
        let condition = |mark: char| format!("{number}{mark}{name}{mark}HL70357");
        text += &match marks.chars().nth(3) {
            Some(subcomponent) if version < "2.5" => {
                segment(&["ERR", &format!("{0}{0}{0}{1}", component, condition(subcomponent))])
            }
            _ => segment(&["ERR", "", "", &condition(component), "E", "", "", "", &format!("{why:.250}")]),
        };
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn each_mode_gets_the_answer_that_it_asks_for() {
        let outcomes = [None, Some(Refusal::TryAgain.into()), Some(Refusal::Invalid(String::new()).into())];
        for (modes, expected) in [
            ("|", "AA AR AE"),
            ("AL|NE", "CA CE CR"),
            ("AL|AL", "CA CE CR"),
            ("ER|AL", "AA CE CR"),
            ("NE|AL", "AA AR AE"),
            ("NE|ER", "- AR AE"),
            ("SU|NE", "CA - -"),
            ("NE|NE", "- - -"),
        ] {
            let text = format!("MSH|^~\\&|||||||ORU^R01|1|P|2.5|||{modes}");
            let codes =
                outcomes.each_ref().map(|verdict| code(&Header::of(&text).unwrap(), verdict.as_ref()).unwrap_or("-"));
            assert_eq!(codes.join(" "), expected, "{modes}");
        }
    }

    #[test]
    fn an_answer_goes_back_in_the_senders_own_separators() {
        let header = Header::of("MSH#$~\\&#LAB#WARD#GW#HOSP#2026##ORM$O01#A-1#P#2.4######8859/1").unwrap();
        let text = answer(Some(&header), require_supported(&header, false).err().as_ref()).unwrap();
        let segments = Vec::from_iter(text.split('\r'));
        assert!(segments[0].starts_with("MSH#$~\\&#GW#HOSP#LAB#WARD#") && segments[0].ends_with("#P#2.4######8859/1"));
        assert_eq!(segments[1], "MSA#AR#A-1#the gateway takes ORU, MDM, VXU and ADT");
        assert_eq!(segments[2], "ERR#$$$200&Unsupported message type&HL70357");
    }

    #[test]
    fn a_setting_refuses_training_messages() {
        let is_taken = |id: &str, production_only| {
            require_supported(&Header::of(&format!("MSH|^~\\&|||||||ORU|1|{id}|2.5")).unwrap(), production_only).is_ok()
        };
        assert_eq!([is_taken("T", false), is_taken("P", true), is_taken("T", true)], [true, true, false]);
    }

    proptest! {
        #[test]
        fn any_header_and_reason_give_three_segments(fields in "[|^~&\\\\é2.5ORU]{0,60}", why in "(?s).{0,300}") {
            let text = format!("MSH|^~\\&|{fields}");
            let answer = answer(Header::of(&text).as_ref(), Some(&Refusal::Invalid(why).into())).unwrap();
            prop_assert_eq!(Vec::from_iter(answer.split_terminator('\r').map(|segment| &segment[..3])), ["MSH", "MSA", "ERR"]);
        }
    }
}
