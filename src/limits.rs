//! Every limit that can hide a mistake, each with a count of how often it was reached. `docs/limits.md` lists them, and
//! the launcher compiles this file too.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// It bounds memory, and always holds.
    Fixed,
    /// It saves time, and `--exhaustive` lifts it.
    Sampling,
}

#[derive(Clone, Copy)]
pub struct Limit {
    number: usize,
    pub name: &'static str,
    pub kind: Kind,
    /// In bytes, if the name says so.
    pub value: usize,
    /// What goes unwatched past it, in the words of the summary.
    pub unwatched: &'static str,
}

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

macro_rules! limits {
    ($($limit:ident: $name:literal, $kind:ident, $value:expr, $unwatched:literal;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($limit),* }

        $(pub const $limit: Limit = Limit {
            number: Number::$limit as usize,
            name: $name,
            kind: Kind::$kind,
            value: $value,
            unwatched: $unwatched,
        };)*

        pub const ALL: &[Limit] = &[$($limit),*];
    };
}

limits! {
    FINDINGS: "findings", Fixed, 1000, "further findings, which are only counted";
    FINDING_BYTES: "finding-bytes", Fixed, 64 * MIB, "further findings after very long ones, which are only counted";
    UNREADABLE_CALLS: "unreadable-calls", Fixed, 16, "further mistakes behind a stack that cannot be read, which count as repeats";
    HELD_ERRORS: "held-errors", Fixed, 256, "GL errors of further lines with no draw, swap or glGetError between";
    SPARE_BYTES: "spare-bytes", Fixed, 16 * MIB, "checks for which there was no memory";
    DELETED_OBJECTS: "deleted-objects", Fixed, 1024, "uses of objects that were deleted long before";
    CONTEXT_HANDLES: "context-handles", Fixed, 65_536, "uses of context handles that were never made";
    WRITTEN_RUNS: "written-runs", Fixed, 16_384, "unwritten bytes of a buffer that was written in many pieces";
    SHADOW_BYTES: "index-bytes", Fixed, 64 * MIB, "draw commands, and single vertices of draws, that had no copy and could not be read back";
    INDEX_RUNS: "index-runs", Sampling, 4096, "races and unwritten bytes among the last vertices of a long, scattered draw";
    INDIRECT_COMMANDS: "indirect-commands", Sampling, 65_536, "the last draws of a long indirect call";
    UNKNOWN_CALLS: "unknown-calls", Fixed, 64, "the contents of all buffers, which something else may write";
    UNREAD_CHANGES: "unread-changes", Fixed, 4096, "a context with many buffer calls after an open glBegin";
    UNREAD_NAMES: "unread-names", Fixed, 65_536, "the names in a long call that was left to the driver";
    UNKNOWN_FUNCTIONS: "unknown-functions", Fixed, 2048, "calls to further functions that the registry lacks";
    NAME_BYTES: "name-bytes", Fixed, 256, "a shader's variables with longer names";
    UNIFORM_LOOKUPS: "uniform-lookups", Fixed, 65_536, "uniform locations that were looked up in another program";
    ADVICE_HISTORY: "advice-history", Fixed, 64, "slow uploads over a buffer's earlier reads and uploads";
    CLIENT_PAGES: "client-pages", Sampling, 64, "holes within long ranges of client memory";
    PAGE_CHECKS: "page-checks", Sampling, 8, "client memory that was unmapped after many uses";
    CLIENT_BYTES: "client-index-bytes", Sampling, 64 * MIB, "very long lists of indices in client memory";
    FREED_BYTES: "freed-bytes", Fixed, 64 * MIB, "uses of heap memory that was freed long before";
    SMALL_BLOCKS: "small-blocks", Sampling, 65_536, "overruns and late uses of small heap blocks from very busy lines";
    SIGNAL_ACTIONS: "signal-actions", Fixed, 256, "faults that go to the program's further signal handlers";
    OPEN_MAPPINGS: "open-mappings", Fixed, 4096, "overruns and late uses of mappings that got no guard pages";
    SPARSE_BYTES: "sparse-mapping-bytes", Sampling, 64 * MIB, "overruns, races and late uses of long mappings of which little is used";
    CHANGED_RUNS: "changed-runs", Sampling, 131_072, "races and unflushed bytes far into a long mapping that changed in many pieces";
    UNSYNCHRONIZED_BYTES: "unsynchronized-bytes", Sampling, 64 * MIB, "overruns, races and late uses of a very long unsynchronized mapping";
    PERSISTENT_MAPPINGS: "persistent-mappings", Fixed, 32, "overruns and late uses of further persistent mappings";
    PERSISTENT_BYTES: "persistent-bytes", Fixed, 256 * MIB, "overruns and late uses of a large persistent mapping";
    ENDED_MAPPINGS: "ended-mappings", Fixed, 256, "uses of mappings that ended many mappings before";
    ENDED_BYTES: "ended-mapping-bytes", Fixed, 64 * MIB, "uses of large mappings that ended a while before";
    CLOSED_MAPPINGS: "closed-mappings", Sampling, 256, "reads of, and much later writes to, frequent mappings once ended";
    AWAITED_CONTEXTS: "awaited-contexts", Fixed, 64, "races with the commands of contexts that were awaited long before";
    READ_BYTES: "pending-read-bytes", Fixed, 16 * MIB, "races with the oldest unfinished commands";
    SNAPSHOT_BYTES: "snapshot-bytes", Sampling, 64 * KIB, "races far into a long read of a persistent mapping";
    VERTEX_RUNS: "vertex-runs", Sampling, 256, "races and barriers for the last vertices of a scattered draw";
    BLOCK_READS: "block-reads", Sampling, 64, "races and barriers for the last members of a large block";
    WRITE_BYTES: "shader-write-bytes", Fixed, 16 * MIB, "missing barriers after a buffer's earlier shader writes";
    PENDING_RESULTS: "pending-results", Fixed, 16_384, "calls that waited on shaders whose results could not be read";
    SHADER_ELEMENTS: "shader-elements", Sampling, 1_048_576, "some of the elements that shaders touched in long arrays";
    SHADER_RUNS: "shader-runs", Sampling, 4096, "the last of the scattered elements that a shader touched";
    SHADER_OVERRUNS: "shader-overruns", Fixed, 8, "further overruns in a draw or dispatch that had one";
    SHADER_BYTES: "shader-source-bytes", Fixed, 2 * MIB, "a shader with very long source";
    SHADER_TOKENS: "shader-tokens", Fixed, 1_048_576, "a shader whose macros expand to too much";
    SHADER_DEPTH: "shader-depth", Fixed, 200, "a shader that nests too deeply";
    SHADER_ACCESSES: "shader-accesses", Fixed, 4096, "a program with too many accesses to buffers";
    SHADER_CHECKS: "shader-checks", Sampling, 384, "a program that needs so many checks that compiling them takes too much";
    SHADER_ARRAYS: "shader-arrays", Fixed, 256, "a program that uses too many members of its blocks";
    DRAW_SITES: "draw-sites", Fixed, 16_384, "whether the draws of further lines leave any pixel";
    MEASURED_DRAWS: "measured-draws", Sampling, 4096, "whether a line with very many invisible draws ever leaves a pixel";
    COMPARED_DRAWS: "compared-draws", Sampling, 64, "whether some of a line's blended draws change any pixel";
    PICTURE_BYTES: "picture-bytes", Fixed, 256 * MIB, "the pixels of a very large target or texture";
    REPLICA_TIME: "replica-milliseconds", Sampling, 500, "whether some draws give NaN, hide later ones, or cover the window";
    CAPTURE_TIME: "capture-milliseconds", Sampling, 2000, "the steps of some frames, so the page may show an earlier one than the last";
    SHOWN_STEPS: "shown-steps", Fixed, 4096, "the last steps of the frame on the page";
    SHOWN_PICTURE_BYTES: "shown-picture-bytes", Fixed, 8 * MIB, "the finest detail of the largest pictures on the page";
    SHOWN_VALUE_BYTES: "shown-value-bytes", Fixed, 2 * MIB, "the uniforms and state of the last steps on the page";
}

