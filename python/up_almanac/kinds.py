"""The kinds of problem that the engine takes."""

from unified_planning.model import ProblemKind

# The features below have their meaning in this version.
_VERSION = 2

_COMMON = {
    "SIMPLE_NUMERIC_PLANNING",
    "GENERAL_NUMERIC_PLANNING",
    "CONTINUOUS_TIME",
    "TIMED_EFFECTS",
    "DURATION_INEQUALITIES",
    "SELF_OVERLAPPING",
    "STATIC_FLUENTS_IN_DURATIONS",
    "FLUENTS_IN_DURATIONS",
    "INT_TYPE_DURATIONS",
    "REAL_TYPE_DURATIONS",
    "BOUNDED_TYPES",
    "NEGATIVE_CONDITIONS",
    "DISJUNCTIVE_CONDITIONS",
    "EQUALITIES",
    "EXISTENTIAL_CONDITIONS",
    "UNIVERSAL_CONDITIONS",
    "CONDITIONAL_EFFECTS",
    "INCREASE_EFFECTS",
    "DECREASE_EFFECTS",
    "STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
    "STATIC_FLUENTS_IN_NUMERIC_ASSIGNMENTS",
    "STATIC_FLUENTS_IN_OBJECT_ASSIGNMENTS",
    "FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
    "FLUENTS_IN_NUMERIC_ASSIGNMENTS",
    "FLUENTS_IN_OBJECT_ASSIGNMENTS",
    "FORALL_EFFECTS",
    "FLAT_TYPING",
    "HIERARCHICAL_TYPING",
    "INT_FLUENTS",
    "REAL_FLUENTS",
    "OBJECT_FLUENTS",
    "ACTIONS_COST",
    "FINAL_VALUE",
    "MAKESPAN",
    "PLAN_LENGTH",
    "STATIC_FLUENTS_IN_ACTIONS_COST",
    "FLUENTS_IN_ACTIONS_COST",
    "INT_NUMBERS_IN_ACTIONS_COST",
    "REAL_NUMBERS_IN_ACTIONS_COST",
    "STATE_INVARIANTS",
    "UNDEFINED_INITIAL_NUMERIC",
}

# ANML can say these, and HDDL cannot.
_WITHOUT_TASKS = {
    "ACTION_BASED",
    "INTERMEDIATE_CONDITIONS_AND_EFFECTS",
    "TIMED_GOALS",
    "BOOL_FLUENT_PARAMETERS",
    "BOUNDED_INT_FLUENT_PARAMETERS",
    "BOOL_ACTION_PARAMETERS",
    "BOUNDED_INT_ACTION_PARAMETERS",
    "UNDEFINED_INITIAL_SYMBOLIC",
}

_WITH_TASKS = {
    "HIERARCHICAL",
    "METHOD_PRECONDITIONS",
    "TASK_NETWORK_CONSTRAINTS",
    "INITIAL_TASK_NETWORK_VARIABLES",
    "TASK_ORDER_TOTAL",
    "TASK_ORDER_PARTIAL",
}


def supported_kind() -> ProblemKind:
    return ProblemKind(_COMMON | _WITHOUT_TASKS | _WITH_TASKS, _VERSION)


def unsupported(kind: ProblemKind) -> list[str]:
    """The features of a kind that stand in the way."""
    allowed = supported_kind().features
    if "HIERARCHICAL" in kind.features and "ACTION_BASED" not in kind.features:
        allowed = _COMMON | _WITH_TASKS
    return sorted(
        feature
        for feature in kind.features
        if not ProblemKind({feature}, kind.version) <= ProblemKind(allowed, _VERSION)
    )
