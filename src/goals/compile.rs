//! Turns a goal into a block of instructions.

use std::sync::Arc;

use ozspace_spaces::{Pattern, Place, SpaceError, TermError, Value, Var};
use rustc_hash::FxHashMap;

use super::code::{Block, Op, Pc, Purpose, SLOTS, Scope, Search, Visible};
use super::goal::{Form, Goal};

/// With `has_parameters`, the goal is a `fresh` whose variables arrive in the first slots.
pub(super) fn compile(
    name: &'static str,
    goal: &Goal,
    has_parameters: bool,
    mut scope: Option<Scope>,
) -> Result<Block, SpaceError> {
    let (parameters, body) = match &goal.0.form {
        Form::Fresh(vars) if has_parameters => (&vars[..], &goal.0.parts[0]),
        _ => (&[][..], goal),
    };
    let mut attempt = |uses_row| {
        let compiler = Compiler {
            uses_row,
            outer: scope.as_mut(),
            ..Compiler::default()
        };
        compiler.run(parameters, body)
    };
    let ops = match attempt(false) {
        Err(Problem::OutOfSlots) => attempt(true),
        result => result,
    };
    let ops = ops.map_err(|problem| Block::error(name, problem))?;
    Ok(Block {
        name,
        ops,
        scope: scope.map(Arc::new),
    })
}

#[derive(Debug, thiserror::Error)]
enum Problem {
    #[error("too many variables are in scope")]
    OutOfSlots,
    #[error("a variable is used outside the `fresh` that made it")]
    OutOfScope,
    #[error(transparent)]
    Term(#[from] TermError),
}

/// The work that remains. A stack of these stands in for recursion, as goals can nest deeply.
enum Job<'a> {
    Goal {
        goal: &'a Goal,
        is_last: bool,
    },
    Unbind(&'a [Var]),
    /// Starts code that the instruction at `from` leads to, and that runs instead of the code since.
    Branch {
        from: usize,
        before: Usage,
    },
    /// Like `Branch`, for code that runs after the code since, and so cannot reuse its variables.
    Resume {
        from: usize,
        before: Usage,
    },
    Emit(Op),
}

#[derive(Clone, Copy, Default)]
struct Usage {
    /// The slots that hold their variable's term already.
    filled: u32,
    /// The places of the row that are taken.
    row_len: u32,
}

#[derive(Default)]
struct Compiler<'a> {
    ops: Vec<Op>,
    jobs: Vec<Job<'a>>,
    uses_row: bool,
    /// The slot of each variable in scope, or its place in the row.
    places: FxHashMap<Var, u32>,
    usage: Usage,
    longest_row: u32,
    outer: Option<&'a mut Scope>,
}

impl<'a> Compiler<'a> {
    fn run(mut self, parameters: &[Var], body: &'a Goal) -> Result<Vec<Op>, Problem> {
        self.bind(parameters)?;
        self.usage.filled = self.slots_in_scope();
        if self.uses_row {
            self.ops.push(Op::Row {
                parameters: parameters.len() as u32,
                len: 0,
            });
        }
        self.jobs.push(Job::Goal {
            goal: body,
            is_last: true,
        });
        while let Some(job) = self.jobs.pop() {
            match job {
                Job::Goal { goal, is_last } => self.goal(goal, is_last)?,
                Job::Unbind(vars) => self.unbind(vars),
                Job::Emit(op) => self.ops.push(op),
                Job::Branch { from, before } => self.start_target(from, before),
                Job::Resume { from, before } => {
                    self.start_target(
                        from,
                        Usage {
                            row_len: self.longest_row,
                            ..before
                        },
                    );
                }
            }
        }
        if let Some(Op::Row { len, .. }) = self.ops.first_mut() {
            *len = self.longest_row;
        }
        Ok(self.ops)
    }

    fn start_target(&mut self, from: usize, usage: Usage) {
        self.usage = usage;
        let here = self.ops.len() as Pc;
        match &mut self.ops[from] {
            Op::Choose { branches, .. } => branches.push(here),
            Op::Search(search) => search.exits.push(here),
            push => *push = Op::Push(here),
        }
    }