/// Counting stops here, so that threads which keep reaching a limit do not slow each other down.
pub const HIGHEST_COUNT: u64 = 1_000_000;

/// In the order of `ALL`. They have pages of their own, which the launcher shares.
#[repr(C)]
#[cfg_attr(target_arch = "x86_64", repr(align(4096)))]
#[cfg_attr(target_arch = "aarch64", repr(align(65536)))]
pub struct Counts(pub [AtomicU64; ALL.len()]);

pub static COUNTS: Counts = Counts([const { AtomicU64::new(0) }; _]);

static IS_EXHAUSTIVE: AtomicBool = AtomicBool::new(false);

pub fn stop_sampling() {
    IS_EXHAUSTIVE.store(true, Relaxed);
}

pub fn is_exhaustive() -> bool {
    IS_EXHAUSTIVE.load(Relaxed)
}

impl Limit {
    /// The most that this run allows.
    #[inline]
    pub fn most(self) -> usize {
        if self.kind == Kind::Sampling && is_exhaustive() { usize::MAX } else { self.value }
    }

    /// Something has gone unwatched for this limit.
    #[inline]
    pub fn reach(self) {
        let count = &COUNTS.0[self.number];
        if count.load(Relaxed) < HIGHEST_COUNT {
            count.fetch_add(1, Relaxed);
        }
    }

