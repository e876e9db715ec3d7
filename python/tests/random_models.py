"""Small random models, drawn alike for any implementation of `cp_model`."""

from collections.abc import Callable
from random import Random
from types import ModuleType
from typing import Any

Object = Any
Values = tuple[int, ...]


class Draw:
    """One model. It uses only what OR-Tools accepts, so that either module can be given."""

    def __init__(self, module: ModuleType, seed: str) -> None:
        self.module = module
        self.random = Random(seed)
        self.model = module.CpModel()
        self.variables: list[Object] = []
        self.ints = [self.new_int(-3, 4) for _ in range(3)]
        self.bools = [self.new_bool() for _ in range(2)]

    def new_int(self, least: int, most: int) -> Object:
        size = self.random.randint(1, min(4, most - least + 1))
        values = self.random.sample(range(least, most + 1), size)
        if self.random.random() < 0.6:
            first = self.random.randint(least, most - size + 1)
            values = list(range(first, first + size))
        domain = self.module.Domain.from_values(values)
        self.variables.append(self.model.new_int_var_from_domain(domain, f"x{len(self.variables)}"))
        return self.variables[-1]

    def new_bool(self) -> Object:
        self.variables.append(self.model.new_bool_var(f"b{len(self.variables)}"))
        return self.variables[-1]

    def some(self, make: Callable[[], Object], least: int, most: int) -> list[Object]:
        return [make() for _ in range(self.random.randint(least, most))]

    def number(self, least: int = -3, most: int = 4) -> int:
        return self.random.randint(least, most)

    def literal(self, is_new: bool = False) -> Object:
        if self.random.random() < 0.08:
            return self.random.random() < 0.6
        b = self.new_bool() if is_new else self.random.choice(self.bools)
        return ~b if self.random.random() < 0.35 else b

    def affine(self) -> Object:
        x = self.random.choice(self.ints + self.ints + self.bools)
        forms = [x, x, x, x + self.number(), self.number(-2, 2) * x + self.number(), self.number()]
        return self.random.choice(forms)

    def natural(self, least: int = 0) -> Object:
        return (
            self.number(least, 3) if self.random.random() < 0.6 else self.new_int(least, least + 2)
        )

    def linear(self) -> Object:
        return sum(self.some(self.affine, 1, 3), self.literal() * self.number())

    def comparison(self) -> Object:
        a, b = self.linear(), self.random.choice([self.number(), self.affine()])
        return self.random.choice([a == b, a != b, a <= b, a < b, a >= b, a > b])

    def interval(self) -> Object:
        model, start = self.model, self.affine()
        match self.number(0, 4):
            case 0 | 1:
                return model.new_fixed_size_interval_var(start, self.number(0, 3), "")
            case 2:
                size = self.number(0, 3)
                return model.new_optional_fixed_size_interval_var(start, size, self.literal(), "")
            case 3:
                return model.new_interval_var(start, self.natural(), self.new_int(0, 5), "")
        return model.new_optional_interval_var(
            start, self.affine(), self.affine(), self.literal(), ""
        )

    def arcs(self, has_depot: bool) -> list[tuple[int, int, Object]]:
        count = self.number(2, 4)
        nodes = range(count) if has_depot else self.random.sample(range(8), count)
        pairs = [(a, b) for a in nodes for b in nodes if a != b and self.random.random() < 0.75]
        pairs += self.random.sample(pairs, min(len(pairs), self.number(0, 1)))
        pairs += [(a, a) for a in nodes[has_depot:] if self.random.random() < 0.35]
        pairs = self.random.sample(pairs, min(len(pairs), 8)) or [(0, 1)]
        return [(a, b, self.literal(is_new=self.random.random() < 0.85)) for a, b in pairs]

    def guards(self) -> list[Object]:
        return self.some(self.literal, 1, 2)

    def add(self, kind: str) -> Object:
        return KINDS[kind](self, self.model)


def reified(draw: Draw, model: Object) -> Object:
    a, b, flag = draw.linear(), draw.affine(), draw.random.choice(draw.bools)
    pairs = [(a == b, a != b), (a <= b, b < a), (a > b, a <= b), (a < b, a > b), (a == b, a < b)]
    holds, fails = draw.random.choice(pairs)
    model.add(holds).only_enforce_if(flag)
    return model.add(fails).only_enforce_if(~flag)


def table(draw: Draw) -> tuple[list[Object], list[list[int]]]:
    columns = draw.some(draw.affine, 1, 3)
    return columns, draw.some(lambda: [draw.number(-1, 2) for _ in columns], 0, 25)


def automaton(draw: Draw, model: Object) -> Object:
    states = draw.random.sample(range(-2, 9), 3)
    labels = draw.random.choice([range(-1, 3), range(3), [-2, 0, 1, 3]])
    steps = [(a, label, draw.random.choice(states)) for a in states for label in labels]
    steps = draw.random.sample(steps, len(steps) - 2)
    return model.add_automaton(
        draw.some(draw.affine, 1, 3), states[0], states[draw.number(0, 2) :], steps
    )


