//! Weighs uploads, when advice is asked for.

use crate::gl::buffers::Upload;
use crate::gl::buffers::rules::advice;
use crate::gl::{Call, Event};
use crate::sys::client::pointer::In;
use std::hash::{DefaultHasher, Hasher};

/// A digest of the data that a call uploads, if advice has a use for it.
pub fn digest(call: &mut impl Call, data: In<u8>) -> Option<u64> {
    let bytes = data.bytes().filter(|_| call.model().advises)?;
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    Some(hasher.finish())
}

/// Call this before the model has the upload.
pub fn weigh(call: &mut impl Call, upload: Upload) {
    if call.model().advises
        && !upload.bytes.is_empty()
        && let Some(site) = call.origin()
    {
        call.note(Event::Uploaded(site, upload.bytes.end - upload.bytes.start));
        advice::weigh(&mut call.objects(), &upload, site);
    }
}
