//! Compiling disjunctions and conditionals.

use super::body::{Conditional, Goal, is_test_goal};
use super::clause::{Compiler, Vars};
use super::code::{FAIL, Op, Pc};

impl Compiler<'_> {
    pub(super) fn branches(&mut self, goal: &Goal, live: &Vars, is_last: bool) {
        // A variable that outlives the construct must be set whichever branch runs.
        let own = self.live_before(std::slice::from_ref(goal), &Vars::new());
        let shared: Vars = own
            .intersection(live)
            .filter(|number| !self.known.contains(number))
            .copied()
            .collect();
        for number in shared {
            self.operand(self.vars[number]);
        }
        let known = self.known.clone();
        let (exits, first, second) = match goal {
            Goal::Or(left, right) => (vec![self.choice(true, right, live)], left, right),
            Goal::If(parts) => (self.condition(parts, live), &parts.then, &parts.otherwise),
            _ => return,
        };
        self.sequence(first, live, is_last);
        let jump = self.code.ops.len();
        self.emit(Op::Jump { to: FAIL as u32 });
        exits.into_iter().for_each(|exit| self.land(exit));
        self.known.clone_from(&known);
        self.sequence(second, live, is_last);
        self.land(jump);
        self.known = known;
    }

    fn choice(&mut self, is_free: bool, alternative: &[Goal], live: &Vars) -> Pc {
        let live = self.live_before(alternative, live);
        self.emit(Op::Try {
            is_free,
            otherwise: FAIL as u32,
            saved: self.saved(&live),
        });
        self.code.ops.len() - 1
    }

    /// Returns the instructions that go to the else branch. Plain tests need no choice point.
    fn condition(&mut self, parts: &Conditional, live: &Vars) -> Vec<Pc> {
        let as_test = |goal: &Goal| match *goal {
            Goal::Inline(term) => is_test_goal(self.store, term).then_some(term),
            _ => None,
        };
        if let Some(tests) = parts
            .condition
            .iter()
            .map(as_test)
            .collect::<Option<Vec<_>>>()
        {
            let compile = |test| {
                self.inline(test, live);
                self.code.ops.len() - 1
            };
            return tests.into_iter().map(compile).collect();
        }
        let (level, _) = self.register(parts.level);
        self.emit(Op::Level {
            to: level,
            is_of_caller: false,
        });
        let choice = self.choice(false, &parts.otherwise, live);
        let mut live = self.live_before(&parts.then, live);
        live.insert(self.number(parts.level));
        self.sequence(&parts.condition, &live, false);
        self.emit(if parts.is_soft {
            Op::SoftCut { level }
        } else {
            Op::Cut {
                level,
                saved: self.saved(&live),
            }
        });
        vec![choice]
    }

    /// Makes the jump of an earlier instruction end here.
    fn land(&mut self, jump: Pc) {
        let here = self.code.ops.len() as u32;
        if let Op::Jump { to: otherwise }
        | Op::Try { otherwise, .. }
        | Op::Compare { otherwise, .. }
        | Op::Identical { otherwise, .. }
        | Op::Test { otherwise, .. } = &mut self.code.ops[jump]
        {
            *otherwise = here;
        }
    }
}
