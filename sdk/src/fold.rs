//! The forms in which names and numbers are compared. A hospital's index rests on them, so they never change.

use unicode_normalization::UnicodeNormalization;

/// Accents, and the vowel points that Hebrew and Arabic mostly leave out. Other scripts' marks are letters.
fn is_accent(letter: char) -> bool {
    matches!(letter, '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5bd}' | '\u{5c1}' | '\u{5c2}' | '\u{64b}'..='\u{65f}')
}

fn is_dash(letter: char) -> bool {
    matches!(letter, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}')
}

/// Such as a soft hyphen or a direction mark, which come along when text is copied.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// By way of upper case, so that `ß` is `ss` and both sigmas are one.
fn caseless(text: &str) -> impl Iterator<Item = char> {
    let letters = text.nfkd().filter(|letter| !is_invisible(*letter)).flat_map(char::to_lowercase);
    letters.flat_map(char::to_uppercase).flat_map(char::to_lowercase).nfkd()
}

/// Without regard to case, Unicode form and accents, with single spaces. A hyphen is a space.
pub fn name(text: &str) -> String {
    let mut folded = String::new();
    for letter in caseless(&text.replace('´', "'")).filter(|letter| !is_accent(*letter)) {
        match letter {
            // Unicode does not take these apart.
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ħ' => folded.push('h'),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            '‘' | '’' | 'ʼ' | '`' => folded.push('\''),
            _ if is_dash(letter) => folded.push(' '),
            _ => folded.push(letter),
        }
    }
    Vec::from_iter(folded.split_whitespace()).join(" ")
}

/// Without regard to case, spaces and hyphens.
pub fn number(text: &str) -> String {
    caseless(text).filter(|letter| !letter.is_whitespace() && !is_dash(*letter)).collect()
}

/// FHIR writes an OID as a URN, and the other formats do not.
pub fn system(text: &str) -> String {
    let lower = text.trim().to_lowercase();
    lower.strip_prefix("urn:oid:").unwrap_or(&lower).to_owned()
}

#[test]
fn a_name_is_the_same_in_any_case_form_or_accent() {
    for (one, other) in [
        ("MÜLLER", "mu\u{308}ller"),
        ("Muller", "Müller"),
        ("Weiß", "WEISS"),
        ("WEIẞ", "weiss"),
        ("Łukasz  Ø", "lukasz o"),
        ("O’Brien", "o'brien"),
        ("Sample-Example", "sample example"),
        ("İpek Işık", "ipek isik"),
        ("ΟΔΟΣ", "οδός"),
        ("ＡＢＣ", "abc"),
        ("Nguyễn", "nguyen"),
    ] {
        assert_eq!(name(one), name(other));
    }
    for (one, other) in [("Muller", "Miller"), ("कमल", "कोमल"), ("かき", "かぎ")] {
        assert_ne!(name(one), name(other));
    }
}

#[test]
fn a_number_keeps_its_zeros_and_its_dots() {
    assert_eq!(number(" ab\u{a0}12–34-5\u{200b}"), "ab12345");
    assert!(number("012") != number("12") && number("1.2") != number("12"));
    assert_eq!(system("URN:OID:1.2.3"), system("1.2.3"));
}
