//! `Debug` for the public types that hold functions, readers or large arrays, and so cannot derive it.

/// Implements `Debug` for the type `$name` by the listed fields, which may be fields of its fields.
macro_rules! debug_by_fields {
    ($name:ident $(<$lifetime:lifetime>)?: $($($field:ident).+),*) => {
        impl std::fmt::Debug for $name $(<$lifetime>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let mut fields = f.debug_struct(stringify!($name));
                $(fields.field(stringify!($($field).+), &self.$($field).+);)*
                fields.finish_non_exhaustive()
            }
        }
    };
}

pub(crate) use debug_by_fields;
