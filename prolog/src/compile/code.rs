//! The instructions of the machine.
//!
//! Every variable of a clause has a register, and a call passes its arguments in the first ones.
//! A call that returns saves the live registers in a frame, which is an immutable record in the
//! store. So copies of a space share their continuations, and the collector needs no stack maps.

use ozspace_spaces::machine::Saved;
use ozspace_spaces::{Atom, Shape, Term};
use rustc_hash::FxHashMap;

use super::index::{Entry, Index};
pub use super::type_tests::TypeTest;
use crate::arithmetic::{Binary, Comparison};
use crate::builtins::Native;
use crate::database::Origin;

pub type Reg = u32;
/// The position of an instruction.
pub type Pc = usize;

pub const FAIL: Pc = 0;
/// Settles the store after a built-in predicate, and goes on with the continuation.
pub const RETURN: Pc = 1;
/// Hands control to the engine.
pub const PAUSE: Pc = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Reg(Reg),
    /// An atom or a small integer.
    Const(Term),
}

/// How a call sets one argument. A constant comes from a register that does not exist, so that one
/// comparison both tells the two kinds apart and checks the bounds.
#[derive(Clone, Copy)]
pub struct Passing {
    to: Reg,
    from: Reg,
    constant: Term,
}

impl Passing {
    pub fn new(to: Reg, operand: Operand) -> Passing {
        let (from, constant) = match operand {
            Operand::Reg(reg) => (reg, Term::NIL),
            Operand::Const(value) => (Reg::MAX, value),
        };
        Passing { to, from, constant }
    }

