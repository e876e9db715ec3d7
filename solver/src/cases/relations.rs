//! The linear relations among wide variables that constraints leave a choice of.

use ozspace_propagators::{Condition, Constraint, Family, Lex, Linear, Rectangle, Relation, Task};
use ozspace_spaces::{Domains, IntVar, Lit, Network};

/// One of the options holds in every solution, unless one of the excuses does.
struct Choice {
    options: Vec<Linear>,
    excuses: Vec<Lit>,
}

pub struct Relations<'a> {
    domains: &'a Domains,
    wide: u64,
    choices: Vec<Choice>,
    /// How many more options there may be.
    room: usize,
    /// Whether the model has a Boolean of its own for some such relation.
    has_own: bool,
}

/// `None` if there are none, or more than there is room for.
pub fn among<'a>(
    constraints: &[Constraint],
    domains: &'a Domains,
    wide: u64,
    room: usize,
) -> Option<Relations<'a>> {
    let mut relations = Relations {
        domains,
        wide,
        choices: Vec::new(),
        room,
        has_own: false,
    };
    constraints
        .iter()
        .try_for_each(|constraint| relations.read(constraint))?;
    (relations.has_own || !relations.choices.is_empty()).then_some(relations)
}

/// `x + gap <= y`
fn precedes(x: IntVar, gap: IntVar, y: IntVar) -> Linear {
    Linear::new([(1, x), (1, gap), (-1, y)], Relation::AtMost, 0)
}

fn at_most(x: IntVar, y: IntVar) -> Linear {
    precedes(x, IntVar::ZERO, y)
}

fn less(x: IntVar, y: IntVar) -> Linear {
    precedes(x, IntVar::constant(1), y)
}

