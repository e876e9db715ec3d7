//! Disjunctions: which branches can hold, and which disjunction goes first.

use std::sync::Arc;

use ozspace_spaces::machine::Probing;
use ozspace_spaces::machine::Step;
use ozspace_spaces::{Choice, SpaceError, Store};
use smallvec::SmallVec;

use super::frame::Frame;
use super::{Machine, Outcome, Run};
use crate::goals::code::{Block, Op, Pc, Slots};
use crate::goals::selection::{Candidate, Selection};

const FEW: usize = 5;

/// Where each alternative of the pending choice goes. It is copied with every fork.
#[derive(Clone)]
pub(super) enum Offer {
    Few(u8, [Pc; FEW]),
    Many(Arc<[Pc]>),
}

impl Default for Offer {
    fn default() -> Offer {
        Offer::Few(0, [0; FEW])
    }
}

impl Offer {
    #[inline]
    pub fn targets(&self) -> &[Pc] {
        match self {
            Offer::Few(len, targets) => &targets[..usize::from(*len)],
            Offer::Many(targets) => targets,
        }
    }
}

/// The goals that a selection has set aside, from left to right.
#[derive(Clone)]
pub(super) struct Agenda {
    pub selection: Arc<Selection>,
    entries: Vec<Postponed>,
    /// How many entries stand to the left of the running goal.
    cursor: usize,
    /// Whether the running disjunction was just selected, and so must branch.
    is_selected: bool,
}

#[derive(Clone)]
enum Postponed {
    Disjunction(Arc<Frame>),
    /// A goal that must wait for those to its left, with all that follows it.
    Barrier(Arc<Frame>),
}

impl Agenda {
    pub fn new(selection: Arc<Selection>) -> Agenda {
        Agenda {
            selection,
            entries: Vec::new(),
            cursor: 0,
            is_selected: false,
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    fn insert(&mut self, entry: Postponed) {
        self.entries.insert(self.cursor, entry);
        self.cursor += 1;
    }
}

/// Tests the unifications and constraints that a branch starts with, and changes nothing but
/// slots that the branch would fill.
#[inline]
fn may_hold(block: &Block, branch: Pc, store: &Store, slots: &mut Slots) -> bool {
    for op in &block.ops[branch as usize..] {
        let may_hold = match op {
            Op::Unify { subject, pattern } => store.may_match(pattern, subject.peek(slots), slots),
            Op::Require(term, required) => store.may_have_type(term.peek(slots), *required),
            Op::Differ(a, b) | Op::Absent(a, b) => store.may_differ(a.peek(slots), b.peek(slots)),
            Op::Fail => false,
            _ => break,
        };
        if !may_hold {
            return false;
        }
    }
    true
}

impl Machine {
    #[inline]
    pub(super) fn choose(
        &mut self,
        block: &Block,
        branches: &[Pc],
        is_sequential: bool,
        run: &mut Run,
    ) -> Outcome {
        if !run.settle()? {
            return Ok(None);
        }
        let mut viable = SmallVec::<[Pc; 8]>::new();
        for (index, &branch) in branches.iter().enumerate() {
            if index + 1 == branches.len() && viable.is_empty() && self.agenda.is_none() {
                return self.jump(branch);
            } else if may_hold(block, branch, run.store, &mut self.frame.slots) {
                viable.push(branch);
            }
        }
        if let Some(agenda) = self.agenda.as_mut().filter(|_| !viable.is_empty()) {
            let candidate = Candidate {
                relation: block.name,
                alternatives: viable.len(),
            };
            if !std::mem::take(&mut agenda.is_selected)
                && agenda.selection.goals.postpones(candidate)
            {
                agenda.insert(Postponed::Disjunction(Arc::new(
                    self.frame.detached(self.frame.pc),
                )));
                return self.leave();
            }
            let rules = &agenda.selection.rules;
            viable.sort_by_key(|pc| rules.rank(block.name, branches.partition_point(|b| b < pc)));
        }
        match *viable {
            [] => Err(SpaceError::Failed),
            [only] => self.jump(only),
            _ => self.offer(&viable, is_sequential),
        }
    }

    #[inline]
    pub(super) fn offer(&mut self, targets: &[Pc], is_sequential: bool) -> Outcome {
        self.offer = match targets.len() {
            len @ ..=FEW => Offer::Few(
                len as u8,
                std::array::from_fn(|i| *targets.get(i).unwrap_or(&0)),
            ),
            _ => Offer::Many(targets.into()),
        };
        Ok(Some(Step::Choice(Choice::Branch {
            count: targets.len() as u32,
            is_sequential,
        })))
    }

    /// Sets the running goal aside, with its continuation, if postponed goals stand to its left.
    pub(super) fn yields_to_postponed(&mut self) -> bool {
        let Some(agenda) = self.agenda.as_mut().filter(|agenda| agenda.cursor > 0) else {
            return false;
        };
        let nothing = self.frame.detached(0);
        agenda.insert(Postponed::Barrier(Arc::new(std::mem::replace(
            &mut self.frame,
            nothing,
        ))));
        self.leave().is_ok()
    }

    /// Takes up the postponed goal that the selection wants, if there is any.
    pub(super) fn resume_postponed(&mut self, store: &Store) -> Result<bool, SpaceError> {
        let Some(agenda) = self.agenda.as_mut().filter(|agenda| agenda.len() > 0) else {
            return Ok(false);
        };
        let mut candidates = Vec::new();
        for entry in &agenda.entries {
            let Postponed::Disjunction(frame) = entry else {
                break;
            };
            let Op::Choose { branches, .. } = &frame.code.ops[frame.pc as usize] else {
                break;
            };
            let mut slots = frame.slots;
            let viable = branches
                .iter()
                .filter(|&&pc| may_hold(&frame.code, pc, store, &mut slots));
            match viable.count() {
                0 => return Err(SpaceError::Failed),
                alternatives => candidates.push(Candidate {
                    relation: frame.code.name,
                    alternatives,
                }),
            }
        }
        agenda.is_selected = !candidates.is_empty();
        agenda.cursor = if agenda.is_selected {
            agenda.selection.goals.select(&candidates)
        } else {
            0
        };
        if agenda.is_selected && agenda.cursor >= candidates.len() {
            let (index, count) = (agenda.cursor, candidates.len());
            let cause = format!("the goal selection chose index {index} among {count} goals");
            return Err(SpaceError::Goal(cause.into()));
        }
        let (Postponed::Disjunction(frame) | Postponed::Barrier(frame)) =
            agenda.entries.remove(agenda.cursor);
        self.frame = Arc::unwrap_or_clone(frame);
        Ok(true)
    }
}
