//! Weighs uploads, when advice is asked for.

use super::{Call, In};
use crate::checks::advice::{self, Upload};
use crate::report;
use std::hash::{DefaultHasher, Hasher};

impl Call<'_> {
    /// A digest of the data that the call uploads, if advice has a use for it.
    #[inline]
    pub fn digest(&mut self, data: In<u8>, length: u64) -> Option<u64> {
        let (bytes, mut hasher) = (data.bytes(length).filter(|_| self.state().advises)?, DefaultHasher::new());
        hasher.write(bytes);
        Some(hasher.finish())
    }

    /// Calls `apply`, which gives the model the upload.
    pub fn weigh<T>(&mut self, upload: Upload, apply: impl FnOnce(&mut Self) -> T) -> T {
        let site = if self.state().advises && !upload.bytes.is_empty() { self.origin() } else { None };
        let Some(site) = site else { return apply(self) };
        report::count_upload(site, upload.bytes.end - upload.bytes.start);
        advice::weigh(&mut self.objects(), &upload, site);
        let outcome = apply(self);
        if let (Some(buffer), Some(digest)) = (self.objects().get_mut(upload.id), upload.digest) {
            buffer.start_traffic().add_digest(upload.bytes, digest);
        }
        outcome
    }
}
