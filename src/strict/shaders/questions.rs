//! Findings that hang on what a shader touched, and so may have to wait until that has been read.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::rules::mappings;
use crate::gl::context::Objects;
use crate::gl::{Finding, Topic};
use crate::strict::inspection::StrictInspection;
use crate::strict::shaders::measured::{Measurement, Provisional};
use crate::strict::shaders::runs::View;
use crate::sys::bytes::{ByteRange, ByteSet, Strided};
use std::sync::Arc;

type Judge = Box<dyn FnOnce(&Objects) -> Option<Finding> + Send>;

pub struct Question {
    measurements: Vec<Arc<Measurement>>,
    judge: Judge,
}

impl Question {
    /// `judge` is called once all of `measurements` are known.
    pub fn new(
        measurements: Vec<Arc<Measurement>>,
        judge: impl FnOnce(&Objects) -> Option<Finding> + Send + 'static,
    ) -> Self {
        Self { measurements, judge: Box::new(judge) }
    }

    pub fn is_ready(&self) -> bool {
        self.measurements.iter().all(|measurement| measurement.is_known())
    }

    pub fn answer(self, objects: &Objects) -> Option<Finding> {
        (self.judge)(objects)
    }
}

/// The first elements of `reads` of which no byte has a value. Members that nothing uses are often left unwritten.
fn first_undefined(reads: &[Strided], undefined: &ByteSet) -> Option<ByteRange> {
    reads.iter().find_map(|run| undefined.within(&run.extent()).iter().find_map(|part| run.first_within(part)))
}

impl StrictInspection<'_, '_> {
    pub fn ask(&mut self, question: Question) {
        if !question.is_ready() {
            self.rules.questions.push(question);
        } else if let Some(finding) = question.answer(self.objects) {
            self.found(finding);
        }
    }

    /// A shader reads some of `read`'s candidates, of which `doubtful` may have no value.
    pub fn check_measured_defined(
        &mut self,
        view: &View,
        read: &Arc<Measurement>,
        doubtful: Provisional,
        reader: String,
    ) {
        let (id, bound_by, read) = (view.buffer, view.bound_by, read.clone());
        let measurements = doubtful.writers.iter().chain([&read]).cloned().collect();
        self.ask(Question::new(measurements, move |objects| {
            let bytes = first_undefined(read.runs(), &doubtful.left_undefined()?)?;
            let finding = mappings::unwritten(objects, id, &bytes, &reader);
            Some(finding.noting(Topic::Binding, format!("{} was bound by", objects.title(id)), bound_by))
        }));
    }

    /// The call reads `bytes`, which a shader may or may not have given values.
    pub fn check_provisional(&mut self, id: BufferId, bytes: Strided, reader: &'static str) {
        let buffer = self.objects.get(id).filter(|buffer| buffer.provisional().is_some());
        let Some(doubtful) = buffer.and_then(|buffer| buffer.doubtful(&bytes.extent())) else { return };
        if doubtful.writers.is_empty() {
            return;
        }
        self.ask(Question::new(doubtful.writers.clone(), move |objects| {
            let bytes = first_undefined(&[bytes], &doubtful.left_undefined()?)?;
            let finding = mappings::unwritten(objects, id, &bytes, reader);
            Some(finding.detail("a shader wrote to the buffer, but not to these bytes"))
        }));
    }
}
