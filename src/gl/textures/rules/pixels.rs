//! Checks pixel transfers that GL accepts.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::rules::pointers;
use crate::gl::{Finding, Inspection, Reader, Route};
use crate::registry::Target;
use crate::sys::bytes::Strided;

impl Inspection<'_> {
    /// A transfer through client memory at `pointer`, whose first byte, after any that it skips, is at `start`.
    pub fn client_pixels(&mut self, target: Target, pointer: u64, start: u64) {
        self.route = Some(Route::Bound(target));
        if pointers::is_offset(self.environment, start) {
            self.found(pointers::offset_as_pointer(self.model, target, pointer));
        }
    }

    /// Part of an image is uploaded from NULL, with no buffer bound.
    pub fn pixels_from_null(&mut self) {
        self.route = Some(Route::Bound(Target::PixelUnpack));
        let finding = pointers::offset_as_pointer(self.model, Target::PixelUnpack, 0)
            .detail("some drivers skip the upload, and others crash");
        if self.model.binding(Target::PixelUnpack).set_by.is_some() {
            return self.found(finding);
        }
        let help = "only glTexImage* takes NULL, to make storage: pass the pixels, and check that they were loaded";
        self.found(Finding { headline: "uploads pixels from NULL".into(), ..finding.with_help(help) });
    }

    /// `exact` is false when `rows` also covers padding, which need not have been written.
    pub fn unpack(&mut self, id: BufferId, rows: Strided, exact: bool) {
        self.route = Some(Route::Bound(Target::PixelUnpack));
        self.objects.mark_used(id);
        let wholly_undefined =
            || self.objects.get(id).is_some_and(|b| b.undefined(&rows.extent()).contains(&rows.extent()));
        if exact || wholly_undefined() {
            self.check_defined(id, rows, "the image");
        }
        if exact {
            self.gpu_reads(id, rows, Reader::Pixels);
        } else {
            self.check_barrier(id, rows, Reader::Pixels);
        }
    }
}
