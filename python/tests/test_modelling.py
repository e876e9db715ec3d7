"""Expressions, domains and models, and the errors for their misuse."""

import copy
import itertools
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy
import pandas
import pytest
from ortools.sat.python import cp_model as reference

from ozspace import cp_model
from ozspace.cp_model import CpModel, CpSolver, Domain, LinearExpr


def rows(model: CpModel, *expressions: cp_model.LinearExprT) -> list[tuple[int, ...]]:
    return sorted(tuple(map(found.value, expressions)) for found in CpSolver().solutions(model))


def public(thing: object) -> set[str]:
    return {name for name in dir(thing) if not name.startswith("_")}


def members(module: Any) -> list[object]:  # noqa: ANN401
    model = module.CpModel()
    b = model.new_bool_var("b")
    interval = model.new_fixed_size_interval_var(b, 1, "i")
    others = [module.CpSolver(), module.CpSolverSolutionCallback(), module.SatParameters()]
    return [model, b, ~b, b + 1, b <= 1, model.add(b == 1), interval, module.Domain(0, 1), *others]


def test_every_public_member_of_or_tools_is_there() -> None:
    # These serve OR-Tools' own layer of Python, or show the inside of its expressions.
    inner = {
        *("get_or_make_boolean_index", "get_or_make_index_from_constant", "is_boolean_value"),
        *("get_or_make_variable_index", "rebuild_constant_map", "coefficient", "expression"),
        *("offset", "SolutionBooleanValue", "SolutionIntegerValue"),
    }
    inner |= {name.title().replace("_", "") for name in inner}
    for ours, theirs in zip(members(cp_model), members(reference), strict=True):
        absent = public(theirs) - public(ours) - inner
        assert not {name for name in absent if not hasattr(ours, name)}, type(theirs)
    constants = {name for name in public(reference) if name.isupper()}
    assert {name: int(getattr(cp_model, name)) for name in constants} == {
        name: int(getattr(reference, name)) for name in constants
    }


def test_the_older_spelling_works() -> None:
    model = CpModel()
    x, b = model.NewIntVar(0, 5, "x"), model.NewBoolVar("b")
    model.Add(LinearExpr.ScalProd([x, b], [2, 3]) <= 8).OnlyEnforceIf(b.Not().Not())
    model.Maximize(LinearExpr.Sum([x, LinearExpr.Term(b, 4)]))
    solver = CpSolver()
    assert solver.StatusName(solver.Solve(model)) == "OPTIMAL"
    assert (solver.Value(x), solver.BooleanValue(b), solver.ObjectiveValue()) == (2, True, 6)
    assert (x.Name(), b.Index(), b.Not().Index()) == ("x", 1, -2)


def test_partial_sums_stay_as_they_were() -> None:
    model = CpModel()
    xs = [model.new_int_var(2**i, 2**i, "") for i in range(5)]
    prefixes = list(itertools.accumulate(xs, lambda total, x: total + x, initial=xs[0] * 0))
    forks = [prefix + xs[0] for prefix in prefixes] + [prefix - prefix for prefix in prefixes]
    assert rows(model, *prefixes, *forks) == [(0, 1, 3, 7, 15, 31, 1, 2, 4, 8, 16, 32, *[0] * 6)]


def test_long_and_shared_expressions_take_no_stack_and_little_room() -> None:
    model = CpModel()
    x = model.new_int_var(1, 1, "x")
    long: LinearExpr = x
    for _ in range(200_000):
        long = x + long
    doubled: LinearExpr = x
    for _ in range(60):
        doubled = doubled + doubled
    assert rows(model, long, doubled) == [(200_001, 2**60)]


def test_expressions_print_and_serve_as_keys() -> None:
    model = CpModel()
    x, b = model.new_int_var_from_domain(Domain.from_values([1, 2, 5]), "x"), model.new_bool_var("")
    assert [str(e) for e in (2 * x - b + 3, -x, ~b, x - 1 <= 2 * b)] == [
        *("2 * x - b1 + 3", "-x", "not(b1)", "x - 2 * b1 - 1 <= 0")
    ]
    assert repr(x) == "x(1..2, 5)"
    names: dict[object, str] = {0: "zero", x: "x", b: "b", ~b: "not b"}
    assert (names[model.get_int_var_from_proto_index(0)], names[~b]) == ("x", "not b")
    assert [b, x].index(x) == 1


def test_numbers_of_any_type_are_taken() -> None:
    model = CpModel()
    xs = numpy.array([model.new_int_var(numpy.int32(0), numpy.uint8(3), "") for _ in range(2)])
    model.add(numpy.array([2, 3]) @ xs == numpy.int64(9))
    model.add(numpy.float64(1) <= xs[0] * numpy.True_)
    model.add(numpy.int64(1) == 1)
    model.add_allowed_assignments(xs, numpy.array([[3, 1], [0, 3]]))
    model.add_all_different(xs[0] + numpy.arange(2))
    model.minimize(Fraction(1, 2) * xs[0])
    assert rows(model, *xs) == [(3, 1)]


