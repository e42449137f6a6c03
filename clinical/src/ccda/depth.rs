//! The XML parser recurses for each element, so nesting is measured before it runs.

/// Where the tag that `markup` starts with ends. A `>` may stand in a quoted value.
fn end_of_tag(markup: &str) -> Option<usize> {
    let mut quote = None;
    markup.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}

pub fn exceeds(xml: &str, limit: usize) -> bool {
    let (mut rest, mut depth) = (xml, 0_usize);
    while let Some((_, markup)) = rest.split_once('<') {
        let skipped =
            [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter().find(|(start, _)| markup.starts_with(start));
        let end = match skipped {
            Some((start, closing)) => markup[start.len()..].find(closing).map(|at| at + start.len()),
            None => end_of_tag(markup),
        };
        let Some((tag, after)) = end.map(|end| markup.split_at(end)) else { return false };

        if skipped.is_none() && tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if skipped.is_none() && !tag.ends_with('/') {
            depth += 1;
        }
        if depth > limit {
            return true;
        }
        rest = after;
    }
    false
}

#[test]
fn no_comment_or_value_hides_a_level() {
    assert!(!exceeds("<?xml?><a><b/><b></b><!-- <c><c> --><b>></b></a>", 2));
    for hiding in ["<!--></a>-->", "<![CDATA[</a>]]>", "<?p </a>?>", ""] {
        assert!(exceeds(&format!("<a x='/>'>{hiding}").repeat(3), 2), "{hiding}");
    }
}
