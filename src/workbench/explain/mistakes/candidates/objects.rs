//! Slips in the objects: one has the wrong type, or a type has none.

use super::{Candidate, Clues, best, when};
use crate::language::rewrite::rewriter;
use crate::model::events::Object;
use crate::model::relaxed::Relaxation;
use crate::model::source::SourceFile;

const SUPERTYPE: f64 = 0.0;
const OTHER_TYPE: f64 = -4.0;
const EMPTY_TYPE: f64 = 4.0;
const ANOTHER_OBJECT: f64 = -0.1;
const COUNTS: [usize; 3] = [1, 2, 6];
const MOST_RETYPED: usize = 40;
const MOST_NEW: usize = 4;

/// The types of variables that have no objects.
fn empty_types(relaxation: &Relaxation) -> Vec<usize> {
    let variables =
        relaxation.rules.iter().filter(|it| relaxation.can_use(it)).flat_map(|it| &it.variables);
    let mut types = Vec::new();
    for ty in variables.map(|it| it.ty).filter(|&ty| relaxation.problem.types[ty].values.is_empty())
    {
        types.extend((!types.contains(&ty)).then_some(ty));
    }
    types
}

/// For each empty type, ever more objects of it. The facts about them are still to be found.
pub fn new_objects(files: &[SourceFile], relaxation: &Relaxation) -> Vec<(Vec<String>, Candidate)> {
    let (problem, writer) = (relaxation.problem, rewriter(files, relaxation.notation));
    let mut types = empty_types(relaxation);
    // An object of an empty subtype serves its supertypes too.
    let parents: Vec<_> = types.iter().flat_map(|&ty| problem.types[ty].parents.clone()).collect();
    types.retain(|ty| !parents.contains(ty));
    let declaration = |ty: usize, count: usize| {
        let ty = &problem.types[ty].name;
        let is_free =
            |name: &String| problem.objects.iter().all(|it| !it.name.eq_ignore_ascii_case(name));
        let names: Vec<_> = (1..)
            .map(|number| format!("{}{number}", ty.to_lowercase()))
            .filter(is_free)
            .take(count)
            .collect();
        let title = match &names[..] {
            [name] => format!("Declare an object `{name}` of type `{ty}`"),
            _ => format!("Declare {count} objects of type `{ty}`"),
        };
        let candidate = Candidate::new(
            title,
            [writer.add_objects(&names, ty)?],
            EMPTY_TYPE + ANOTHER_OBJECT * count as f64,
        );
        Some((
            names,
            candidate
                .because(format!("There is no object of type `{ty}`."))
                .about(format!("type {ty}")),
        ))
    };
    let all = COUNTS
        .into_iter()
        .flat_map(|count| types.iter().take(MOST_NEW).map(move |&ty| (ty, count)));
    all.filter_map(|(ty, count)| declaration(ty, count)).collect()
}

impl Clues<'_> {
    pub(super) fn wrong_types(&self) -> Vec<Candidate> {
        let (types, empty) = (&self.problem.types, empty_types(self.relaxation));
        let lineage = |ty: usize| {
            std::iter::successors(Some(ty), |&it| types[it].parents.first().copied()).take(64)
        };
        let mut below = vec![Vec::new(); types.iter().count()];
        (0..below.len()).for_each(|ty| lineage(ty).skip(1).for_each(|above| below[above].push(ty)));
        let mut scored = Vec::new();
        for (id, object) in (2..).zip(&self.problem.objects).take(self.most) {
            let others = empty
                .iter()
                .filter(|it| !below[object.ty].contains(it))
                .map(|&it| (OTHER_TYPE, it));
            for (base, ty) in below[object.ty]
                .iter()
                .take(64)
                .map(|&it| (SUPERTYPE, it))
                .chain(others.take(MOST_NEW))
            {
                let kinship = self.habits.kinship(id, object.ty, ty);
                let is_needed = lineage(ty).any(|it| empty.contains(&it));
                scored.push((base + kinship + when(is_needed, EMPTY_TYPE), (object, ty)));
            }
        }
        let retyped = |(score, (object, ty)): (f64, (&Object, usize))| {
            let (old, new) = (&types[object.ty].name, &types[ty].name);
            let title = format!("Give `{}` the type `{new}`, instead of `{old}`", object.name);
            Some(Candidate::new(title, self.writer.retype(object.span, new)?, score))
        };
        best(scored, MOST_RETYPED).into_iter().filter_map(retyped).collect()
    }
}