    /// Whether `amount` is more than the limit allows, in which case that is counted.
    #[inline]
    pub fn refuses(self, amount: usize) -> bool {
        let is_too_much = amount > self.value && amount > self.most();
        if is_too_much {
            std::hint::cold_path();
            self.reach();
        }
        is_too_much
    }

    /// As much of `amount` as the limit allows.
    #[inline]
    pub fn cut(self, amount: u64) -> u64 {
        if self.refuses(amount as usize) { self.value as u64 } else { amount }
    }

    /// As many of `items` as the limit allows.
    #[inline]
    pub fn take<T>(self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        (1..).zip(items).take_while(move |&(count, _)| !self.refuses(count)).map(|(_, item)| item)
    }
}

#[cfg(test)]
mod tests {
    use super::{ALL, COUNTS, KIB, Kind, MIB, UNKNOWN_FUNCTIONS};
    use std::sync::atomic::Ordering::Relaxed;

    #[test]
    fn the_manual_has_a_row_for_each_limit_and_no_other() {
        let rows: Vec<_> = include_str!("../docs/limits.md").lines().filter(|line| line.starts_with("| `")).collect();
        assert_eq!(rows.len(), ALL.len());
        for (row, limit) in rows.iter().zip(ALL) {
            let value = match limit.value {
                bytes if limit.name.ends_with("bytes") && bytes >= MIB => format!("{} MiB", bytes / MIB),
                bytes if limit.name.ends_with("bytes") && bytes >= KIB => format!("{} KiB", bytes / KIB),
                value => value.to_string(),
            };
            let lifted = if limit.kind == Kind::Sampling { "Yes" } else { "" };
            let cells: Vec<_> = row.split('|').map(str::trim).collect();
            assert_eq!(cells[1], format!("`{}`", limit.name));
            assert!(cells[2].replace(',', "").starts_with(&format!("{value} ")), "{row}");
            assert_eq!((cells[3].to_lowercase(), cells[4]), (limit.unwatched.to_lowercase(), lifted));
        }
    }

    #[test]
    fn a_limit_is_counted_only_when_something_is_left_out() {
        let (limit, count) = (UNKNOWN_FUNCTIONS, || COUNTS.0[UNKNOWN_FUNCTIONS.number].load(Relaxed));
        assert_eq!((limit.take(0..limit.value).count(), limit.cut(5), count()), (limit.value, 5, 0));
        assert_eq!((limit.take(0..).count(), count()), (limit.value, 1));
    }
}
