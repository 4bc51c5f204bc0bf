// The gallery, in the order of its menu. The first entry is what a new visitor sees.
// Each gives the id, the language, the domain, the problem, whether a plan exists, a title and a
// summary.
gallery! {
    "teatime", Anml, "teatime", "garden", true, "Teatime",
        "Two robots carry tea to the garden: actions, fluents and goals.";
    "islands", Anml, "islands", "monday", true, "Island post",
        "A postcard and a piano cross the sea: tasks and their decompositions.";
    "bakery", Anml, "bakery", "dawn", true, "The bakery",
        "Four loaves share one oven: tasks and goals in one problem.";
    "observatory", Anml, "observatory", "comet", true, "The observatory",
        "Catch the comet before it sets: time windows and a deadline.";
    "puppets", Anml, "puppets", "matinee", true, "The puppet theatre",
        "A candle, a curtain and three scenes: actions that must overlap.";
    "barn", Anml, "barn", "saturday", true, "The barn",
        "Five pairs of hands and one hoist: tasks that share resources.";
    "drone", Anml, "drone", "survey", true, "The nest survey",
        "A drone must recharge on the way: a level that falls and rises.";
    "breakfast", Anml, "breakfast", "sunday", true, "Breakfast",
        "The kettle takes as long as it takes: uncertain durations.";
    "souffle", Anml, "souffle", "dinner", true, "The soufflé",
        "A lucky plan and a safe one: dynamic controllability.";
    "kingfisher", Anml, "kingfisher", "dawn", true, "The kingfisher",
        "The bird lands unseen, unless someone is there: planning what to watch.";
    "milk", Anml, "milk", "morning", true, "The milk round",
        "The ford floods on the way: running a plan and repairing it.";
    "late-tea", Anml, "teatime", "late", false, "Late for tea",
        "A deadline that cannot be met: a problem with no plan.";
    "sussman", Pddl, "blocks", "sussman", true, "The Sussman anomaly",
        "Three blocks, and two goals in each other's way: classical planning.";
    "bindery", Pddl, "bindery", "friday", true, "The bindery",
        "Three books must catch the post: durative actions and timed literals.";
    "lemonade", Pddl, "lemonade", "fete", true, "The lemonade stall",
        "Each sale pays for more lemons: numeric fluents.";
    "outing", Hddl, "outing", "seaside", true, "A day at the seaside",
        "On foot or by train: tasks and their methods.";
}
