//! `attribute-overlap`, for two arrays at one offset. That may be meant, unless the vertex has room for both, and the
//! bytes of that room go unread.

use crate::gl::draw::EnabledArray;
use crate::gl::draw::rules::vertices::{arrays_at, sources};
use crate::gl::programs::ProgramUsage;
use crate::gl::vertex_arrays::Layout;
use crate::gl::{Diagnosis, Finding, Route, Rule, Topic};
use crate::strict::inspection::StrictInspection;

/// Whether `b` lies in the vertices of `a`.
fn share_vertices(a: &EnabledArray, b: &EnabledArray) -> bool {
    let key = |array: &EnabledArray| (array.binding.buffer.id, array.bytes.stride, array.binding.divisor);
    key(a) == key(b) && a.bytes.start.abs_diff(b.bytes.start) < a.bytes.stride
}

impl StrictInspection<'_, '_> {
    /// The bytes of the vertex of `first` that no enabled array has, if those could hold every array that has the same
    /// offset.
    fn unread_bytes(&self, first: &EnabledArray) -> Option<u64> {
        let current = self.model.arrays.current();
        let neighbours = || arrays_at(current, current.enabled).filter(|other| share_vertices(first, other));
        let spare = first.bytes.stride.checked_sub(neighbours().map(|array| array.bytes.width).sum())?;
        let aliases =
            || neighbours().filter(|other| other.bytes.start == first.bytes.start).map(|other| other.bytes.width);
        Some(spare + aliases().sum::<u64>() - aliases().max()?)
    }

    pub fn check_aliases(&mut self, usage: &ProgramUsage) {
        let current = self.model.arrays.current();
        if current.streams.layout == Some(Layout::USUAL) {
            return;
        }
        let is_read =
            |array: &EnabledArray| usage.inputs.get(&array.location).is_some_and(|input| input.is_always_read);
        let arrays = Vec::from_iter(sources(current, usage).filter(|array| usage.fixed_function || is_read(array)));
        let mut pairs =
            arrays.iter().enumerate().flat_map(|(at, second)| arrays[..at].iter().map(move |first| (first, second)));
        let Some((first, second, unread)) = pairs.find_map(|(first, second)| {
            let are_aliases = share_vertices(first, second) && first.bytes.start == second.bytes.start;
            Some((first, second, self.unread_bytes(first).filter(|_| are_aliases)?))
        }) else {
            return;
        };
        let help = "give each array the offset of its own member of the vertex, as offsetof does";
        let headline = format!("reads two arrays from one offset, while {unread} bytes of each vertex go unread");
        let finding = Finding::diagnosed(
            Rule::AttributeOverlap,
            headline,
            Diagnosis::new(help, &[Topic::Format, Topic::Pointer]),
        )
        .detail(format!("one is {}", first.describe(usage)))
        .detail(format!("the other is {}", second.describe(usage)));
        self.route = Some(Route::Array(second.location));
        self.found(finding);
    }
}
