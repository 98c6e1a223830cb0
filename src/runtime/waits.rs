//! What a wait tells `strict` mode about which commands have finished.

use super::Call;
use crate::checks::races;
use crate::state::Moment;

impl Call<'_> {
    /// This point in the context's stream of commands.
    pub fn now(&mut self) -> Moment {
        let context = self.model().number;
        self.objects().timeline.advance(context)
    }

    /// Every command up to `moment` has finished, or is about to have.
    pub fn wait_for(&mut self, moment: Moment) {
        let findings = self.with_environment(|_, objects, environment| {
            let findings = races::audit_all(objects, environment, moment);
            objects.timeline.finish(moment);
            findings
        });
        self.report_earlier(findings);
    }

    /// Every command of this context so far is about to have finished. A read into client memory counts as that too,
    /// since it waits for whichever of them it depends on.
    pub fn finish_all(&mut self) {
        if self.state().strict {
            let moment = self.now();
            self.wait_for(moment);
        }
    }
}
