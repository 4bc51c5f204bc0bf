//! Tiny random problems, as ANML text so that a failure can be saved and run again.

use fastrand::Rng;

/// Which actions have tasks, and which may stand alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Flat,
    Hierarchical,
    Mixed,
}

const DECLARATIONS: &str = "type T; type U < T; instance T a; instance U b;
fluent boolean p; fluent boolean q(T x); fluent T f;
constant T next(T x); constant boolean fit(T x); constant integer len(T x);
";

const LEVELS: &str = "fluent integer [0, 3] r; fluent float s(T x);\n";

pub fn random_problem(shape: Shape, seed: u64, has_levels: bool) -> String {
    let mut random = Rng::with_seed(seed * 3 + shape as u64);
    let arities = (0..random.usize(2..=3)).map(|_| random.usize(0..=2)).collect();
    // Half of the problems are plain, since oddities make most of the others unsolvable.
    let oddness = if random.bool() { 0 } else { 20 };
    let mut writer = Writer {
        random,
        shape,
        oddness,
        is_uncertain: seed % 4 == 3,
        has_levels,
        arities,
        variables: Vec::new(),
    };
    let actions: String = (0..writer.arities.len()).map(|index| writer.action(index)).collect();
    let (tables, problem) = (writer.tables(), writer.problem());
    let levels =
        if has_levels { LEVELS.to_owned() + &writer.initial_levels() } else { String::new() };
    format!("{DECLARATIONS}{levels}{tables}{actions}{problem}")
}

struct Writer {
    random: Rng,
    shape: Shape,
    /// How often, in percent, to write a rare construct.
    oddness: u32,
    /// Whether the world picks most durations.
    is_uncertain: bool,
    has_levels: bool,
    arities: Vec<usize>,
    variables: Vec<&'static str>,
}

impl Writer {
    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn odd(&mut self) -> bool {
        self.chance(self.oddness)
    }

    fn pick(&mut self, options: &[&str]) -> String {
        options[self.random.usize(..options.len())].to_owned()
    }

    fn maybe(&mut self, percent: u32, write: impl FnOnce(&mut Self) -> String) -> String {
        if self.chance(percent) { write(self) } else { String::new() }
    }

    fn tables(&mut self) -> String {
        let mut text = String::new();
        for object in ["a", "b"] {
            text += &self.maybe(85, |it| format!("next({object}) := {}; ", it.pick(&["a", "b"])));
            text += &self.maybe(85, |it| format!("fit({object}) := {}; ", it.boolean()));
            text += &self.maybe(85, |it| format!("len({object}) := {}; ", it.random.u32(0..=3)));
        }
        text + "\n"
    }

    fn boolean(&mut self) -> String {
        self.pick(&["true", "false"])
    }

    fn object(&mut self) -> String {
        let plain = match self.variables.clone() {
            variables if !variables.is_empty() && self.chance(80) => self.pick(&variables),
            _ => self.pick(&["a", "b"]),
        };
        if self.chance(8) { format!("next({plain})") } else { plain }
    }

    /// A fluent and two values for it.
    fn fluent(&mut self) -> [String; 3] {
        let (first, second) =
            if self.random.bool() { ("true", "false") } else { ("false", "true") };
        let second = if self.chance(15) { first } else { second };
        match self.random.u32(..3) {
            0 => ["p".to_owned(), first.to_owned(), second.to_owned()],
            1 => [format!("q({})", self.object()), first.to_owned(), second.to_owned()],
            _ => ["f".to_owned(), self.object(), self.object()],
        }
    }

    fn instant(&mut self) -> String {
        let odd = ["[start + 1]", "[end - 1]", "[end + 1]", "[start - 1]", "[t]", "[2]", ""];
        if self.odd() { self.pick(&odd) } else { self.pick(&["[start]", "[end]", "[end]"]) }
    }

    fn interval(&mut self) -> String {
        let odd = [
            "[start, t]",
            "[t, end]",
            "[start + 1, end]",
            "[start, end - 1]",
            "[end, end + 1]",
            "",
        ];
        if self.odd() { self.pick(&odd) } else { "[all]".to_owned() }
    }