impl Relations<'_> {
    /// Returns a new Boolean for each option.
    pub fn post(self, network: &mut Network) -> Vec<IntVar> {
        let mut booleans = Vec::new();
        for Choice {
            options,
            mut excuses,
        } in self.choices
        {
            for option in options {
                let is_taken = network.new_var(0, 1);
                option.when(Condition::If(is_taken.lit())).post(network);
                excuses.push(is_taken.lit());
                booleans.push(is_taken);
            }
            network.post_clause(excuses);
        }
        booleans
    }

    fn is_wide(&self, x: IntVar) -> bool {
        self.domains.size(x) > self.wide
    }

    fn add(&mut self, options: Vec<Linear>, excuses: impl Into<Vec<Lit>>) -> Option<()> {
        self.room = self.room.checked_sub(options.len())?;
        let excuses = excuses.into();
        self.choices.push(Choice { options, excuses });
        Some(())
    }

    fn read(&mut self, constraint: &Constraint) -> Option<()> {
        match constraint {
            Constraint::Linear(linear) => self.linear(linear),
            Constraint::AllDifferent(all) => self.pairs(
                &all.xs,
                |&x| x,
                |this, &x, &y| this.add(vec![less(x, y), less(y, x)], []),
            ),
            Constraint::Disjunctive(machine) => {
                self.pairs(&machine.tasks, |task| task.start, Relations::apart)
            }
            Constraint::Cumulative(resource) => {
                self.pairs(
                    &resource.tasks,
                    |task| task.start,
                    |this, a, b| {
                        let demands = [a, b].map(|task| i128::from(this.domains.min(task.demand)));
                        let capacity = this.domains.max(resource.capacity);
                        match demands[0] + demands[1] > capacity.into()
                            && this.domains.is_bounded(resource.capacity)
                        {
                            true => this.apart(a, b),
                            // They may overlap, but the pair still counts, so that many are not looked at.
                            false => this.room.checked_sub(1).map(|room| this.room = room),
                        }
                    },
                )
            }
            Constraint::NoOverlap(plane) => {
                let wider = |r: &Rectangle| if self.is_wide(r.x) { r.x } else { r.y };
                let rectangles = Vec::from_iter(plane.rectangles.iter().map(|r| (wider(r), r)));
                self.pairs(&rectangles, |r| r.0, |this, a, b| this.beside(a.1, b.1))
            }
            Constraint::Lex(lex) => self.lexicographic(lex),
            Constraint::Maximum(max) if self.is_wide(max.result) => {
                self.add(max.xs.iter().map(|&x| at_most(max.result, x)).collect(), [])
            }
            Constraint::Minimum(min) if self.is_wide(min.result) => {
                self.add(min.xs.iter().map(|&x| at_most(x, min.result)).collect(), [])
            }
            Constraint::Absolute(abs) if self.is_wide(abs.x) => self.add(
                vec![at_most(abs.result, abs.x), at_most(abs.result, -abs.x)],
                [],
            ),
            Constraint::Element(element) => {
                self.has_own |= self.is_wide(element.result);
                Some(())
            }
            _ => Some(()),
        }
    }

    /// Visits the pairs of items whose places are wide.
    fn pairs<T>(
        &mut self,
        items: &[T],
        place: impl Fn(&T) -> IntVar,
        mut visit: impl FnMut(&mut Self, &T, &T) -> Option<()>,
    ) -> Option<()> {
        let wide = Vec::from_iter(items.iter().filter(|item| self.is_wide(place(item))));
        (0..wide.len()).try_for_each(|i| wide[..i].iter().try_for_each(|a| visit(self, a, wide[i])))
    }

    fn linear(&mut self, linear: &Linear) -> Option<()> {
        if linear
            .terms
            .iter()
            .filter(|term| self.is_wide(term.1))
            .count()
            < 2
        {
            return Some(());
        }
        self.has_own |= linear.condition != Condition::Always;
        let differs = match (linear.relation, linear.condition.guards()) {
            (Relation::Differs, (enforcing, _)) => enforcing,
            (Relation::Equals, (_, denying)) => denying,
            (Relation::AtMost, _) => Lit::FALSE,
        };
        let beyond = |sign: i64| {
            let terms = linear
                .terms
                .iter()
                .map(|&(factor, x)| (factor, if sign > 0 { x } else { -x }));
            let constant = linear.constant.checked_mul(sign)?.checked_sub(1)?;
            Some(Linear::new(terms, Relation::AtMost, constant))
        };
        match beyond(1).zip(beyond(-1)) {
            Some((below, above)) if !self.domains.is_false(differs) => {
                self.add(vec![below, above], [!differs])
            }
            _ => Some(()),
        }
    }

    fn apart(&mut self, a: &Task, b: &Task) -> Option<()> {
        let options = [(a, b), (b, a)].map(|(a, b)| precedes(a.start, a.duration, b.start));
        let excuses = [a, b].map(|task| [!task.present, task.duration.at_most(0)]);
        self.add(options.into(), excuses.as_flattened())
    }

    fn beside(&mut self, a: &Rectangle, b: &Rectangle) -> Option<()> {
        let options = [(a, b), (b, a)]
            .map(|(a, b)| [precedes(a.x, a.width, b.x), precedes(a.y, a.height, b.y)]);
        let excuses = [a.width, a.height, b.width, b.height].map(|extent| extent.at_most(0));
        self.add(options.concat(), excuses)
    }

    /// At each place, the first is no greater unless it was less before.
    fn lexicographic(&mut self, lex: &Lex) -> Option<()> {
        if !lex.xs.iter().any(|&x| self.is_wide(x)) {
            return Some(());
        }
        let (excuse, mut before) = (!lex.condition.guards().0, Vec::new());
        for (&x, &y) in lex.xs.iter().zip(&lex.ys) {
            self.add([&before[..], &[at_most(x, y)]].concat(), [excuse])?;
            before.push(less(x, y));
        }
        match lex.is_strict && lex.xs.len() == lex.ys.len() {
            true => self.add(before, [excuse]),
            false => Some(()),
        }
    }
}
