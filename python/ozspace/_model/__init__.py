"""`CpModel`, which each module here adds a group of methods to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from .._enums import DomainReductionStrategy, VariableSelectionStrategy
from .._expressions import IntegralT, LinearExprT, LiteralT, ObjLinearExprT, getter
from .._native import LinearExpr
from .._unsupported import LeftOut
from .series import SeriesMethods

# The solver's names for the choices, in the order of their numbers.
_SELECTIONS = ("input_order", "smallest", "largest", "first_fail", "anti_first_fail")
_REDUCTIONS = ("min", "max", "split", "reverse_split", "median", "split_random")


class CpModel(SeriesMethods):
    """Variables, the constraints between them, and perhaps an objective."""

    def minimize(self, obj: ObjLinearExprT) -> None:
        """Asks for the solution in which `obj` is least. It may have decimal coefficients."""
        self._store.set_objective(obj, False)
        self._maximises = False

    def maximize(self, obj: ObjLinearExprT) -> None:
        """Asks for the solution in which `obj` is greatest. It may have decimal coefficients."""
        self._store.set_objective(obj, True)
        self._maximises = True

    def has_objective(self) -> bool:
        """Whether something is minimised or maximised."""
        return self._store.has_objective()

    def clear_objective(self) -> None:
        """Asks for any solution again."""
        self._store.clear_objective()

    def add_decision_strategy(
        self,
        variables: Iterable[LinearExprT],
        var_strategy: VariableSelectionStrategy | int,
        domain_strategy: DomainReductionStrategy | int,
    ) -> None:
        """Says how to branch on these variables, once those of earlier strategies are fixed.

        A fixed search and a listing of solutions follow it. Otherwise one worker does.
        """
        select = _SELECTIONS[VariableSelectionStrategy(var_strategy)]
        branch = _REDUCTIONS[DomainReductionStrategy(domain_strategy)]
        self._store.add_strategy(variables, select, f"indomain_{branch}")

    def add_hint(self, var: LinearExprT, value: IntegralT) -> None:
        """Has the search try this value of a variable or a literal first."""
        self._store.add_hint(var, value)

    def clear_hints(self) -> None:
        """Removes all hints."""
        self._store.clear_hints()

    def add_assumption(self, lit: LiteralT) -> None:
        """Requires a literal, in such a way that a solver can blame it for infeasibility."""
        if not isinstance(lit, LinearExpr):
            lit = self._literal(lit)
        self._store.add_assumption(lit)
        self._assumption_origins.append(self._origin("assumption"))

    def add_assumptions(self, literals: Iterable[LiteralT]) -> None:
        """`add_assumption` for each literal."""
        for literal in literals:
            self.add_assumption(literal)

    def clear_assumptions(self) -> None:
        """Removes all assumptions."""
        self._store.clear_assumptions()
        self._assumption_origins = []

    def clone(self) -> CpModel:
        """An independent copy, which also takes the variables and intervals made so far."""
        clone = CpModel()
        self._copy_to(clone)
        return clone

    def __copy__(self) -> CpModel:
        return self.clone()

    def __deepcopy__(self, memo: object) -> CpModel:
        return self.clone()

    def validate(self) -> str:
        """What makes the model invalid, or else the empty string."""
        fault = self._store.validate()
        return "" if fault is None else self._describe_fault(*fault)

    def model_stats(self) -> str:
        """A summary: the numbers of variables, and of constraints of each kind."""
        purpose = "optimization" if self.has_objective() else "satisfaction"
        kinds = Counter(kind for kind, _, _ in self._origins.values())
        lines = [f"{purpose} model '{self.name}'", f"#Variables: {self._store.variable_count()}"]
        return "\n".join(lines + [f"#{kind}: {count}" for kind, count in sorted(kinds.items())])

    def __str__(self) -> str:
        return self.model_stats()

    def remove_all_names(self) -> None:
        """Removes the names of the model, its variables and its constraints."""
        self.name = ""
        self._names.clear()
        self._store.remove_names()

    def SetName(self, name: str) -> None:
        """The older way to set `name`."""
        self.name = name

    proto, Proto, model_proto, export_to_file, ExportToFile = (LeftOut() for _ in range(5))

    AddAssumption = add_assumption
    AddAssumptions = add_assumptions
    AddDecisionStrategy = add_decision_strategy
    AddHint = add_hint
    ClearAssumptions = clear_assumptions
    ClearHints = clear_hints
    ClearObjective = clear_objective
    Clone = clone
    HasObjective = has_objective
    Maximize = maximize
    Minimize = minimize
    ModelStats = model_stats
    Name = getter("name")
    RemoveAllNames = remove_all_names
    Validate = validate
