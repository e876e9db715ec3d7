//! Instructions that build terms, match them and evaluate them.

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::{Shape, Term};

use super::clause::Compiler;
use super::code::{Cell, Field, Op, Operand, Reg};
use crate::arithmetic::Binary;

/// A deeper expression is built as a term and then evaluated.
const MAX_EXPRESSION_DEPTH: usize = 32;

/// A subterm on the way up. Variables and ground terms wait until their parent is built.
#[derive(Clone, Copy)]
enum Built {
    Waiting(Term),
    In(Reg),
}

/// The instruction that unifies a register with one structure.
fn matching(reg: Reg, shape: Shape, is_list: bool, fields: Vec<Field>) -> Op {
    let new_register = |field: &Field| match *field {
        Field::New(reg) => Some(reg),
        _ => None,
    };
    match fields[..] {
        [Field::New(head), Field::New(tail)] if is_list => Op::SplitList { reg, head, tail },
        [Field::Reg(head), Field::New(tail)] if is_list => Op::ExtendList { reg, head, tail },
        [head, tail] if is_list => Op::GetList { reg, head, tail },
        _ => match fields.iter().map(new_register).collect() {
            Some(fields) => Op::SplitRecord { reg, shape, fields },
            None => Op::GetRecord {
                reg,
                shape,
                fields: fields.into(),
            },
        },
    }
}

