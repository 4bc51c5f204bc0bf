//! Legal and distinct ANML names, and the model's sets of objects as ANML types.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::anml::syntax::{FUNCTION_KEYWORDS, RESERVED_WORDS, is_name};
use crate::model::sorting::Sort;
use crate::model::{Model, Type, TypeId};

/// Words that would be misread somewhere, or make the text look like the event dialect.
const AVOIDED: [&str; 19] = [
    "action", "all", "and", "contains", "exists", "false", "forall", "goal", "implies", "in",
    "infinity", "instance", "not", "or", "true", "type", "when", "with", "xor",
];

/// The names taken, each with the last number tried after it.
#[derive(Clone, Default)]
pub struct Scope(FxHashMap<String, usize>);

impl Scope {
    fn claim(&mut self, wish: &str, outer: &Self) -> String {
        let mut base = legal(wish);
        if [&RESERVED_WORDS[..], &FUNCTION_KEYWORDS[..], &AVOIDED]
            .iter()
            .any(|words| words.contains(&base.as_str()))
        {
            base.push('_');
        }
        let mut name = base.clone();
        while self.0.contains_key(&name) || outer.0.contains_key(&name) {
            let number = self.0.entry(base.clone()).or_insert(1);
            *number += 1;
            name = format!("{base}_{number}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

/// A table's name. One that is a formula loses its placeholders, and has its operators spelt.
fn in_words(name: &str) -> String {
    const OPERATORS: [(&str, &str); 7] = [
        (" + ", " plus "),
        (" - ", " minus "),
        (" * ", " times "),
        (" / ", " over "),
        (" == ", " is "),
        (" < ", " below "),
        (" <= ", " at most "),
    ];
    let words: String = name.split(['{', '}']).step_by(2).collect();
    OPERATORS.iter().fold(words, |words, (sign, word)| words.replace(sign, word))
}

fn legal(wish: &str) -> String {
    let parts: Vec<_> = wish
        .split(|c| !unicode_ident::is_xid_continue(c))
        .filter(|part| !matches!(*part, "" | "_"))
        .collect();
    let name: String = parts.join("_").chars().take(80).collect();
    match name.trim_start_matches('_') {
        "" => "value".to_owned(),
        _ if wish.starts_with('-') => format!("minus_{name}"),
        _ if wish.starts_with('_') && name[1..].parse::<u32>().is_ok() => {
            format!("v{}", &name[1..])
        }
        _ if is_name(&format!("{name}_")) => name,
        _ => format!("n{name}"),
    }
}

pub struct Vocabulary {
    pub objects: Vec<String>,
    pub fluents: Vec<String>,
    pub tables: Vec<String>,
    pub actions: Vec<String>,
    globals: Scope,
    /// For each type: its text, the declared types in that text, and whether they hold no more.
    types: Vec<(String, Vec<TypeId>, bool)>,
    names: Vec<String>,
    is_declared: Vec<bool>,
    parents: Vec<Option<TypeId>>,
}

impl Vocabulary {
    pub fn new(model: &Model) -> Self {
        let (mut globals, outer) = (Scope::default(), Scope::default());
        let mut claim = |name: &String| globals.claim(name, &outer);
        let actions = model.actions.iter().map(|action| claim(&action.name)).collect();
        let truths = ["false", "true"].map(str::to_owned).into_iter();
        let objects =
            truths.chain(model.objects[2..].iter().map(|object| claim(&object.name))).collect();
        let fluents = model.fluents.iter().map(|fluent| claim(&fluent.name)).collect();
        let tables = model.tables.iter().map(|table| claim(&in_words(&table.name))).collect();
        let parents = model.types.iter().map(|ty| ty.parent).collect();
        let mut words = Self {
            objects,
            fluents,
            tables,
            actions,
            globals,
            types: Vec::new(),
            names: Vec::new(),
            is_declared: Vec::new(),
            parents,
        };
        words.describe_types(model);
        words
    }

    /// ANML gives each object one type and each type one parent. Other sets become unions.
    fn describe_types(&mut self, model: &Model) {
        let mut sizes = vec![0; model.types.len()];
        for object in &model.objects {
            self.ancestry(object.ty).for_each(|ty| sizes[ty.index()] += 1);
        }
        let mut is_declared: Vec<_> = model
            .types
            .iter()
            .zip(&sizes)
            .map(|(ty, &size)| size > 0 || ty.objects.is_empty())
            .collect();
        self.parents.iter().flatten().for_each(|parent| is_declared[parent.index()] = true);
        let (mut scope, outer) = (Scope::default(), Scope::default());
        let mut names: Vec<_> =
            model.types.iter().map(|ty| scope.claim(&ty.name, &outer)).collect();
        names[0] = "boolean".to_owned();
        for (index, ty) in model.types.iter().enumerate() {
            let own = is_declared[index].then_some(TypeId::new(index));
            let members = self.cover(model, ty, own, &sizes);
            let exact = members.iter().map(|member| sizes[member.index()]).sum::<usize>()
                == ty.objects.len();
            let texts: Vec<_> =
                members.iter().map(|member| names[member.index()].as_str()).collect();
            let text = if texts.len() == 1 {
                texts[0].to_owned()
            } else {
                format!("({})", texts.join(" or "))
            };
            self.types.push((text, members, exact));
        }
        self.names = names;
        self.is_declared = is_declared;
    }

    /// The declared types, none below another, that hold a type's objects and the fewest others.
    fn cover(&self, model: &Model, ty: &Type, own: Option<TypeId>, sizes: &[usize]) -> Vec<TypeId> {
        let direct: Vec<_> =
            ty.objects.iter().map(|object| model.objects[object.index()].ty).collect();
        let mut counts = FxHashMap::<_, usize>::default();
        for above in direct.iter().flat_map(|&ty| self.ancestry(ty)) {
            *counts.entry(above).or_default() += 1;
        }
        // The root of PDDL's types would say nothing, so a parent must be worth naming.
        let is_filled = |ty: &TypeId| counts[ty] == sizes[ty.index()] && self.parent(*ty).is_some();
        let widest = |ty: TypeId| self.ancestry(ty).take_while(is_filled).last().unwrap_or(ty);
        let outside =
            direct.into_iter().filter(|&ty| !self.ancestry(ty).any(|above| Some(above) == own));
        let chosen: FxHashSet<_> = outside.map(widest).chain(own).collect();
        let is_highest =
            |ty: &TypeId| !self.ancestry(*ty).skip(1).any(|above| chosen.contains(&above));
        let mut members: Vec<_> = chosen.iter().copied().filter(is_highest).collect();
        members.order();
        members
    }

    fn ancestry(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(ty), |ty| self.parent(*ty))
    }

    pub fn parent(&self, ty: TypeId) -> Option<TypeId> {
        self.parents[ty.index()]
    }

    /// Parents first.
    pub fn declared_types(&self) -> Vec<TypeId> {
        let all = (1..self.types.len()).map(TypeId::new);
        let mut declared: Vec<_> = all.filter(|ty| self.is_declared[ty.index()]).collect();
        declared.sort_by_cached_key(|&ty| self.ancestry(ty).count());
        declared
    }

    /// The name under which a type is declared.
    pub fn type_name(&self, ty: TypeId) -> &str {
        &self.names[ty.index()]
    }

    /// A type or a union that holds all the type's objects.
    pub fn ty(&self, ty: TypeId) -> &str {
        &self.types[ty.index()].0
    }

    /// Whether it holds no others.
    pub fn is_exact(&self, ty: TypeId) -> bool {
        self.types[ty.index()].2
    }

    /// Whether the declarations let a variable of one type stand where the other is expected.
    pub fn fits(&self, actual: TypeId, expected: TypeId) -> bool {
        let wanted = &self.types[expected.index()].1;
        self.types[actual.index()]
            .1
            .iter()
            .all(|&member| self.ancestry(member).any(|ty| wanted.binary_search(&ty).is_ok()))
    }

    pub fn local(&self, scope: &mut Scope, wish: &str) -> String {
        scope.claim(wish, &self.globals)
    }

    pub fn global(&mut self, wish: &str) -> String {
        self.globals.claim(wish, &Scope::default())
    }
}