    fn initial_levels(&mut self) -> String {
        let value = |it: &mut Self, level| format!("[start] {level} := {}; ", it.random.u32(..4));
        ["r", "s(a)", "s(b)"].map(|level| self.maybe(95, |it| value(it, level))).concat() + "\n"
    }

    fn level(&mut self) -> String {
        if self.chance(60) { "r".to_owned() } else { format!("s({})", self.object()) }
    }

    fn level_test(&mut self) -> String {
        let comparison = self.pick(&[">=", ">=", ">", "<=", "<", "=="]);
        format!("{} {comparison} {}", self.level(), self.random.u32(..4))
    }

    fn level_change(&mut self) -> String {
        let amount = match self.random.u32(..10) {
            0 => format!("len({})", self.object()),
            1 => "duration".to_owned(),
            2 if self.odd() => self.pick(&["-1", "0", "0.5"]),
            _ => self.random.u32(1..=2).to_string(),
        };
        match self.pick(&[":use", ":use", ":consume", ":produce", ":produce", ":lend", ":="]) {
            set if set == ":=" => format!("{} {} := {amount}; ", self.instant(), self.level()),
            verb => format!("{} {} {verb} {amount}; ", self.interval(), self.level()),
        }
    }

    fn condition(&mut self) -> String {
        if self.has_levels && self.chance(60) {
            let span = if self.random.bool() { self.interval() } else { self.instant() };
            return format!("{span} {}; ", self.level_test());
        }
        let [fluent, value, _] = self.fluent();
        let span = match self.random.u32(..3) {
            _ if self.odd() => "[all] contains".to_owned(),
            0 => self.interval(),
            1 => "[start]".to_owned(),
            _ => self.instant(),
        };
        format!("{span} {fluent} {} {value}; ", if self.odd() { "!=" } else { "==" })
    }

    fn change(&mut self) -> String {
        if self.has_levels && self.chance(75) {
            return self.level_change();
        }
        let [fluent, from, to] = self.fluent();
        if self.chance(60) {
            format!("{} {fluent} == {from} :-> {to}; ", self.interval())
        } else {
            format!("{} {fluent} := {to}; ", self.instant())
        }
    }

    fn value_constraint(&mut self) -> String {
        let (first, second) = (self.object(), self.object());
        match self.random.u32(..5) {
            0 => format!("{first} == {second}; "),
            1 => format!("{first} in {{{second}, b}}; "),
            2 => format!("fit({first}) == {}; ", self.boolean()),
            _ if first == second => String::new(),
            _ => format!("{first} != {second}; "),
        }
    }

    fn duration(&mut self) -> String {
        match self.random.u32(..10) {
            0..=6 if self.is_uncertain => format!("duration :in [1, {}]; ", self.random.u32(2..=5)),
            0..=4 => format!("duration := {}; ", self.random.u32(1..=3)),
            5 => format!("duration := len({}); ", self.object()),
            6 | 7 => format!("duration :in [1, {}]; ", self.random.u32(2..=3)),
            _ => String::new(),
        }
    }

    /// A call, most often to a later action so that recursion is rare.
    fn call(&mut self, after: usize) -> String {
        let first = if after < self.arities.len() && !self.chance(12) { after } else { 0 };
        let action = self.random.usize(first..self.arities.len());
        let args: Vec<_> = (0..self.arities[action]).map(|_| self.object()).collect();
        format!("act{action}({})", args.join(", "))
    }

    fn subtasks(&mut self, after: usize) -> String {
        let (first, second) = (self.call(after), self.call(after));
        match self.random.u32(..8) {
            _ if self.odd() => format!("{} {first}; ", self.interval()),
            0 => String::new(),
            1..=3 => format!("[all] {first}; "),
            4 => format!("[all] contains {first}; "),
            5 | 6 => format!("[all] ordered({first}, {second}); "),
            _ => format!("[all] contains unordered({first}, {second}); "),
        }
    }

