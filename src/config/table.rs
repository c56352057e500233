//! Declares a table of settings: a struct of typed values, an enum that names its fields, and one that
//! holds the value of any one of them.

/// Splits the `KEY=VALUE` of `--set`.
pub fn split_assignment(text: &str) -> Result<(&str, &str), String> {
    text.split_once('=')
        .map(|(key, value)| (key.trim(), value.trim()))
        .ok_or_else(|| format!("'{text}' is not KEY=VALUE"))
}

macro_rules! settings {
    ($(#[$doc:meta])* $values:ident, $names:ident, $choice:ident; $($name:ident $field:ident: $type:ty = $default:expr, $help:literal;)*) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub struct $values { $(pub $field: $type),* }

        impl Default for $values {
            fn default() -> Self {
                Self { $($field: $default),* }
            }
        }

        /// One setting with its value.
        #[derive(Clone, Debug)]
        pub enum $choice { $($name($type)),* }

        impl $choice {
            pub fn parse(name: $names, text: &str) -> Result<Self, String> {
                let choice = match name {
                    $($names::$name => $crate::config::values::Value::parse(text).map(Self::$name)),*
                };
                choice.map_err(|fault| format!("{}: {fault}", name.key()))
            }

            #[allow(dead_code, reason = "not every table has layers")]
            pub fn setting(&self) -> $names {
                match self { $(Self::$name(_) => $names::$name),* }
            }
        }

        impl $values {
            pub fn apply(&mut self, choice: $choice) {
                match choice { $($choice::$name(value) => self.$field = value),* }
            }

            pub fn set(&mut self, name: $names, text: &str) -> Result<(), String> {
                self.apply($choice::parse(name, text)?);
                Ok(())
            }

            pub fn show(&self, name: $names) -> String {
                match name { $($names::$name => $crate::config::values::Value::show(&self.$field)),* }
            }
        }

        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $names { $($name),* }

        impl $names {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn key(self) -> &'static str {
                match self { $(Self::$name => stringify!($field)),* }
            }

            pub fn help(self) -> &'static str {
                match self { $(Self::$name => $help),* }
            }

            /// The default first, then the other common values.
            pub fn choices(self) -> Vec<String> {
                let listed = match self { $(Self::$name => <$type as $crate::config::values::Value>::CHOICES),* };
                let default = $values::default().show(self);
                let others = listed.iter().filter(|choice| **choice != default).map(|choice| choice.to_string());
                std::iter::once(default.clone()).chain(others).collect()
            }

            pub fn from_key(key: &str) -> Result<Self, String> {
                let wanted = key.to_lowercase().replace('-', "_");
                Self::ALL.iter().copied().find(|name| name.key() == wanted).ok_or_else(|| {
                    let advice = $crate::config::suggest(key, Self::ALL.iter().map(|name| name.key()));
                    format!("there is no setting '{key}'; {advice}")
                })
            }
        }
    };
}

pub(crate) use settings;
