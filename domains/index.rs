// The gallery, in the order of its menu. The first entry is what a new visitor sees.
// Each line gives the id, the domain, the problem, whether a plan exists, a title and a summary.
gallery! {
    "teatime", "teatime", "garden", true, "Teatime",
        "Two robots carry tea to the garden: actions, fluents and goals.";
    "islands", "islands", "monday", true, "Island post",
        "A postcard and a piano cross the sea: tasks and their decompositions.";
    "bakery", "bakery", "dawn", true, "The bakery",
        "Four loaves share one oven: tasks and goals in one problem.";
    "observatory", "observatory", "comet", true, "The observatory",
        "Catch the comet before it sets: time windows and a deadline.";
    "puppets", "puppets", "matinee", true, "The puppet theatre",
        "A candle, a curtain and three scenes: actions that must overlap.";
    "barn", "barn", "saturday", true, "The barn",
        "Five pairs of hands and one hoist: tasks that share resources.";
    "drone", "drone", "survey", true, "The nest survey",
        "A drone must recharge on the way: a level that falls and rises.";
    "breakfast", "breakfast", "sunday", true, "Breakfast",
        "The kettle takes as long as it takes: uncertain durations.";
    "souffle", "souffle", "dinner", true, "The soufflé",
        "A lucky plan and a safe one: dynamic controllability.";
    "milk", "milk", "morning", true, "The milk round",
        "The ford floods on the way: running a plan and repairing it.";
    "late-tea", "teatime", "late", false, "Late for tea",
        "A deadline that cannot be met: a problem with no plan.";
}
