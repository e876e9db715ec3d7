"""The constraints on expressions and literals."""

from __future__ import annotations

from collections.abc import Iterable
from operator import index as whole

from .._domain import Domain, ranges_of
from .._expressions import ArcT, IntegralT, LinearExprT, LiteralT, spread
from .._native import BoundedLinearExpression, LinearExpr
from .variables import Constraint, VariableMethods

Literals = LiteralT | Iterable[LiteralT]
Expressions = LinearExprT | Iterable[LinearExprT]
Rows = Iterable[Iterable[IntegralT]]


class ConstraintMethods(VariableMethods):
    def add(self, ct: BoundedLinearExpression | bool) -> Constraint:
        """Requires a comparison of linear expressions, such as `x + 2 * y <= 7`."""
        if type(ct) is BoundedLinearExpression:
            return self._added("linear", self._store.add_comparison(ct))
        # A comparison without variables is a truth value, perhaps one of NumPy's.
        if isinstance(ct, bool) or type(ct).__name__ in ("bool", "bool_"):
            return self._logic("bool_or", (bool(ct),))
        advice = (
            "write `b == 1` for a literal" if isinstance(ct, LinearExpr) else "such as `x <= y`"
        )
        raise TypeError(f"add takes a comparison, not {type(ct).__name__}: {advice}")

    def add_linear_constraint(
        self, linear_expr: LinearExprT, lb: IntegralT, ub: IntegralT
    ) -> Constraint:
        """Requires `lb <= linear_expr <= ub`."""
        return self._added("linear", self._store.add_linear(linear_expr, [(lb, ub)]))

    def add_linear_expression_in_domain(
        self, linear_expr: LinearExprT, domain: Domain
    ) -> Constraint:
        """Requires the expression to have a value of the domain."""
        return self._added("linear", self._store.add_linear(linear_expr, ranges_of(domain)))

    def _logic(self, kind: str, literals: tuple[Literals, ...]) -> Constraint:
        return self._added(kind, self._store.add_logic(kind, spread(literals)))

    def add_bool_or(self, *literals: Literals) -> Constraint:
        """Requires at least one of the literals."""
        return self._logic("bool_or", literals)

    def add_bool_and(self, *literals: Literals) -> Constraint:
        """Requires all the literals."""
        return self._logic("bool_and", literals)

    def add_bool_xor(self, *literals: Literals) -> Constraint:
        """Requires an odd number of the literals."""
        return self._logic("bool_xor", literals)

    def add_at_most_one(self, *literals: Literals) -> Constraint:
        """Allows at most one of the literals."""
        return self._logic("at_most_one", literals)

    def add_exactly_one(self, *literals: Literals) -> Constraint:
        """Requires exactly one of the literals."""
        return self._logic("exactly_one", literals)

    add_at_least_one = add_bool_or

    def add_implication(self, a: LiteralT, b: LiteralT) -> Constraint:
        """Requires `b` if `a` holds."""
        return self._added("implication", self._store.add_implication(a, b))

    def add_map_domain(
        self, var: LinearExpr, bool_var_array: Iterable[LiteralT], offset: IntegralT = 0
    ) -> None:
        """Has `bool_var_array[i]` hold exactly if `var == i + offset`."""
        for value, literal in enumerate(map(self._literal, bool_var_array), whole(offset)):
            self.add(var == value).only_enforce_if(literal)
            self.add(var != value).only_enforce_if(~literal)

    def _function(
        self, kind: str, target: LinearExprT, arguments: Iterable[LinearExprT]
    ) -> Constraint:
        return self._added(kind, self._store.add_function(kind, target, arguments))

    def add_min_equality(self, target: LinearExprT, *expressions: Expressions) -> Constraint:
        """Requires `target == min(expressions)`."""
        return self._function("min", target, spread(expressions))

    def add_max_equality(self, target: LinearExprT, *expressions: Expressions) -> Constraint:
        """Requires `target == max(expressions)`."""
        return self._function("max", target, spread(expressions))

    def add_abs_equality(self, target: LinearExprT, expr: LinearExprT) -> Constraint:
        """Requires `target == abs(expr)`."""
        return self._function("abs", target, (expr,))

    def add_multiplication_equality(
        self, target: LinearExprT, *expressions: Expressions
    ) -> Constraint:
        """Requires `target` to be the product of the expressions."""
        return self._function("multiplication", target, spread(expressions))

    def add_division_equality(
        self, target: LinearExprT, num: LinearExprT, denom: LinearExprT
    ) -> Constraint:
        """Requires `target == num / denom`, rounded towards 0. `denom` must lack the value 0."""
        return self._function("division", target, (num, denom))

    def add_modulo_equality(
        self, target: LinearExprT, expr: LinearExprT, mod: LinearExprT
    ) -> Constraint:
        """Requires `target` to be the remainder of `expr / mod`, which has the sign of `expr`.

        `mod` must have only positive values.
        """
        return self._function("modulo", target, (expr, mod))

    def add_element(
        self, index: LinearExprT, expressions: Iterable[LinearExprT], target: LinearExprT
    ) -> Constraint:
        """Requires `expressions[index] == target`. Only a constant index can be negative."""
        items = list(expressions)
        if not items:
            raise ValueError("an element constraint needs at least one expression")
        if not isinstance(index, LinearExpr):
            index, items = 0, [items[index]]
        return self._function("element", target, (index, *items))

    def add_all_different(self, *expressions: Expressions) -> Constraint:
        """Requires that no two of the expressions are equal."""
        return self._added("all_different", self._store.add_all_different(spread(expressions)))

    def add_inverse(
        self, variables: Iterable[LinearExprT], inverse_variables: Iterable[LinearExprT]
    ) -> Constraint:
        """Requires two permutations: `variables[i] == j` exactly if `inverse_variables[j] == i`."""
        return self._added("inverse", self._store.add_inverse(variables, inverse_variables))

    def add_allowed_assignments(
        self, expressions: Iterable[LinearExprT], tuples_list: Rows
    ) -> Constraint:
        """Requires the values of the expressions to be one of the tuples."""
        index = self._store.add_table(expressions, tuples_list, False)
        return self._added("allowed_assignments", index)

    def add_forbidden_assignments(
        self, expressions: Iterable[LinearExprT], tuples_list: Rows
    ) -> Constraint:
        """Requires the values of the expressions to be none of the tuples."""
        index = self._store.add_table(expressions, tuples_list, True)
        return self._added("forbidden_assignments", index)

    def add_automaton(
        self,
        transition_expressions: Iterable[LinearExprT],
        starting_state: IntegralT,
        final_states: Iterable[IntegralT],
        transition_triples: Rows,
    ) -> Constraint:
        """Requires a deterministic automaton to accept the values of the expressions, in order.

        Each transition is `(state, label, next state)`.
        """
        index = self._store.add_automaton(
            transition_expressions, starting_state, final_states, transition_triples
        )
        return self._added("automaton", index)

    def add_circuit(self, arcs: Iterable[ArcT]) -> Constraint:
        """Requires the arcs `(tail, head, literal)` that hold to form one circuit.

        It visits every node, except those whose arc to themselves holds.
        """
        return self._added("circuit", self._store.add_circuit(arcs, False))

    def add_multiple_circuit(self, arcs: Iterable[ArcT]) -> Constraint:
        """Requires the arcs `(tail, head, literal)` that hold to form routes from node 0 and back.

        They visit every other node once, except those whose arc to themselves holds.
        """
        return self._added("multiple_circuit", self._store.add_circuit(arcs, True))

    def add_reservoir_constraint(
        self,
        times: Iterable[LinearExprT],
        level_changes: Iterable[LinearExprT],
        min_level: IntegralT,
        max_level: IntegralT,
    ) -> Constraint:
        """Keeps a level between two bounds. It starts at 0, and changes at each of the times."""
        times = list(times)
        actives = [True] * len(times)
        return self.add_reservoir_constraint_with_active(
            times, level_changes, actives, min_level, max_level
        )

    def add_reservoir_constraint_with_active(
        self,
        times: Iterable[LinearExprT],
        level_changes: Iterable[LinearExprT],
        actives: Iterable[LiteralT],
        min_level: IntegralT,
        max_level: IntegralT,
    ) -> Constraint:
        """`add_reservoir_constraint`, in which a change happens only if its literal holds."""
        index = self._store.add_reservoir(times, level_changes, actives, (min_level, max_level))
        return self._added("reservoir", index)

    Add = add
    AddAbsEquality = add_abs_equality
    AddAllDifferent = add_all_different
    AddAllowedAssignments = add_allowed_assignments
    AddAtLeastOne = add_bool_or
    AddAtMostOne = add_at_most_one
    AddAutomaton = add_automaton
    AddBoolAnd = add_bool_and
    AddBoolOr = add_bool_or
    AddBoolXOr = AddBoolXor = add_bool_xor
    AddCircuit = add_circuit
    AddDivisionEquality = add_division_equality
    AddElement = add_element
    AddExactlyOne = add_exactly_one
    AddForbiddenAssignments = add_forbidden_assignments
    AddImplication = add_implication
    AddInverse = add_inverse
    AddLinearConstraint = add_linear_constraint
    AddLinearExpressionInDomain = add_linear_expression_in_domain
    AddMapDomain = add_map_domain
    AddMaxEquality = add_max_equality
    AddMinEquality = add_min_equality
    AddModuloEquality = add_modulo_equality
    AddMultipleCircuit = add_multiple_circuit
    AddMultiplicationEquality = AddProdEquality = add_multiplication_equality
    AddReservoirConstraint = add_reservoir_constraint
    AddReservoirConstraintWithActive = add_reservoir_constraint_with_active
