//! Matching and building terms, and the frames of calls.
//!
//! A match says only whether it succeeded. Any other trouble stays in the store, for the
//! instruction that settles it.

use ozspace_spaces::machine::{RawShape, RawStore, RawTerm};
use ozspace_spaces::{Shape, Stop, Term};

use super::Machine;
use crate::compile::{Cell, Field, Op, Pc, Reg};

/// The fields of a frame before its registers: the instruction that made it, and its parent.
const FRAME_HEADER: usize = 2;

impl Machine {
    #[inline(always)]
    pub fn matches(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = (self.store.follow(left), self.store.follow(right));
        match (left.is_variable(), right.is_variable()) {
            _ if left == right => true,
            (true, false) => self.bind(left, right),
            (false, true) => self.bind(right, left),
            (false, false) if left.is_immediate() => false,
            _ => self.matches_slowly(left, right),
        }
    }

    #[inline(always)]
    fn bind(&mut self, var: Term, value: Term) -> bool {
        self.store.assign(var, value) != Err(Stop::Failed)
    }

    #[inline(never)]
    fn matches_slowly(&mut self, left: Term, right: Term) -> bool {
        self.store.unify(left, right) != Err(Stop::Failed)
    }

    #[inline(always)]
    fn read_field(&mut self, found: Term, field: Field) -> bool {
        let wanted = match field {
            Field::New(reg) => {
                self.regs[reg as usize] = found;
                return true;
            }
            Field::Reg(reg) => self.regs[reg as usize],
            Field::Const(value) => value,
        };
        self.matches(found, wanted)
    }

    #[inline(always)]
    pub(super) fn get_list(&mut self, reg: Reg, head: Field, tail: Field) -> bool {
        let term = self.store.follow(self.regs[reg as usize]);
        if term.is_cons() {
            let cell = term.index();
            self.read_field(self.store.term_at(cell), head)
                && self.read_field(self.store.term_at(cell + 1), tail)
        } else {
            term.is_variable() && {
                let list = self.build_list(head, tail);
                self.bind(term, list)
            }
        }
    }

    #[inline(always)]
    pub(super) fn split_list(&mut self, reg: Reg, head: Reg, tail: Reg) -> bool {
        let term = self.store.follow(self.regs[reg as usize]);
        if term.is_cons()
            && let Some(&[first, second]) = self.store.own_words(term.index(), 2)
        {
            let regs = &mut self.regs[..];
            regs[head as usize] = first.in_cell(term.index());
            regs[tail as usize] = second.in_cell(term.index() + 1);
            return true;
        }
        self.get_any_list(reg, Field::New(head), Field::New(tail))
    }

    #[inline(always)]
    pub(super) fn split_record(&mut self, reg: Reg, shape: Shape, fields: &[Reg]) -> bool {
        let (term, regs) = (
            self.store.follow(self.regs[reg as usize]),
            &mut self.regs[..],
        );
        if term.is_variable() {
            let record = self.store.open_record(shape);
            let mut cell = record.index();
            self.store.push_fields(fields.iter().map(|&reg| {
                cell += 1;
                content(regs, Field::New(reg), Term::variable_at(cell))
            }));
            return self.bind(term, record);
        } else if !self.store.is_record_of(term, shape) {
            return false;
        }
        let first = term.index() + 1;
        match self.store.own_words(first, fields.len()) {
            Some(words) => {
                for (cell, (word, &reg)) in (first..).zip(words.iter().zip(fields)) {
                    regs[reg as usize] = word.in_cell(cell);
                }
            }
            None => self.load_shared(first, fields),
        }
        true
    }

    /// Sets registers from cells in a row, some of which a copy of the store shares.
    #[cold]
    #[inline(never)]
    fn load_shared(&mut self, first: usize, regs: &[Reg]) {
        for (cell, &reg) in (first..).zip(regs) {
            self.regs[reg as usize] = self.store.term_at(cell);
        }
    }

    #[inline(never)]
    pub(super) fn get_any_list(&mut self, reg: Reg, head: Field, tail: Field) -> bool {
        self.get_list(reg, head, tail)
    }

