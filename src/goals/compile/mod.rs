//! Turns a goal into a block of instructions.

mod notes;
mod places;

use std::sync::Arc;

use ozspace_spaces::{SpaceError, TermError, Var};
use rustc_hash::FxHashMap;

use super::code::{Block, Op, Pc, Purpose, Scope, Search};
use super::goal::{Form, Goal};
use super::trace::{Names, Rule};

/// Compiles a `fresh` goal whose variables arrive in the first slots.
pub(super) fn compile_with_parameters(
    name: &'static str,
    goal: &Goal,
    is_traced: bool,
) -> Result<Block, SpaceError> {
    let names = is_traced.then(Names::default);
    match &goal.0.form {
        Form::Fresh(vars, written) => block(name, (vars, written), &goal.0.parts[0], None, names),
        _ => block(name, (&[], &[]), goal, None, names),
    }
}

/// Compiles a goal that was made while `parent` ran, or one that is on its own.
pub(super) fn compile(goal: &Goal, parent: Option<(&Block, Scope)>) -> Result<Block, SpaceError> {
    let (parent, scope) = parent.unzip();
    let names = parent.and_then(|parent| Some(parent.names.as_ref()?.inherited()));
    let name = parent.map_or("", |parent| parent.name);
    block(name, (&[], &[]), goal, scope, names)
}

fn block(
    name: &'static str,
    parameters: Fresh,
    body: &Goal,
    mut scope: Option<Scope>,
    names: Option<Names>,
) -> Result<Block, SpaceError> {
    let mut attempt = |uses_row| {
        let compiler = Compiler {
            uses_row,
            is_relation: !name.is_empty() && scope.is_none(),
            outer: scope.as_mut(),
            names: names.clone(),
            ..Compiler::default()
        };
        compiler.run(parameters, body)
    };
    let result = match attempt(false) {
        Err(Problem::OutOfSlots) => attempt(true),
        result => result,
    };
    let (ops, names) = result.map_err(|problem| Block::error(name, problem))?;
    Ok(Block {
        name,
        ops,
        scope: scope.map(Arc::new),
        names,
    })
}

/// New variables, and the names of the first few.
type Fresh<'a> = (&'a [Var], &'static [&'static str]);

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
    /// Starts a branch of a disjunction in traced code.
    Rule(Rule),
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
    /// Present if the code is traced.
    names: Option<Names>,
    /// Whether it is the body of a relation, rather than a query or a delayed goal.
    is_relation: bool,
    /// How many of the first variables are parameters.
    parameters: usize,
    /// The rule that has begun, and whose note comes after its leading tests.
    rule: Option<Rule>,
}

impl<'a> Compiler<'a> {
    fn run(
        mut self,
        parameters: Fresh,
        body: &'a Goal,
    ) -> Result<(Vec<Op>, Option<Names>), Problem> {
        self.bind(parameters)?;
        self.parameters = parameters.0.len();
        self.rule = self.names.as_ref().map(|_| Rule::new(body, None));
        self.usage.filled = self.slots_in_scope();
        if self.uses_row {
            self.ops.push(Op::Row {
                parameters: self.parameters as u32,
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
                Job::Rule(rule) => self.rule = Some(rule),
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
        Ok((self.ops, self.names))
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
        if self.names.is_some() {
            self.note_before(goal, is_last)?;
        }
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
            Form::All | Form::Any { .. } => return self.sequence((&[], &[]), parts, is_last),
            Form::Fresh(vars, names) => return self.sequence((vars, names), parts, is_last),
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
                    relation: self.names.as_ref().map_or(*relation, |_| relation.traced()),
                    arguments,
                    is_last,
                });
                return Ok(());
            }
            _ => return self.control(goal, is_last),
        };
        self.ops.push(op);
        if is_last { self.finish() } else { Ok(()) }
    }

    fn finish(&mut self) -> Result<(), Problem> {
        self.note_rule()?;
        self.ops.push(Op::Return);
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
        vars: Fresh<'a>,
        goals: &'a [Goal],
        is_last: bool,
    ) -> Result<(), Problem> {
        self.bind(vars)?;
        self.jobs.push(Job::Unbind(vars.0));
        if goals.is_empty() && is_last {
            self.finish()?;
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
        for (index, goal) in goals.iter().enumerate().rev() {
            self.jobs.push(Job::Goal {
                goal,
                is_last: true,
            });
            if self.names.is_some() && goals.len() > 1 {
                let rule = Rule::new(goal, Some((index, goals.len())));
                self.jobs.push(Job::Rule(rule));
            }
            self.jobs.push(Job::Branch { from, before });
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
}
