//! Which channels of a texture a program uses. A sample counts as using all four, unless a swizzle follows it, or follows
//! every use of the variable that it is put in.

use super::preprocess::preprocess;
use super::tokens::Token;
use super::{Lookup, Source};
use crate::registry::Profile;

const ALL: u8 = 0b1111;

/// The channels that the expression which ends before `at` is narrowed to.
fn swizzle(tokens: &[Token], at: usize) -> Option<u8> {
    let [dot, letters, ..] = tokens.get(at..)? else { return None };
    let channel = |letter| Some(1 << ("xyzwrgbastpq".find(letter)? % 4));
    letters.text.chars().try_fold(0, |mask, letter| Some(mask | channel(letter)?)).filter(|_| dot.is("."))
}

/// The position after the bracket that closes the one at `open`.
fn past(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0;
    let closes = |token: &Token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0
    };
    tokens[open..].iter().position(closes).map_or(tokens.len(), |length| open + length + 1)
}

/// For the sampler that is named at `at`.
fn used_at(tokens: &[Token], at: usize) -> u8 {
    let behind = |back: usize| at.checked_sub(back).map_or("", |position| &*tokens[position].text);
    let is_declaration = behind(1).contains("sampler") && tokens[at - 1].is_name()
        || behind(1) == "," && tokens.get(at + 1).is_some_and(|next| next.is(";"));
    if is_declaration || behind(1) == "(" && behind(2) == "textureSize" {
        return 0;
    }
    if behind(1) != "(" || Lookup::of(behind(2)).is_none() || behind(2).contains("Gather") {
        return ALL;
    }
    let end = past(tokens, at - 1);
    if let Some(channels) = swizzle(tokens, end) {
        return channels;
    }
    if behind(3) != "=" || !behind(5).ends_with("vec4") || !tokens.get(end).is_some_and(|next| next.is(";")) {
        return ALL;
    }
    // The rest of the scope starts within its braces.
    let mut depth = 1;
    let in_scope = (end..tokens.len()).take_while(|&position| {
        depth += i32::from(tokens[position].is("{")) - i32::from(tokens[position].is("}"));
        depth > 0
    });
    let uses = in_scope.filter(|&position| tokens[position].is(behind(4)) && !tokens[position - 1].is("."));
    uses.fold(0, |mask, position| mask | swizzle(tokens, position + 1).unwrap_or(ALL))
}

/// A mask with red as its lowest bit. It has all four where they cannot be worked out.
pub fn used_channels(sources: &[Source], profile: &Profile, sampler: &str) -> u8 {
    let of_shader = |source: &Source| {
        let Ok(text) = preprocess(&source.text, profile) else { return ALL };
        let mentions = (0..text.tokens.len()).filter(|&at| text.tokens[at].is(sampler));
        mentions.fold(0, |mask, at| mask | used_at(&text.tokens, at))
    };
    Some(sources.iter().map(of_shader).fold(0, |mask, channels| mask | channels))
        .filter(|&mask| mask != 0)
        .unwrap_or(ALL)
}

#[cfg(test)]
mod tests {
    use super::{Profile, Source, used_channels};
    use crate::registry::{Api, Stage, Version};

    #[test]
    fn only_a_swizzle_of_every_use_narrows_the_channels() {
        let cases = [
            ("c = texture(s, f(uv)).aaaa;", 0b1000),
            ("c = texture(s, uv).a * texelFetch(s, textureSize(s, 0), 0).y;", 0b1010),
            ("vec4 t = texture(s, uv); c = vec4(t.b, t.w, other.t, 1);", 0b1100),
            ("vec4 t = texture(s, uv); c = t.a * t;", 0b1111),
            ("c = texture(s, uv);", 0b1111),
            ("c = blur(s, uv).a;", 0b1111),
        ];
        for (body, expected) in cases {
            let text = format!("uniform sampler2D s; void main() {{ {body} }} void later() {{ vec4 t; c = t; }}");
            let profile = Profile::new(Api::Core, Version(45), []);
            assert_eq!(used_channels(&[Source { stage: Stage::Fragment, text }], &profile, "s"), expected, "{body}");
        }
    }
}
