//! Whether checks could make a shader's loops end early.
//!
//! llvmpipe ends all of an invocation's loops once they have turned 65,535 times together. A short loop that it unrolls
//! does not count, but with checks in it the loop may be too large to unroll.

use super::access::{Body, CountedLoop, Signature, Turns};
use super::plan::Plan;
use super::sources::Sources;
use super::syntax::Span;
use crate::registry::Stage;
use std::collections::BTreeMap;

const MOST_TURNS: u64 = 65_535;
/// No loop of more turns is unrolled.
const LONGEST_UNROLLED: u64 = 32;
/// A shader is still checked if that can add no more turns than this.
const TOLERATED_TURNS: u64 = 256;

/// What one call of a function comes to. The numbers stop at `u64::MAX`, which stands for any.
#[derive(Clone, Copy, Default)]
struct Cost {
    turns: u64,
    /// Those of them that are there only because of checks.
    added: u64,
    has_checks: bool,
}

impl Cost {
    fn add(&mut self, other: Self, times: u64) {
        self.turns = self.turns.saturating_add(other.turns.saturating_mul(times));
        self.added = self.added.saturating_add(other.added.saturating_mul(times));
        self.has_checks |= other.has_checks;
    }
}

impl CountedLoop {
    /// A loop's test takes a turn too.
    fn most_turns(&self) -> u64 {
        if let Turns::AtMost(turns) = self.turns { turns + 1 } else { u64::MAX }
    }

    /// The turns that unrolling it may have saved.
    fn saved_turns(&self) -> u64 {
        match self.turns {
            Turns::AtMost(turns @ 1..=LONGEST_UNROLLED) => turns + 1,
            Turns::AtMost(_) | Turns::Varying => 0,
            Turns::Unknown => LONGEST_UNROLLED + 1,
        }
    }
}

/// The functions of one stage, each with the number of its shader.
struct Functions<'a> {
    bodies: Vec<(usize, &'a Body)>,
    plan: &'a Plan,
    /// By signature; `None` is for any subroutine.
    costs: BTreeMap<Option<&'a Signature>, Cost>,
}

impl<'a> Functions<'a> {
    /// Of overloads, any may be the one that is called.
    fn cost_of_call(&mut self, callee: Option<&'a Signature>) -> Cost {
        if let Some(&cost) = self.costs.get(&callee) {
            return cost;
        }
        // Only a shader that does not link can come back here.
        self.costs.insert(callee, Cost::default());
        let is_callee =
            |(_, body): &(usize, &Body)| callee.map_or(body.is_subroutine, |signature| body.signature == *signature);
        let (called, mut cost): (Vec<_>, _) =
            (self.bodies.iter().copied().filter(is_callee).collect(), Cost::default());
        for (shader, body) in called {
            cost.add(self.cost_of_body(shader, body), 1);
        }
        self.costs.insert(callee, cost);
        cost
    }

    fn cost_of_body(&mut self, shader: usize, body: &'a Body) -> Cost {
        let repeats = |inner: &Span| {
            let outer = body.loops.iter().filter(|outer| outer.span != *inner && outer.span.contains(&inner.start));
            outer.map(CountedLoop::most_turns).fold(1, u64::saturating_mul)
        };
        let is_probed =
            |span: &&Span| self.plan.probes.iter().any(|probe| probe.shader == shader && probe.consumer == **span);
        let mut checks: Vec<_> =
            body.accesses.iter().map(|access| &access.consumer).filter(is_probed).chain(&body.exits).collect();
        let mut cost = Cost { has_checks: !checks.is_empty(), ..Cost::default() };
        for call in &body.calls {
            let inner = self.cost_of_call(Some(&call.signature).filter(|_| !call.is_indirect));
            cost.add(inner, repeats(&call.span));
            if inner.has_checks {
                checks.push(&call.span);
            }
        }
        for each in &body.loops {
            let has_checks = checks.iter().any(|check| each.span.contains(&check.start));
            let added = if has_checks { each.saved_turns() } else { 0 };
            cost.add(Cost { turns: each.most_turns(), added, has_checks }, repeats(&each.span));
        }
        cost
    }
}

/// The first stage that checks could take past llvmpipe's limit.
pub fn stage_at_risk(sources: &Sources, plan: &Plan) -> Option<Stage> {
    let main = ("main".to_owned(), 0);
    Stage::ALL.into_iter().filter(|&stage| plan.checks(sources, stage)).find(|&stage| {
        let shaders = sources.0.iter().enumerate().filter(|(_, shader)| shader.stage == stage);
        let bodies = shaders.flat_map(|(number, shader)| shader.outline.bodies.iter().map(move |body| (number, body)));
        let cost = Functions { bodies: bodies.collect(), plan, costs: BTreeMap::new() }.cost_of_call(Some(&main));
        cost.turns > MOST_TURNS && cost.added > TOLERATED_TURNS
    })
}