    #[inline(never)]
    pub(super) fn get_record(&mut self, reg: Reg, shape: Shape, fields: &[Field]) -> bool {
        let term = self.store.follow(self.regs[reg as usize]);
        if term.is_variable() {
            let record = self.build_record(shape, fields);
            return self.bind(term, record);
        } else if !self.store.is_record_of(term, shape) {
            return false;
        }
        let mut cell = term.index();
        for &field in fields {
            cell += 1;
            if !self.read_field(self.store.term_at(cell), field) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    pub(super) fn build_list(&mut self, head: Field, tail: Field) -> Term {
        let list = self.store.open_cons();
        let head = content(&mut self.regs, head, Term::variable_at(list.index()));
        let tail = content(&mut self.regs, tail, Term::variable_at(list.index() + 1));
        self.store.push_pair([head, tail]);
        list
    }

    #[inline(always)]
    pub(super) fn build_record(&mut self, shape: Shape, fields: &[Field]) -> Term {
        let (record, regs) = (self.store.open_record(shape), &mut self.regs[..]);
        let mut cell = record.index();
        self.store.push_fields(fields.iter().map(|&field| {
            cell += 1;
            content(regs, field, Term::variable_at(cell))
        }));
        record
    }

    /// Binds a variable to nested structures, which are laid out one after the other.
    #[inline(never)]
    pub(super) fn make_whole(&mut self, var: Term, cells: &[Cell]) -> bool {
        let (start, regs) = (self.store.cell_count(), &mut self.regs[..]);
        let [Cell::Link(root), cells @ ..] = cells else {
            return false;
        };
        self.store
            .push_fields((start..).zip(cells).map(|(at, &cell)| match cell {
                Cell::Field(field) => content(regs, field, Term::variable_at(at)),
                Cell::Link(link) => link.moved_by(start),
            }));
        self.bind(var, root.moved_by(start))
    }

    #[inline(always)]
    pub(super) fn push_frame(&mut self, pc: Pc, saved: &[Reg]) {
        let shape = Shape::of(self.frame_label, FRAME_HEADER + saved.len());
        let (header, regs) = ([Term::from_index(pc), self.continuation], &self.regs[..]);
        self.continuation = self.store.open_record_with(shape, header);
        self.store
            .push_fields(saved.iter().map(|&reg| regs[reg as usize]));
    }

    /// Returns the instruction that made the frame.
    #[inline(always)]
    pub(super) fn pop_frame(&mut self, ops: &[Op]) -> Pc {
        let first = self.continuation.index() + 1;
        if let Some(&[pc, parent]) = self.store.own_words(first, FRAME_HEADER)
            && let Op::Call { saved, .. } = &ops[pc.index()]
            && let Some(words) = self.store.own_words(first + FRAME_HEADER, saved.len())
        {
            let regs = &mut self.regs[..];
            (saved.iter().zip(words)).for_each(|(&reg, &word)| regs[reg as usize] = word);
            self.continuation = parent;
            return pc.index();
        }
        self.pop_any_frame(ops)
    }

    #[inline(never)]
    fn pop_any_frame(&mut self, ops: &[Op]) -> Pc {
        let first = self.continuation.index() + 1;
        let pc = self.store.word_at(first).index();
        self.continuation = self.store.word_at(first + 1);
        if let Op::Call { saved, .. }
        | Op::Settle { saved }
        | Op::Cut { saved, .. }
        | Op::Argument { saved, .. } = &ops[pc]
        {
            let regs = &mut self.regs[..];
            for (cell, &reg) in (first + FRAME_HEADER..).zip(saved) {
                regs[reg as usize] = self.store.word_at(cell);
            }
        }
        pc
    }

    /// The instructions that the frames return to, innermost first.
    pub(super) fn callers(&self) -> impl Iterator<Item = Pc> {
        let present = |frame: Term| (frame != Term::NIL).then_some(frame);
        std::iter::successors(present(self.continuation), move |&frame| {
            present(self.store.arg(frame, 1))
        })
        .map(|frame| self.store.arg(frame, 0).index())
    }
}

/// What goes into a new cell, which as a variable would be `here`.
#[inline(always)]
fn content(regs: &mut [Term], field: Field, here: Term) -> Term {
    match field {
        Field::Reg(reg) => regs[reg as usize],
        Field::Const(value) => value,
        Field::New(reg) => {
            regs[reg as usize] = here;
            Term::NEW_VARIABLE
        }
    }
}
