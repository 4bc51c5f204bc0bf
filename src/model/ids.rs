//! Typed indices into a [`Model`](super::Model) or a [`Body`](super::Body).

macro_rules! index_type {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(
            Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord,
            serde::Serialize, serde::Deserialize,
        )]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index_type! {
    /// An entry of `Model::types`.
    TypeId;
    /// An entry of `Model::objects`.
    ObjectId;
    /// An entry of `Model::fluents`.
    FluentId;
    /// An entry of `Model::levels`.
    LevelId;
    /// An entry of `Model::tables`.
    TableId;
    /// An entry of `Model::actions`.
    ActionId;
    /// An entry of `Model::templates`.
    TemplateId;
    /// An entry of `Body::variables`.
    VariableId;
    /// An entry of `Body::points`.
    PointId;
}

impl TypeId {
    pub const BOOLEAN: Self = Self(0);
}

impl ObjectId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

impl PointId {
    /// Absolute time 0, in every body.
    pub const ORIGIN: Self = Self(0);
    /// The action's start. In the problem it is time 0.
    pub const START: Self = Self(1);
    /// The action's end. In the problem it is a free point that no other point follows.
    pub const END: Self = Self(2);
}