def inverse(draw: Draw, model: Object) -> Object:
    count = draw.number(1, 2)
    forward, backward = ([draw.new_int(-1, count) for _ in range(count)] for _ in range(2))
    return model.add_inverse(forward, draw.random.choice([backward, backward, forward]))


def cumulative(draw: Draw, model: Object) -> Object:
    intervals = draw.some(draw.interval, 0, 3)
    capacity = draw.random.choice([draw.number(1, 4), draw.affine()])
    return model.add_cumulative(intervals, [draw.natural() for _ in intervals], capacity)


def boxes(draw: Draw, model: Object) -> Object:
    xs = draw.some(draw.interval, 1, 3)
    return model.add_no_overlap_2d(xs, [draw.interval() for _ in xs])


def reservoir(draw: Draw, model: Object) -> Object:
    times, levels = draw.some(draw.affine, 1, 4), (draw.number(-3, 0), draw.number(0, 4))
    changes = [draw.random.choice([draw.number(), draw.number(), draw.affine()]) for _ in times]
    if draw.number(0, 1):
        return model.add_reservoir_constraint(times, changes, *levels)
    actives = [draw.literal() for _ in times]
    return model.add_reservoir_constraint_with_active(times, changes, actives, *levels)


def routes(draw: Draw, model: Object) -> Object:
    arcs = draw.arcs(has_depot=True)
    if draw.number(0, 2) == 0:
        model.add(sum(literal for tail, _, literal in arcs if tail == 0) <= draw.number(0, 2))
    return model.add_multiple_circuit(arcs)


def divisor(draw: Draw) -> Object:
    return draw.random.choice([draw.natural(1), -draw.natural(1), draw.affine()])


KINDS: dict[str, Callable[[Draw, Object], Object]] = {
    "linear": lambda d, m: m.add(d.comparison()),
    "range": lambda d, m: m.add_linear_constraint(d.linear(), d.number(-4, 1), d.number(1, 5)),
    "domain": lambda d, m: m.add_linear_expression_in_domain(
        d.linear(), d.module.Domain.from_values(d.some(d.number, 1, 6))
    ),
    "reified": reified,
    "or": lambda d, m: m.add_bool_or(d.some(d.literal, 0, 3)),
    "and": lambda d, m: m.add_bool_and(d.some(d.literal, 0, 2)),
    "xor": lambda d, m: m.add_bool_xor(d.some(d.literal, 0, 4)),
    "at_most_one": lambda d, m: m.add_at_most_one(d.some(d.literal, 0, 3)),
    "exactly_one": lambda d, m: m.add_exactly_one(d.some(d.literal, 0, 3)),
    "implication": lambda d, m: m.add_implication(d.literal(), d.literal()),
    "min": lambda d, m: m.add_min_equality(d.linear(), d.some(d.linear, 0, 3)),
    "max": lambda d, m: m.add_max_equality(d.affine(), d.some(d.linear, 0, 3)),
    "abs": lambda d, m: m.add_abs_equality(d.affine(), d.linear()),
    "product": lambda d, m: m.add_multiplication_equality(d.affine(), d.some(d.affine, 0, 3)),
    "division": lambda d, m: m.add_division_equality(d.affine(), d.affine(), divisor(d)),
    "modulo": lambda d, m: m.add_modulo_equality(d.affine(), d.affine(), d.natural(1)),
    "element": lambda d, m: m.add_element(
        d.random.choice(d.ints) + d.number(-1, 2), d.some(d.affine, 1, 4), d.affine()
    ),
    "all_different": lambda d, m: m.add_all_different(d.some(d.affine, 0, 4)),
    "inverse": inverse,
    "allowed": lambda d, m: m.add_allowed_assignments(*table(d)),
    "forbidden": lambda d, m: m.add_forbidden_assignments(*table(d)),
    "automaton": automaton,
    "circuit": lambda d, m: m.add_circuit(d.arcs(has_depot=False)),
    "routes": routes,
    "no_overlap": lambda d, m: m.add_no_overlap(d.some(d.interval, 1, 3)),
    "no_overlap_2d": boxes,
    "cumulative": cumulative,
    "reservoir": reservoir,
}


def drawn(module: ModuleType, seed: str, kinds: list[str]) -> Draw:
    draw = Draw(module, seed)
    for kind in kinds:
        draw.add(kind)
    return draw


def listed(draw: Draw, presolves: bool = False) -> tuple[str, list[Values]]:
    found = []

    def keep(callback: Object) -> None:
        found.append(tuple(map(callback.value, draw.variables)))

    base = draw.module.CpSolverSolutionCallback
    solver = draw.module.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = presolves
    status = solver.solve(draw.model, type("Keep", (base,), {"on_solution_callback": keep})())
    return status.name, sorted(found)