def test_series_keep_their_index() -> None:
    model, index = CpModel(), pandas.Index(["a", "b"])
    sizes = pandas.Series([2, 3], index)
    starts = model.new_int_var_series("start", index, pandas.Series([1, 0], index), 9)
    taken = model.new_bool_var_series("taken", index)
    model.add_no_overlap(
        model.new_optional_fixed_size_interval_var_series("task", index, starts, sizes, taken)
    )
    model.add_bool_and(taken)
    model.minimize(starts @ sizes)
    solver = CpSolver()
    assert solver.solve(model) == cp_model.OPTIMAL
    assert solver.values(starts).to_dict() == {"a": 3, "b": 0}
    assert solver.boolean_values(taken).tolist() == [True, True]
    assert solver.values(list(starts))[starts["a"]] == 3
    assert starts["b"].name == "start[b]"
    with pytest.raises(ValueError, match="another index"):
        model.new_int_var_series("x", index, pandas.Series([0, 0]), 9)


def test_domains_are_sets() -> None:
    sets = [
        set(values) for size in range(4) for values in itertools.combinations(range(-2, 3), size)
    ]
    for a, b in itertools.product(sets, sets):
        x, y = Domain.from_values(a), Domain.from_values(b)
        assert x.union_with(y) == Domain.from_values(a | b)
        assert x.intersection_with(y.complement()) == Domain.from_values(a - b)
        assert x.addition_with(y.negation()) == Domain.from_values(p - q for p in a for q in b)
        assert (x.is_included_in(y), x.overlaps_with(y), x.size()) == (a <= b, bool(a & b), len(a))
        assert {value for value in range(-3, 4) if x.contains(value)} == a
    assert str(Domain.from_flat_intervals([4, 5, 1, 1, 3, 3])) == "[1][3,5]"
    assert Domain(1, 0).complement() == Domain.all_values()


@pytest.mark.parametrize("duplicate", [CpModel.clone, copy.copy, copy.deepcopy])
def test_a_clone_is_independent(duplicate: Callable[[CpModel], CpModel]) -> None:
    model = CpModel()
    x = model.new_int_var(0, 3, "x")
    interval = model.new_fixed_size_interval_var(x, 1, "i")
    clone = duplicate(model)
    later = model.new_bool_var("later")
    clone.add_no_overlap([interval, clone.new_fixed_size_interval_var(1, 1, "j")])
    clone.get_int_var_from_proto_index(x.index).with_domain(Domain(1, 4))
    clone.new_constant(7)
    assert rows(clone, x) == [(2,), (3,), (4,)]
    assert len(rows(model, x)) == 8
    with pytest.raises(ValueError, match="`later` belongs to another model"):
        clone.add(later == 1)


MISUSES: list[tuple[str, type[Exception], str]] = [
    ("m.add(x + alien == 1)", ValueError, "`alien` belongs to another model"),
    ("m.add(x == 1).only_enforce_if(~alien)", ValueError, "another model"),
    ("m.minimize(alien)", ValueError, "another model"),
    (
        "m.add_no_overlap([other.new_interval_var(0, 1, 1, 'i')])",
        ValueError,
        "`i` belongs to another",
    ),
    ("m.add(1 <= x <= 3)", NotImplementedError, "`x >= 1` has no truth value"),
    ("max(x, b)", NotImplementedError, "no truth value"),
    ("not b", NotImplementedError, "`b` has no truth value"),
    ("m.add(b)", TypeError, "b == 1"),
    ("m.add(x == None)", TypeError, "not NoneType"),
    ("m.add(x == '1')", TypeError, "not str"),
    ("m.add(x <= 2.5)", TypeError, "not 2.5"),
    ("m.add(0.5 * x <= 2)", TypeError, "not 0.5"),
    ("m.add(x <= float('nan'))", TypeError, "not NaN"),
    ("x * b", TypeError, "add_multiplication_equality"),
    ("x // 2", NotImplementedError, "add_division_equality"),
    ("~x", TypeError, "`x` is not Boolean"),
    ("m.add_bool_or([x])", TypeError, "`x` is not a Boolean"),
    ("m.add(x == 1).only_enforce_if(x == 2)", TypeError, "not BoundedLinearExpression"),
    ("x * 2**62 * 2", OverflowError, "64 bits"),
    ("m.new_int_var(0, 2**64, '')", OverflowError, "64 bits"),
    ("m.add_allowed_assignments([x], [[1], [1, 2]])", ValueError, "tuple 1 has 2 values"),
    ("m.add_circuit([(0, 1)])", ValueError, "tail, head, literal"),
    ("m.add_cumulative([], [1], 1)", ValueError, "0 intervals but 1 demands"),
    ("m.add_element(2, [1], x)", IndexError, "out of range"),
    ("m.get_int_var_from_proto_index(-1)", ValueError, "no variable -1"),
    ("m.Proto()", NotImplementedError, "CpModel.Proto is not supported"),
    ("x.proto.domain", NotImplementedError, "IntVar.proto is not supported"),
    ("m.export_to_file('model.pb')", NotImplementedError, "export_to_file"),
    ("cp_model.CpModelProto", NotImplementedError, "CpModelProto"),
    ("cp_model.CpSolver().value(x)", RuntimeError, "has not been called"),
    ("cp_model.CpSolver().solve(None)", TypeError, "not NoneType"),
]


