//! The ways in which the world can depart from the model during a run.

use serde::{Deserialize, Serialize};

use crate::acting::Dispatcher;
use crate::model::Model;
use crate::model::events::{Comparison, Number, parse_number};
use crate::model::source::{Span, likely_name};
use crate::model::{ActionId, FluentId, LevelId, Meaning, ObjectId, Ticks, TypeId};
use crate::planner::compile::compile;

/// Something that the plan did not foresee.
///
/// Actions go by their ids in the plan being run, and fluents as in the model's text: `door`,
/// `r1.at`, `link(a, b)` or `(link a b)`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Disturbance {
    /// A running action will end at another time than its duration allows.
    Late {
        /// The action.
        action: u32,
        /// When it will end.
        end: Ticks,
    },
    /// A running action stops, and each fluent that it changed last gets its earlier value back.
    /// What it was using of a level comes back, and what it has consumed does not.
    Failed {
        /// The action.
        action: u32,
    },
    /// A fluent takes a value. Running actions that are using the fluent fail. If it is a level,
    /// only those fail whose condition the value breaks.
    Changed {
        /// The fluent.
        fluent: String,
        /// Its new value.
        value: String,
    },
    /// A fluent must also have a value.
    Goal {
        /// The fluent.
        fluent: String,
        /// The value. That of a level may follow a comparison, as in `>= 5`.
        value: String,
        /// At some time up to this one, instead of at the end.
        by: Option<Ticks>,
    },
    /// One more task must be carried out.
    Task {
        /// The name of its action.
        name: String,
        /// Its arguments.
        #[serde(default)]
        args: Vec<String>,
        /// Its latest end.
        by: Option<Ticks>,
    },
}

impl Disturbance {
    /// A clause such as `move(r1, d2) has failed`, about the plan that the dispatcher runs.
    pub fn describe(&self, dispatcher: &Dispatcher) -> String {
        let (model, plan) = (dispatcher.flexible().model(), dispatcher.flexible().plan());
        let name = |action: u32| {
            let known = (action as usize) < plan.actions.len();
            if known {
                plan.instance(model, Some(action)).name()
            } else {
                format!("action {action}")
            }
        };
        let deadline = |by: Option<Ticks>| by.map(|time| format!(" by {}", model.time_text(time)));
        match self {
            Self::Late { action, end } => {
                format!("{} will end at {}", name(*action), model.time_text(*end))
            }
            Self::Failed { action } => format!("{} has failed", name(*action)),
            Self::Changed { fluent, value } => format!("{fluent} has become {value}"),
            Self::Goal { fluent, value, by } => {
                format!(
                    "{fluent} must be {value}{}",
                    deadline(*by).unwrap_or(" at the end".to_owned())
                )
            }
            Self::Task { name, args, by } => {
                format!(
                    "{} must be done{}",
                    model.notation.call(name, args),
                    deadline(*by).unwrap_or_default()
                )
            }
        }
    }
}

/// Why a [`Disturbance`] makes no sense in this run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DisturbanceError(pub(super) String);

pub(super) type GroundFluent = (FluentId, Vec<ObjectId>);
pub(super) type GroundLevel = (LevelId, Vec<ObjectId>);

/// The level that a disturbance names, if it names one, and what it says of its value.
pub(super) fn level(
    model: &Model,
    level: &str,
    value: &str,
) -> Result<Option<(GroundLevel, Comparison, Number)>, DisturbanceError> {
    let declared: Vec<_> = model.levels.iter().map(|it| (&*it.name, &*it.params)).collect();
    let Ok((index, args)) = application(model, level, &declared)? else { return Ok(None) };
    let digits = value.trim_start_matches([' ', '<', '=', '>']);
    let sign = value[..value.len() - digits.len()].trim();
    let sign = if ["", "="].contains(&sign) { "==" } else { sign };
    let comparison = Comparison::ALL.into_iter().find(|it| it.symbol() == sign);
    let text = if comparison.is_some() { digits } else { value };
    let number = parse_number(text.trim(), Span::default())
        .map_err(|error| DisturbanceError(format!("for `{level}`, {}", error.message)))?;
    Ok(comparison.map(|it| ((LevelId::new(index), args), it, number)))
}

/// The ground fluents that a disturbance names, with their values.
///
/// The live protocol has always taken the name of a merged fluent too, such as `at/in(p1)`. Its
/// value makes one fact true and the others false.
pub(super) fn facts(
    model: &Model,
    fluent: &str,
    value: &str,
) -> Result<Vec<(GroundFluent, ObjectId)>, DisturbanceError> {
    let merged = || {
        let compiled = compile(model.derivation.source.as_ref()?).ok()?;
        let ((fluent, key), value) = fact(&compiled, fluent, value).ok()?;
        let Meaning::OneOf(predicates) = compiled.meaning(fluent)? else { return None };
        let mut facts = Vec::new();
        for predicate in predicates {
            let fluent =
                FluentId::new(model.fluents.iter().position(|it| it.name == predicate.name)?);
            let truth = |own| if own == value { ObjectId::TRUE } else { ObjectId::FALSE };
            facts.extend(
                predicate
                    .values
                    .iter()
                    .map(|&own| ((fluent, predicate.arguments(&key, own)), truth(own))),
            );
        }
        Some(facts)
    };
    fact(model, fluent, value).map(|fact| vec![fact]).or_else(|error| merged().ok_or(error))
}