    fn action(&mut self, index: usize) -> String {
        self.variables = ["x", "y"][..self.arities[index]].to_vec();
        let types: Vec<_> =
            (0..self.arities[index]).map(|_| if self.odd() { "U" } else { "T" }).collect();
        let params: Vec<_> =
            types.iter().zip(&self.variables).map(|(ty, it)| format!("{ty} {it}")).collect();
        let (motivated, methods) = match self.shape {
            Shape::Flat => (0, 0),
            Shape::Hierarchical => (100, 70),
            Shape::Mixed => (40, 50),
        };
        let mut body = self.maybe(motivated, |_| "motivated; ".to_owned());
        if self.chance(20) {
            self.variables.push("z");
            body += "constant T z; ";
        }
        if index + 1 < self.arities.len() && self.chance(methods) {
            body += &self.maybe(self.oddness, Self::duration);
            for _ in 0..self.random.u32(1..=2) {
                let parts = [
                    self.maybe(30, Self::condition),
                    self.maybe(15, Self::change),
                    self.maybe(20, Self::value_constraint),
                ];
                body += &format!(
                    "\n  :decomposition {{ {}{}}}; ",
                    parts.concat(),
                    self.subtasks(index + 1)
                );
            }
        } else {
            let parts = [
                self.duration(),
                self.change(),
                self.maybe(35, Self::change),
                self.maybe(50, Self::condition),
                self.maybe(25, Self::value_constraint),
            ];
            body += &parts.concat();
        }
        if body.contains("[t") || body.contains(" t]") {
            body += &self.pick(&[
                "",
                "start <= t; t <= end; ",
                "t = start + 1; ",
                "t :in start + [0, 2]; ",
            ]);
        }
        format!("action act{index}({}) {{ {body}}};\n", params.join(", "))
    }

    fn problem(&mut self) -> String {
        self.variables.clear();
        let mut text = String::new();
        for fluent in ["p", "q(a)", "q(b)"] {
            text += &self.maybe(90, |it| format!("[start] {fluent} := {}; ", it.boolean()));
        }
        text += &self.maybe(90, |it| format!("[start] f := {};\n", it.pick(&["a", "b"])));
        if self.odd() {
            self.variables.push("v");
            text += "constant T v; ";
        }
        text += &self.maybe(25, Self::event);
        if self.shape == Shape::Hierarchical || (self.shape == Shape::Mixed && self.chance(60)) {
            text += &self.task();
            text += &self.maybe(35, Self::task);
            return text + &self.maybe(40, Self::goal);
        }
        text + &self.goal() + &self.maybe(70, Self::goal) + &self.maybe(30, Self::goal)
    }

    fn event(&mut self) -> String {
        let ([fluent, from, to], time) = (self.fluent(), self.random.u32(1..=4));
        if self.has_levels {
            let verb = self.pick(&[":=", ":produce", ":consume"]);
            format!("[{time}] {} {verb} {};\n", self.level(), self.random.u32(..3))
        } else if self.odd() {
            format!("[{time}, {}] {fluent} == {from} :-> {to};\n", time + 1)
        } else {
            format!("[{time}] {fluent} := {to};\n")
        }
    }

    fn task(&mut self) -> String {
        let span = match self.random.u32(..4) {
            _ if self.odd() => self.pick(&["[all]", "[1, 3]", "[start, t]", "[t, end]"]),
            0 => format!("[0, {}] contains", self.random.u32(2..=5)),
            _ => String::new(),
        };
        format!("{span} {};\n", self.call(0))
    }

    fn goal(&mut self) -> String {
        let ([fluent, value, _], time) = (self.fluent(), self.random.u32(1..=4));
        let span = match self.random.u32(..6) {
            _ if self.odd() => self.pick(&["", "[all]", "[t]", "[end - 1, end]", "[2, end]"]),
            0 => format!("[{time}]"),
            1 => format!("[0, {time}] contains"),
            _ => "[end]".to_owned(),
        };
        if self.has_levels && self.chance(75) {
            return format!("{span} {};\n", self.level_test());
        }
        format!("{span} {fluent} {} {value};\n", if self.odd() { "!=" } else { "==" })
    }
}
