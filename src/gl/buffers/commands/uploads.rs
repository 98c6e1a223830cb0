//! Weighs uploads, when advice is asked for.

use crate::entry::call::Call;
use crate::gl::buffers::Upload;
use crate::gl::buffers::rules::advice;
use crate::report;
use crate::sys::client::pointer::In;
use std::hash::{DefaultHasher, Hasher};

fn digest(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

impl Call<'_> {
    /// A digest of the data that the call uploads, if advice has a use for it.
    pub fn digest(&mut self, data: In<u8>, length: u64) -> Option<u64> {
        if self.state().advises { data.bytes().map(digest) } else { None }
    }

    /// Calls `apply`, which gives the model the upload.
    pub fn weigh<T>(&mut self, upload: impl Fn() -> Upload, apply: impl FnOnce(&mut Self) -> T) -> T {
        if self.state().advises {
            self.weigh_upload(&upload());
        }
        let outcome = apply(self);
        if self.state().advises {
            self.keep_digest(upload());
        }
        outcome
    }

    fn weigh_upload(&mut self, upload: &Upload) {
        if !upload.bytes.is_empty()
            && let Some(site) = self.origin()
        {
            report::count_upload(site, upload.bytes.end - upload.bytes.start);
            advice::weigh(&mut self.objects(), upload, site);
        }
    }

    fn keep_digest(&mut self, Upload { id, bytes, digest, .. }: Upload) {
        if let (Some(buffer), Some(digest)) = (self.objects().get_mut(id), digest.filter(|_| !bytes.is_empty())) {
            buffer.start_traffic().add_digest(bytes, digest);
        }
    }
}
