"""The solutions of random models are those that OR-Tools lists. OZSPACE_MODELS asks for more."""

import os
from collections.abc import Iterator
from contextlib import closing
from itertools import accumulate, pairwise, permutations
from random import Random

import pytest

from oracle import CpSat, enforced, plain
from ozspace import cp_model
from random_models import KINDS, Draw, Object, Values, drawn, listed

MODELS = int(os.environ.get("OZSPACE_MODELS", "20"))
MOST_SOLUTIONS = 2000


@pytest.fixture(scope="module")
def cp_sat() -> Iterator[CpSat]:
    with closing(CpSat()) as oracle:
        yield oracle


def is_small(draw: Draw) -> bool:
    return bool(draw.model.validate()) or cp_model.CpSolver().count(draw.model) <= MOST_SOLUTIONS


@pytest.mark.parametrize("kind", KINDS)
def test_each_constraint_has_the_solutions_of_cp_sat(kind: str, cp_sat: CpSat) -> None:
    solvable = 0
    for seed in (f"{kind} {number}" for number in range(MODELS)):
        draw = drawn(cp_model, seed, [kind])
        if is_small(draw):
            status, found = listed(draw)
            assert cp_sat.confirms((status, found), plain, seed, [kind]), seed
            if status != "MODEL_INVALID":
                assert cp_model.CpSolver().count(draw.model) == len(found), seed
            solvable += bool(found)
    assert solvable > 0


@pytest.mark.parametrize("kind", KINDS)
def test_an_enforced_constraint_holds_wherever_its_literals_do(kind: str, cp_sat: CpSat) -> None:
    for seed in (f"enforced {kind} {number}" for number in range(MODELS)):
        draw = Draw(cp_model, seed)
        draw.add(kind).only_enforce_if(draw.guards())
        if not draw.model.validate() and is_small(draw):
            assert cp_sat.confirms(listed(draw)[1], enforced, seed, kind), seed


def mixtures(purpose: str) -> Iterator[tuple[str, list[str], Draw]]:
    for seed in (f"{purpose} {number}" for number in range(10 * MODELS)):
        kinds = Random(seed).sample(sorted(KINDS), 2)
        draw = drawn(cp_model, seed, kinds)
        if not draw.model.validate() and is_small(draw):
            yield seed, kinds, draw


def test_the_optimum_is_the_best_of_all_solutions(cp_sat: CpSat) -> None:
    optimised = 0
    for seed, kinds, draw in mixtures("optimum"):
        _, found = listing = listed(draw)
        assert cp_sat.confirms(listing, plain, seed, kinds), seed
        scale = draw.random.choice([1, 1, 6, 0.1, 0.25, 1 / 3, 1e-9, 1234.567])
        weights = [draw.number(-9, 9) * scale for _ in draw.variables]
        offset, maximises = draw.number() * scale, draw.number(0, 1)
        objective = cp_model.LinearExpr.weighted_sum(draw.variables, weights) + offset
        (draw.model.maximize if maximises else draw.model.minimize)(objective)
        for x in draw.variables[: draw.number(0, 3)]:
            draw.model.add_hint(x, draw.number())
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = draw.number(1, 2)
        solver.parameters.search_branching = cp_model.SatParameters.SearchBranching(
            draw.number(0, 1)
        )
        assert solver.solve(draw.model) == (cp_model.OPTIMAL if found else cp_model.INFEASIBLE), (
            seed
        )
        if found:
            costs = [sum(w * v for w, v in zip(weights, row, strict=True)) for row in found]
            best = pytest.approx((max if maximises else min)(costs) + offset, abs=1e-9 * scale)
            assert solver.objective_value == solver.best_objective_bound == best, seed
            assert tuple(map(solver.value, draw.variables)) in found, seed
            optimised += 1
    assert optimised > MODELS


def test_a_core_of_assumptions_is_infeasible_and_minimal() -> None:
    cores = 0
    for seed, _, draw in mixtures("core"):
        found, solver = listed(draw)[1], cp_model.CpSolver()
        booleans = [x for x in draw.variables if x.is_boolean]
        assumed = [draw.random.choice([b, ~b]) for b in booleans]
        draw.model.add_assumptions(assumed)
        places = {x.index: place for place, x in enumerate(draw.variables)}

        def allows(indices: list[int], rows: list[Values] = found, at: Object = places) -> bool:
            return any(all(row[at[max(i, ~i)]] == (i >= 0) for i in indices) for row in rows)

        is_feasible = solver.solve(draw.model) == cp_model.OPTIMAL
        assert is_feasible == allows([literal.index for literal in assumed]), seed
        core = solver.sufficient_assumptions_for_infeasibility()
        assert allows(core) == is_feasible, seed
        assert all(allows([other for other in core if other != index]) for index in core), seed
        cores += bool(core)
    assert cores > MODELS


def test_an_explanation_is_a_minimal_conflict() -> None:
    explained = 0
    for seed in (f"explanation {number}" for number in range(5 * MODELS)):
        kinds = Random(seed).sample(sorted(KINDS.keys() - {"reified", "routes"}), 4)

        def model_with(kept: set[str], seed: str = seed, kinds: list[str] = kinds) -> Object:
            draw = Draw(cp_model, seed)
            for kind in kinds:
                draw.add(kind).with_name(kind).only_enforce_if(kind in kept)
            return draw.model

        solver, whole = cp_model.CpSolver(), model_with(set(kinds))
        if whole.validate():
            continue
        causes = solver.explain(whole)
        assert bool(causes) == (solver.solve(whole) == cp_model.INFEASIBLE), seed
        names = {cause.name for cause in causes if cause.kind != "interval"}
        assert not causes or solver.solve(model_with(names)) == cp_model.INFEASIBLE, seed
        if not {"no_overlap", "no_overlap_2d", "cumulative"} & set(kinds):
            assert all(solver.solve(model_with(names - {n})) == cp_model.OPTIMAL for n in names), (
                seed
            )
        explained += bool(causes)
    assert explained > MODELS


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("stops", [3, 4, 5])
@pytest.mark.parametrize("rule", ["away", "different", "taken", "away from another", "none"])
def test_a_walk_is_taken_for_a_circuit_only_if_it_is_one(first: int, stops: int, rule: str) -> None:
    model, nodes = cp_model.CpModel(), range(first, first + 5)
    following = [model.new_int_var(nodes[0], nodes[-1], "") for _ in nodes]
    walk = [model.new_int_var(nodes[0], nodes[-1], "") for _ in range(stops)]
    model.add_all_different(following)
    model.add(walk[0] == following[0])
    for here, there in pairwise(walk):
        model.add_element(here - first, following, there)
    avoided = {"away": nodes[0], "away from another": nodes[1]}.get(rule, -1)
    for stop in walk:
        model.add(stop != avoided)
    if rule == "different":
        model.add_all_different(walk)
    elif rule == "taken":
        home, avoided = model.new_int_var(0, 9, ""), nodes[0]
        model.add(home == avoided)
        model.add_all_different([*walk, home])

    def is_allowed(order: Values) -> bool:
        seen = list(accumulate(walk[1:], lambda at, _: order[at - first], initial=order[0]))
        return avoided not in seen and (
            rule not in ("different", "taken") or len(set(seen)) == stops
        )

    assert cp_model.CpSolver().count(model) == sum(map(is_allowed, permutations(nodes)))