    #[inline(always)]
    pub fn apply(&self, regs: &mut [Term]) {
        regs[self.to as usize] = *regs.get(self.from as usize).unwrap_or(&self.constant);
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Field {
    Reg(Reg),
    Const(Term),
    /// The first occurrence of a variable, which sets the register.
    New(Reg),
}

/// What goes into one cell of nested structures.
#[derive(Clone, Copy)]
pub enum Cell {
    Field(Field),
    /// A structure, as if the first cell had the address 0.
    Link(Term),
}

/// The instructions that follow [`Op::Commit`] and do its work in any case.
pub const COMMIT_LENGTH: usize = 3;

#[derive(Clone)]
#[repr(u8)]
pub enum Op {
    Fail,
    Return,
    Pause,
    Fresh {
        to: Reg,
    },
    Move {
        to: Reg,
        from: Operand,
    },
    Unify {
        left: Operand,
        right: Operand,
    },
    GetList {
        reg: Reg,
        head: Field,
        tail: Field,
    },
    /// [`Op::GetList`] with two new variables.
    SplitList {
        reg: Reg,
        head: Reg,
        tail: Reg,
    },
    /// [`Op::GetList`] with a known head and a new tail.
    ExtendList {
        reg: Reg,
        head: Reg,
        tail: Reg,
    },
    GetRecord {
        reg: Reg,
        shape: Shape,
        fields: Box<[Field]>,
    },
    /// [`Op::GetRecord`] with nothing but new variables.
    SplitRecord {
        reg: Reg,
        shape: Shape,
        fields: Box<[Reg]>,
    },
    /// If the register is a variable, does all that the instructions before `to` would do. The
    /// cells follow a link to their root.
    MakeWhole {
        reg: Reg,
        to: u32,
        cells: Box<[Cell]>,
    },
    PutList {
        to: Reg,
        head: Field,
        tail: Field,
    },
    PutRecord {
        to: Reg,
        shape: Shape,
        fields: Box<[Field]>,
    },
    PutSaved {
        to: Reg,
        term: Saved,
    },
    Evaluate {
        to: Reg,
        from: Operand,
    },
    Apply {
        function: Binary,
        to: Reg,
        left: Operand,
        right: Operand,
    },
    Compare {
        comparison: Comparison,
        otherwise: u32,
        left: Operand,
        right: Operand,
    },
    Identical {
        expected: bool,
        otherwise: u32,
        left: Operand,
        right: Operand,
    },
    Test {
        test: TypeTest,
        otherwise: u32,
        operand: Operand,
    },
    /// Takes a field of a compound. Anything else is a call of the slot, which is `arg/3`.
    Argument {
        to: Reg,
        position: Reg,
        compound: Reg,
        slot: u32,
        saved: Box<[Reg]>,
    },
    Native {
        native: Native,
        args: Box<[Operand]>,
    },
    /// Propagates, and calls the goals that woke.
    Settle {
        saved: Box<[Reg]>,
    },
    Call {
        slot: u32,
        moves: Box<[Passing]>,
        saved: Box<[Reg]>,
    },
    /// A last call.
    Execute {
        slot: u32,
        moves: Box<[Passing]>,
    },
    Proceed,
    Jump {
        to: u32,
    },
    /// Leaves a choice point. A free one is never cut by the construct that made it.
    Try {
        is_free: bool,
        otherwise: u32,
        saved: Box<[Reg]>,
    },
    /// Notes the number of choice points, now or when the predicate was called.
    Level {
        to: Reg,
        is_of_caller: bool,
    },
    /// Also calls the cleanup goals of the choice points that it removes.
    Cut {
        level: Reg,
        saved: Box<[Reg]>,
    },
    /// A cut right after the head, unless there is anything to settle or to clean up.
    Commit,
    /// Disables one choice point and keeps the later ones.
    SoftCut {
        level: Reg,
    },
    /// Keeps the choices before a cut from being offered to an engine.
    Barrier,
}

/// The built-in predicates that call goals or leave choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Call,
    Clause,
    Label,
    Load,
    Unlink,
}

#[derive(Clone)]
pub enum Target {
    Unlinked,
    Clauses(Index),
    /// Clauses that are interpreted, since they may change or are too many.
    Dynamic(Atom),
    /// A conjunction or another control construct, given to `call/1`.
    Construct,
    Native(Native),
    Control(Control),
}

/// What a name means in a module.
#[derive(Clone)]
pub struct Slot {
    pub module: Atom,
    pub shape: Shape,
    pub target: Target,
    /// One bit for each argument that must be told the caller's module.
    pub meta_arguments: u32,
    pub is_library: bool,
    /// Whether it is a name in the program for a predicate of the library.
    pub is_entry_to_library: bool,
}

/// The goal whose instructions start at `start`.
#[derive(Clone)]
pub struct Site {
    pub start: Pc,
    pub clause: Option<Origin>,
    pub owner: Shape,
    pub goal: Shape,
    /// How many goals of that name come before it in the clause.
    pub rank: u32,
}

/// All compiled clauses. It only grows, so that running goals outlive a reload.
#[derive(Clone)]
pub struct Code {
    pub ops: Vec<Op>,
    pub entries: Vec<Entry>,
    pub slots: Vec<Slot>,
    pub sites: Vec<Site>,
    slot_numbers: FxHashMap<(Atom, Shape), usize>,
    pub registers: usize,
    /// The cells of the largest clause, which bound what one call can build.
    pub largest_clause: usize,
    /// What the instructions point to.
    pub operand_bytes: usize,
    /// Whether free choices go to an engine.
    pub is_for_engine: bool,
    /// The version of the database that the slots are linked for.
    pub version: u64,
}

impl Code {
    pub fn new(is_for_engine: bool) -> Code {
        Code {
            ops: vec![Op::Fail, Op::Return, Op::Pause],
            entries: Vec::new(),
            slots: Vec::new(),
            sites: Vec::new(),
            slot_numbers: FxHashMap::default(),
            registers: 8,
            largest_clause: 0,
            operand_bytes: 0,
            is_for_engine,
            version: 0,
        }
    }

    #[inline]
    pub fn find_slot(&self, module: Atom, shape: Shape) -> Option<usize> {
        self.slot_numbers.get(&(module, shape)).copied()
    }

    pub fn slot(&mut self, module: Atom, shape: Shape) -> usize {
        *self.slot_numbers.entry((module, shape)).or_insert_with(|| {
            self.slots.push(Slot {
                module,
                shape,
                target: Target::Unlinked,
                meta_arguments: 0,
                is_library: false,
                is_entry_to_library: false,
            });
            self.slots.len() - 1
        })
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.ops[..])
            + size_of_val(&self.entries[..])
            + size_of_val(&self.sites[..])
            + 2 * size_of_val(&self.slots[..])
            + self.operand_bytes
    }

    pub fn site_at(&self, pc: Pc) -> Option<&Site> {
        self.sites[..self.sites.partition_point(|site| site.start <= pc)].last()
    }
}