    fn goal(&mut self, goal: &'a Goal, is_last: bool) -> Result<(), Problem> {
        let parts = &goal.0.parts;
        let op = match &goal.0.form {
            Form::Any { .. } if parts.is_empty() => Op::Fail,
            Form::Any { is_sequential } if parts.len() > 1 => {
                self.save_continuation(is_last);
                self.branches(parts);
                self.ops.push(Op::Choose {
                    branches: Vec::new(),
                    is_sequential: *is_sequential,
                });
                return Ok(());
            }
            Form::All | Form::Any { .. } => return self.sequence(&[], parts, is_last),
            Form::Fresh(vars) => return self.sequence(vars, parts, is_last),
            Form::Unify(left, right) => self.unification(left, right)?,
            Form::Differ(left, right) => Op::Differ(self.pattern(left)?, self.pattern(right)?),
            Form::Absent(left, right) => Op::Absent(self.pattern(left)?, self.pattern(right)?),
            Form::Require(term, required) => Op::Require(self.pattern(term)?, *required),
            Form::Act(list, action) => Op::Act(self.pattern(list)?, action.clone()),
            Form::Call(relation, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|a| self.pattern(a))
                    .collect::<Result<_, _>>()?;
                self.ops.push(Op::Call {
                    relation,
                    arguments,
                    is_last,
                });
                return Ok(());
            }
            _ => return self.control(goal, is_last),
        };
        self.ops.push(op);
        self.ops.extend(is_last.then_some(Op::Return));
        Ok(())
    }

    /// A goal that runs other code, later or elsewhere.
    fn control(&mut self, goal: &'a Goal, is_last: bool) -> Result<(), Problem> {
        self.fill_all();
        self.save_continuation(is_last);
        let parts = &goal.0.parts;
        let op = match &goal.0.form {
            Form::Expand(subject, expander) => Op::Expand {
                subject: subject
                    .as_ref()
                    .map(|subject| self.pattern(subject))
                    .transpose()?,
                expander: expander.clone(),
                visible: self.visible()?,
            },
            Form::Distribute(list, how) => {
                Op::Distribute(self.pattern(list)?, Box::new(how.clone()))
            }
            Form::Wait(term, wake) => {
                self.jobs.push(Job::Goal {
                    goal: &parts[0],
                    is_last: true,
                });
                Op::Wait(self.pattern(term)?, *wake)
            }
            Form::Guarded(answers) => {
                let (from, before) = (self.ops.len(), self.usage);
                self.branches(&parts[2..]);
                self.jobs.push(Job::Goal {
                    goal: &parts[1],
                    is_last: true,
                });
                self.jobs.push(Job::Emit(Op::Adopt));
                self.jobs.push(Job::Resume { from, before });
                self.search(Purpose::Guard(*answers), &parts[0])?
            }
            Form::Collect(template, list) => {
                let (template, list) = (self.pattern(template)?, self.pattern(list)?);
                self.search(Purpose::Collect { template, list }, &parts[0])?
            }
            _ => unreachable!("`goal` compiles the other forms"),
        };
        self.ops.push(op);
        Ok(())
    }

    fn search(&mut self, purpose: Purpose, goal: &'a Goal) -> Result<Op, Problem> {
        self.jobs.extend([
            Job::Goal {
                goal,
                is_last: true,
            },
            Job::Emit(Op::Skip),
        ]);
        Ok(Op::Search(Box::new(Search {
            purpose,
            visible: self.visible()?,
            exits: Vec::new(),
        })))
    }

    fn sequence(
        &mut self,
        vars: &'a [Var],
        goals: &'a [Goal],
        is_last: bool,
    ) -> Result<(), Problem> {
        self.bind(vars)?;
        self.jobs.push(Job::Unbind(vars));
        if goals.is_empty() && is_last {
            self.ops.push(Op::Return);
        }
        for (from_end, goal) in goals.iter().rev().enumerate() {
            self.jobs.push(Job::Goal {
                goal,
                is_last: is_last && from_end == 0,
            });
        }
        Ok(())
    }

    /// Schedules goals as the branches of the next instruction.
    fn branches(&mut self, goals: &'a [Goal]) {
        let (from, before) = (self.ops.len(), self.usage);
        for goal in goals.iter().rev() {
            self.jobs.extend([
                Job::Goal {
                    goal,
                    is_last: true,
                },
                Job::Branch { from, before },
            ]);
        }
    }

    /// The saved slots must hold every variable, since the code in between fills only its own copy.
    fn save_continuation(&mut self, is_last: bool) {
        if !is_last {
            self.fill_all();
            self.jobs.push(Job::Resume {
                from: self.ops.len(),
                before: self.usage,
            });
            self.ops.push(Op::Push(0));
        }
    }

    fn fill_all(&mut self) {
        let empty = self.slots_in_scope() & !self.usage.filled;
        self.ops.extend((empty != 0).then_some(Op::Fill(empty)));
        self.usage.filled |= empty;
    }

    fn slots_in_scope(&self) -> u32 {
        if self.uses_row {
            0
        } else {
            (1 << self.places.len()) - 1
        }
    }

    fn bind(&mut self, vars: &[Var]) -> Result<(), Problem> {
        for &var in vars {
            if self.uses_row {
                self.places.insert(var, self.usage.row_len);
                self.usage.row_len += 1;
                self.longest_row = self.longest_row.max(self.usage.row_len);
            } else if self.places.len() < SLOTS {
                self.usage.filled &= !(1 << self.places.len());
                self.places.insert(var, self.places.len() as u32);
            } else {
                return Err(Problem::OutOfSlots);
            }
        }
        Ok(())
    }

    fn unbind(&mut self, vars: &[Var]) {
        for var in vars {
            self.places.remove(var);
        }
    }

    /// The side that exists already is the subject, so that the other need not be built.
    fn unification(&mut self, left: &Value, right: &Value) -> Result<Op, Problem> {
        let precedence = |side: &Value| match side.as_var().map(|var| self.places.get(&var)) {
            Some(Some(slot)) if !self.uses_row && self.usage.filled >> slot & 1 == 0 => 0,
            None => 1,
            Some(_) => 2,
        };
        let (subject, pattern) = if precedence(left) >= precedence(right) {
            (left, right)
        } else {
            (right, left)
        };
        Ok(Op::Unify {
            subject: self.pattern(subject)?,
            pattern: self.pattern(pattern)?,
        })
    }

    fn pattern(&mut self, value: &Value) -> Result<Pattern, Problem> {
        Pattern::new(value, |var| match self.places.get(&var) {
            Some(&index) if self.uses_row => Ok(Place::Row(index)),
            Some(&slot) if self.usage.filled >> slot & 1 == 1 => Ok(Place::Slot(slot)),
            Some(&slot) => {
                self.usage.filled |= 1 << slot;
                Ok(Place::Fill(slot))
            }
            None => (self.outer.as_mut().and_then(|outer| outer.find(var)))
                .map(Place::Term)
                .ok_or(Problem::OutOfScope),
        })
    }

    fn visible(&mut self) -> Result<Visible, Problem> {
        let vars: Vec<Var> = self.places.keys().copied().collect();
        vars.into_iter()
            .map(|var| Ok((var, self.pattern(&var.into())?)))
            .collect()
    }
}
