//! No input makes the front end panic or hang. `tests/suite/shaders.rs` runs valid shaders on a driver.

use super::records::Map;
use super::tests::{blocks, profile, shader};
use super::{Plan, Sources, rewrite};
use crate::registry::Target;
use crate::sys::seeded::seeded;
use proptest::collection::{btree_set, vec};
use proptest::prelude::{ProptestConfig, any, prop_assert, prop_assert_eq, proptest};
use proptest::sample::{Index, select};

const VALID: &str = "#define AT ( x ) v [ x ] . b [ x % 3 ] \n #if defined GL_ES || __VERSION__ < 2 \n #line 7 \n #else \n \
    uniform samplerBuffer s ; const int K = 1 << 2 ; \n #endif \n float f ( samplerBuffer t , inout uint k ) { return \
    texelFetch ( t , int ( k ++ ) ) . x ; } void main ( ) { for ( int i = 0 ; i < K ; i ++ ) if ( n > 1u ) AT ( i ) += f \
    ( s , m [ i ] ) ; else discard ; v [ 2147483647 ] . a . xz = r [ n ] . yy ; atomicAdd ( m [ 1 ] , 1u ) ; }";

const STRAYS: &str = "# ## \\ \\\n \n \r /* */ // é \" 0x 99999999999999999999 - / % ? : = { } [ ] ( ) , . ; x v r \
    struct layout subroutine buffer uniform #define #undef #if #elif #endif #line #version #extension #pragma __LINE__";

fn read_all_the_way(code: &str) {
    let (source, blocks) = (shader("", &code.replace("AT ( x )", "AT(x)")), blocks());
    let Ok(sources) = Sources::read(&source, &profile()) else { return };
    sources.block(Target::Storage, "B", &blocks[0].members);
    sources.texels("s");
    if let Ok(plan) = Plan::new(&sources, &blocks, &[], true) {
        rewrite(&sources, &plan, 0, false).ok();
    }
}

#[test]
fn the_shader_that_is_mangled_is_read_as_it_stands() {
    let source = shader("", &VALID.replace("AT ( x )", "AT(x)"));
    let sources = Sources::read(&source, &profile()).unwrap();
    assert_eq!(Plan::new(&sources, &blocks(), &[], true).unwrap().checkpoints.len(), 5);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, ..seeded() })]

    #[test]
    fn a_mangled_shader_is_read_or_refused(edits in vec((any::<Index>(), any::<Index>(), 0..4), 1..5)) {
        let (mut words, strays) = (Vec::from_iter(VALID.split(' ')), Vec::from_iter(STRAYS.split(' ')));
        for (at, other, kind) in edits {
            let at = at.index(words.len());
            match kind {
                0 => drop(words.remove(at)),
                1 => words.insert(at, strays[other.index(strays.len())]),
                2 => words[at] = strays[other.index(strays.len())],
                _ => words[at] = words[other.index(words.len())],
            }
        }
        read_all_the_way(&words.join(" "));
    }

    #[test]
    fn any_text_is_read_or_refused(words in vec(select(Vec::from_iter(STRAYS.split(' '))), 0..40), glue in select(vec!["", " "])) {
        read_all_the_way(&words.join(glue));
    }

    #[test]
    fn a_map_shows_only_touched_elements_and_all_of_them_if_it_says_so(
        touched in btree_set(0..300u32, 0..300),
        most in select(vec![64, 256, 512]),
    ) {
        let map = Map::new(0, 300, most);
        let ([_, _, mask, _], mut words) = (map.entry(0), vec![0; map.words() as usize]);
        for &element in &touched {
            words[(element & mask) as usize] = element + 1;
        }
        let (runs, is_whole) = map.runs(&words);
        let shown: Vec<u32> = runs.into_iter().flatten().collect();
        prop_assert!(shown.is_sorted() && shown.iter().all(|element| touched.contains(element)));
        prop_assert_eq!(is_whole, most == 512);
        prop_assert!(!is_whole || shown.len() == touched.len());
    }
}