fn fact(
    model: &Model,
    fluent: &str,
    value: &str,
) -> Result<(GroundFluent, ObjectId), DisturbanceError> {
    let declared: Vec<_> = model.fluents.iter().map(|it| (&*it.name, &*it.params)).collect();
    let found = application(model, fluent, &declared)?;
    let (index, args) = found.map_err(|head| unknown_fluent(model, head))?;
    let declared = &model.fluents[index];
    let value = arguments(model, &declared.name, &[value], &[declared.value])?[0];
    Ok(((FluentId::new(index), args), value))
}

/// The position of a function and its arguments, or else the name that was not found.
type Application<'t> = Result<(usize, Vec<ObjectId>), &'t str>;

/// Reads a text such as `r1.at` as one of these names, each with the types of its parameters.
fn application<'t>(
    model: &Model,
    text: &'t str,
    declared: &[(&str, &[TypeId])],
) -> Result<Application<'t>, DisturbanceError> {
    let mut words =
        text.split(|c: char| c.is_whitespace() || "(),".contains(c)).filter(|it| !it.is_empty());
    let (head, mut args): (_, Vec<_>) = (words.next().unwrap_or_default(), words.collect());
    let mut found = declared.iter().position(|it| it.0 == head);
    if let (None, Some((owner, attribute))) = (found, head.split_once('.')) {
        args.insert(0, owner);
        let owner = object(model, owner)?;
        found = declared.iter().position(|(name, params)| {
            name.split_once('.').is_some_and(|(_, name)| name == attribute)
                && params.first().is_some_and(|&ty| has_type(model, owner, ty))
        });
    }
    let Some(index) = found else { return Ok(Err(head)) };
    let (name, params) = declared[index];
    Ok(Ok((index, arguments(model, name, &args, params)?)))
}

/// An attribute is declared as `Van.at` but used as `van.at`, so only its own name is compared.
fn unknown_fluent(model: &Model, name: &str) -> DisturbanceError {
    fn own(name: &str) -> &str {
        name.split_once('.').map_or(name, |(_, attribute)| attribute)
    }
    if model.tables.iter().any(|table| own(&table.name) == own(name)) {
        return DisturbanceError(format!("`{name}` is a constant, not a fluent"));
    }
    let known =
        model.fluents.iter().zip(0..).filter(|&(_, id)| model.meaning(FluentId(id)).is_none());
    let known = known.map(|(it, _)| &it.name).chain(model.levels.iter().map(|it| &it.name));
    let known = known.map(|name| own(name));
    let owner = &name[..name.len() - own(name).len()];
    let likely = likely_name(own(name), known).map(|likely| format!("{owner}{likely}"));
    not_found("fluent", name, likely.filter(|likely| likely != name).as_deref())
}

/// Looks up an action and its arguments.
pub(super) fn call(
    model: &Model,
    name: &str,
    args: &[String],
) -> Result<(ActionId, Vec<ObjectId>), DisturbanceError> {
    let found = model.actions.iter().position(|action| action.name == name);
    let index =
        found.ok_or_else(|| unknown("action", name, model.actions.iter().map(|it| &*it.name)))?;
    let args: Vec<_> = args.iter().map(String::as_str).collect();
    Ok((ActionId::new(index), arguments(model, name, &args, &model.actions[index].params)?))
}

fn arguments(
    model: &Model,
    of: &str,
    names: &[&str],
    types: &[TypeId],
) -> Result<Vec<ObjectId>, DisturbanceError> {
    if names.len() != types.len() {
        let (wanted, given) = (types.len(), names.len());
        let plural = if wanted == 1 { "" } else { "s" };
        return Err(DisturbanceError(format!(
            "`{of}` takes {wanted} argument{plural}, but is given {given}"
        )));
    }
    let argument = |(&name, &ty): (&&str, &TypeId)| match object(model, name)? {
        object if has_type(model, object, ty) => Ok(object),
        _ => Err(DisturbanceError(format!(
            "`{name}` is not of type {}",
            model.types[ty.index()].name
        ))),
    };
    names.iter().zip(types).map(argument).collect()
}

fn object(model: &Model, name: &str) -> Result<ObjectId, DisturbanceError> {
    let found = model.objects.iter().position(|object| object.name == name).map(ObjectId::new);
    found.ok_or_else(|| unknown("object", name, model.objects.iter().map(|it| &*it.name)))
}

fn has_type(model: &Model, object: ObjectId, ty: TypeId) -> bool {
    model.types[ty.index()].objects.binary_search(&object).is_ok()
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> DisturbanceError {
    not_found(kind, name, likely_name(name, known))
}

fn not_found(kind: &str, name: &str, likely: Option<&str>) -> DisturbanceError {
    let hint = likely.map(|likely| format!("; did you mean `{likely}`?"));
    DisturbanceError(format!("the model has no {kind} `{name}`{}", hint.unwrap_or_default()))
}