def run(code: str) -> CpModel:
    model, other = CpModel(), CpModel()
    x, b, alien = model.new_int_var(0, 5, "x"), model.new_bool_var("b"), other.new_bool_var("alien")
    exec(code, {"cp_model": cp_model, "m": model, "other": other, "x": x, "b": b, "alien": alien})
    return model


@pytest.mark.parametrize(("code", "error", "message"), MISUSES)
def test_a_misuse_is_named(code: str, error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message):
        run(code)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("m.new_int_var(3, 1, 'y')", "variable y: its domain is empty"),
        ("m.new_int_var(0, cp_model.INT_MAX, 'y')", "variable y: possible integer overflow"),
        ("m.add(2**61 * x <= 1)", "linear at <string>:1: possible integer overflow"),
        ("m.add_multiplication_equality(x, [x] * 30).with_name('power')", "power: possible"),
        ("m.add_division_equality(x, 1, x - 2)", "the divisor can be 0"),
        ("m.add_modulo_equality(x, 1, b)", "the modulus must be positive"),
        ("m.new_interval_var(0, x - 1, x, 'i')", "i: the size of an interval can be negative"),
        (
            "m.add_cumulative([m.new_interval_var(0, 1, 1, '')], [-1], 1)",
            "a demand can be negative",
        ),
        ("m.add_automaton([x], 0, [0], [(0, 1, 0), (0, 1, 2)])", "two transitions on one label"),
        ("m.add_circuit([(1, 1, b), (1, 1, b)])", "node 1 has two arcs to itself"),
        ("m.add_multiple_circuit([(0, 2, b)])", "numbered from 0"),
        ("m.add_reservoir_constraint([x], [1], 1, 2)", "must include 0"),
        ("m.add_bool_or([b]); b.with_domain(x.domain)", "variable b is not Boolean"),
        ("m.add_hint(x, 1); m.add_hint(x, 1)", "variable x has two hints"),
        ("m.minimize(float('inf') * x)", "the objective: a number is infinite"),
    ],
)
def test_an_invalid_model_says_why(code: str, message: str) -> None:
    model, solver = run(code), CpSolver()
    assert message in model.validate()
    assert solver.solve(model) == cp_model.MODEL_INVALID
    assert solver.solution_info() == model.validate()
    with pytest.raises(ValueError, match=message):
        solver.count(model)


@pytest.mark.parametrize(
    ("code", "solutions"),
    [
        ("m.add_linear_constraint(x + 5, cp_model.INT_MIN, cp_model.INT_MAX)", 12),
        ("m.add(x - 2**62 < cp_model.INT_MIN)", 0),
        ("m.add(cp_model.INT_MAX - x != cp_model.INT_MAX)", 10),
        ("m.add_linear_constraint(x, 3, 2).only_enforce_if(b)", 6),
        ("m.add_linear_constraint(1, 3, 2)", 0),
        ("m.add_element(-1, [1, 2], x)", 2),
        ("m.add_bool_and(~False, b)", 6),
        ("m.add_map_domain(x, [b, False], 2)", 5),
        ("m.add_forbidden_assignments([x], [[cp_model.INT_MIN], [cp_model.INT_MAX], [1]])", 10),
        ("m.add_allowed_assignments([x + 2**40], [[cp_model.INT_MIN], [2**40]])", 2),
        ("m.add_automaton([x], 2**62, [0], [(2**62, cp_model.INT_MIN, 0), (2**62, 3, 0)])", 2),
        ("m.add_automaton([x], 0, [0], [(0, cp_model.INT_MAX, 0)]).only_enforce_if(b)", 6),
        ("m.add_circuit([(2**62, -5, b), (-5, 2**62, True)])", 6),
        ("m.add_reservoir_constraint([x, 2], [1, -1], 0, cp_model.INT_MAX)", 6),
        ("m.add_reservoir_constraint([x, 2], [1, -1], cp_model.INT_MIN, 0)", 8),
        ("m.add_division_equality(2**58, 2**59, x + b - 3)", 2),
        ("m.add_max_equality(2**61 + x, [2**61, b])", 2),
    ],
)
def test_extreme_arguments_have_their_plain_meaning(code: str, solutions: int) -> None:
    assert CpSolver().count(run(code)) == solutions