impl Compiler<'_> {
    pub(super) fn temporary(&mut self) -> Reg {
        self.next_register += 1;
        self.next_register - 1
    }

    pub(super) fn copy_aside(&mut self, from: Operand) -> Reg {
        let to = self.temporary();
        self.emit(Op::Move { to, from });
        to
    }

    /// The register of a variable, and whether this is its first occurrence.
    pub(super) fn register(&mut self, var: Term) -> (Reg, bool) {
        let number = self.number(var);
        let reg = self.registers[number].unwrap_or_else(|| {
            let wish = self
                .vacant
                .iter()
                .position(|reg| self.wishes.get(&var) == Some(reg));
            match wish {
                Some(index) => self.vacant.swap_remove(index),
                None => self.temporary(),
            }
        });
        self.registers[number] = Some(reg);
        (reg, self.known.insert(number))
    }

    pub(super) fn is_new(&mut self, term: Term) -> bool {
        term.is_variable() && {
            let number = self.number(term);
            !self.known.contains(&number)
        }
    }

    fn field(&mut self, term: Term) -> Field {
        if !term.is_variable() {
            return match self.ground(term) {
                Operand::Reg(reg) => Field::Reg(reg),
                Operand::Const(value) => Field::Const(value),
            };
        }
        match self.register(term) {
            (reg, true) => Field::New(reg),
            (reg, false) => Field::Reg(reg),
        }
    }

    fn ground(&mut self, term: Term) -> Operand {
        if term.is_immediate() {
            return Operand::Const(term);
        }
        let to = self.temporary();
        self.emit(Op::PutSaved {
            to,
            term: self.store.save(term),
        });
        Operand::Reg(to)
    }

    /// Builds a resolved term, from its leaves up.
    pub(super) fn operand(&mut self, root: Term) -> Operand {
        if root.is_variable() {
            let (to, is_new) = self.register(root);
            if is_new {
                self.emit(Op::Fresh { to });
            }
            return Operand::Reg(to);
        }
        let (mut pending, mut built) = (vec![(root, false)], Vec::new());
        while let Some((term, is_leaving)) = pending.pop() {
            match self.store.functor(term).filter(|_| term.is_structure()) {
                None => built.push(Built::Waiting(term)),
                Some(_) if !is_leaving => {
                    pending.push((term, true));
                    pending.extend(self.store.fields(term).rev().map(|field| (field, false)));
                }
                Some(shape) => {
                    let children = built.split_off(built.len() - shape.arity());
                    built.push(self.put(term, shape, &children));
                }
            }
        }
        match built[0] {
            Built::In(reg) => Operand::Reg(reg),
            Built::Waiting(term) => self.ground(term),
        }
    }

    fn put(&mut self, term: Term, shape: Shape, children: &[Built]) -> Built {
        if children
            .iter()
            .all(|child| matches!(child, Built::Waiting(term) if !term.is_variable()))
        {
            return Built::Waiting(term);
        }
        let field = |child: &Built| match *child {
            Built::Waiting(term) => self.field(term),
            Built::In(reg) => Field::Reg(reg),
        };
        let fields: Box<[Field]> = children.iter().map(field).collect();
        let to = self.temporary();
        self.emit(match term.is_cons() {
            true => Op::PutList {
                to,
                head: fields[0],
                tail: fields[1],
            },
            false => Op::PutRecord { to, shape, fields },
        });
        Built::In(to)
    }

    /// Unifies a register with a resolved term, from its root down.
    pub(super) fn get(&mut self, reg: Reg, root: Term) {
        if self.is_new(root) {
            let (to, _) = self.register(root);
            return self.emit(Op::Move {
                to,
                from: Operand::Reg(reg),
            });
        } else if !root.is_structure() || self.store.is_ground(root) {
            let right = self.operand(root);
            return self.emit(Op::Unify {
                left: Operand::Reg(reg),
                right,
            });
        }
        let start = self.code.ops.len();
        let is_nested = self.store.fields(root).any(|field| field.is_structure());
        if is_nested {
            self.emit(Op::Fail);
        }
        // Each structure comes with the place of the cell that will link to it.
        let (mut pending, mut cells) = (vec![(reg, root, 0)], vec![Cell::Link(root)]);
        while let Some((reg, term, link)) = pending.pop() {
            let shape = self.store.functor(term).expect("it is a structure");
            let (structure, header) = Term::structure_at(cells.len() - 1, shape);
            cells[link] = Cell::Link(structure);
            cells.extend(header.map(|header| Cell::Field(Field::Const(header))));
            let mut fields = Vec::new();
            for child in self.store.fields(term).collect::<Vec<_>>() {
                fields.push(if child.is_structure() {
                    pending.push((self.temporary(), child, cells.len()));
                    Field::New(self.next_register - 1)
                } else {
                    self.field(child)
                });
                cells.extend(fields.last().copied().map(Cell::Field));
            }
            self.emit(matching(reg, shape, term.is_cons(), fields));
        }
        if is_nested {
            // A float or a string takes an instruction of its own, which must not be passed over.
            let is_loading = |op: &Op| matches!(op, Op::PutSaved { .. });
            self.code.ops[start] = match self.code.ops[start..].iter().any(is_loading) {
                true => Op::Jump {
                    to: start as u32 + 1,
                },
                false => Op::MakeWhole {
                    reg,
                    to: self.code.ops.len() as u32,
                    cells: cells.into(),
                },
            };
        }
    }

    /// Unifies a value with a term. Returns whether that can bind a variable.
    pub(super) fn unify_with(&mut self, value: Operand, term: Term) -> bool {
        let is_new = self.is_new(term);
        match value {
            _ if is_new => {
                let (to, _) = self.register(term);
                self.emit(Op::Move { to, from: value });
            }
            Operand::Reg(reg) => self.get(reg, term),
            Operand::Const(_) => {
                let left = self.operand(term);
                self.emit(Op::Unify { left, right: value });
            }
        }
        !is_new
    }

    /// An operand that evaluates like the expression, and whether it is known to be a number.
    pub(super) fn expression(&mut self, term: Term, depth: usize) -> (Operand, bool) {
        let (name, args) = self.store.parts(term);
        match Binary::named(name).filter(|_| args.len() == 2 && depth < MAX_EXPRESSION_DEPTH) {
            Some(function) => {
                let (left, right) = (
                    self.expression(args[0], depth + 1).0,
                    self.expression(args[1], depth + 1).0,
                );
                let to = self.temporary();
                self.emit(Op::Apply {
                    function,
                    to,
                    left,
                    right,
                });
                (Operand::Reg(to), true)
            }
            None => (self.operand(term), term.as_small().is_some()),
        }
    }

    /// Compiles `result is expression`. Returns whether that can bind a variable.
    pub(super) fn assignment(&mut self, result: Term, expression: Term) -> bool {
        let (mut value, is_number) = self.expression(expression, 0);
        if !is_number {
            let to = self.temporary();
            self.emit(Op::Evaluate { to, from: value });
            value = Operand::Reg(to);
        }
        if let Operand::Reg(reg) = value
            && self.is_new(result)
            && self.adopt(result, reg)
        {
            return false;
        }
        self.unify_with(value, result)
    }

    /// Makes a register that holds a new variable's value its own, unless it has one.
    pub(super) fn adopt(&mut self, var: Term, reg: Reg) -> bool {
        let number = self.number(var);
        let is_homeless = self.registers[number].is_none();
        if is_homeless {
            self.registers[number] = Some(reg);
            self.known.insert(number);
        }
        is_homeless
    }
}
