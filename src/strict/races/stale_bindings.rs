//! `stale-binding`: a context sees another's change to a buffer only once it has bound that buffer again.

use crate::gl::buffers::BufferId;
use crate::gl::{Finding, Rule};
use crate::strict::inspection::StrictInspection;
use crate::sys::bytes::Strided;

impl StrictInspection<'_, '_> {
    pub fn check_rebound(&mut self, id: BufferId, bytes: Strided) {
        let change = self.objects.get(id).and_then(|buffer| buffer.hazards()?.shared_change.as_ref());
        let Some(change) = change.filter(|change| self.route.is_some() && !change.seen_by.contains(&self.model.number))
        else {
            return;
        };
        if bytes.first_in(&change.bytes).is_some() {
            let headline =
                format!("reads {}, which another context changed, with no bind since", self.objects.title(id));
            let help = "once the change has finished, bind the buffer or its vertex array again in this context";
            let finding = Finding::new(Rule::StaleBinding, headline, help)
                .detail("GL does not promise that this context sees the new contents")
                .after("the other context changed it with", change.origin);
            self.found(finding);
        }
    }
}
