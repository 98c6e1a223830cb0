//! What the property tests of every part share.

use proptest::test_runner::{Config as ProptestConfig, RngSeed};

/// The same cases in every run.
pub fn seeded() -> ProptestConfig {
    ProptestConfig { cases: 512, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}
