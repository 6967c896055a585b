//! Reading the flags from the parameters of a web address.

use clap::{
    Arg, CommandFactory, Parser,
    error::{ContextKind, ErrorKind},
};

use super::Flags;

/// A page has no folder to write to, and is as large as its window.
const DESKTOP_ONLY: [&str; 4] = ["tour", "stops", "list", "size"];
/// Other sites add parameters that start with these to the links that are shared on them.
const TRACKERS: [&str; 4] = ["utm_", "fbclid", "gclid", "ref"];

impl Flags {
    /// The flags that can be used, and a message for each parameter that cannot.
    pub fn from_query(mut parameters: Vec<(String, String)>) -> (Self, Vec<String>) {
        parameters.retain(|(name, _)| !TRACKERS.iter().any(|tracker| name.starts_with(tracker)));
        // The layout is accepted only after its environment.
        parameters.sort_by_key(|(name, _)| name == "environment-layout");
        let (mut accepted, mut messages) = (vec!["demo".to_owned()], Vec::new());
        for (name, value) in parameters {
            match argument(&accepted, &name, &value) {
                Ok(argument) => accepted.push(argument),
                Err(reason) => messages.push(format!("“{name}={value}” was ignored: {reason}.")),
            }
        }
        (Self::parse_from(accepted), messages)
    }
}

/// The parameter as a command-line argument, if it can follow those that are `accepted`.
fn argument(accepted: &[String], name: &str, value: &str) -> Result<String, String> {
    let command = Flags::command();
    let known = || {
        command
            .get_arguments()
            .filter(|flag| flag.get_long().is_some_and(|long| !DESKTOP_ONLY.contains(&long)))
    };
    let Some(flag) = known().find(|flag| flag.get_long() == Some(name)) else {
        return Err(format!(
            "the parameters are {}",
            known().filter_map(Arg::get_long).collect::<Vec<_>>().join(", ")
        ));
    };
    if matches!(name, "model" | "environment") && !is_within_assets(value) {
        return Err("name a file in this site's assets folder, such as skies/park.hdr".into());
    }
    let argument = match (flag.get_action().takes_values(), value) {
        (true, _) => format!("--{name}={value}"),
        (false, "" | "1" | "true") => format!("--{name}"),
        (false, _) => return Err("it takes no value".into()),
    };
    let Err(error) = Flags::try_parse_from(accepted.iter().chain([&argument])) else { return Ok(argument) };
    Err(match (error.kind(), error.get(ContextKind::ValidValue)) {
        (_, Some(values)) => format!("the known values are {values}"),
        (ErrorKind::MissingRequiredArgument, _) => "it needs the parameter environment".into(),
        _ => "it conflicts with an earlier parameter".into(),
    })
}

/// A link must not make the page fetch from anywhere else.
fn is_within_assets(path: &str) -> bool {
    let is_plain = |letter: char| letter.is_alphanumeric() || "._- ".contains(letter);
    path.split('/').all(|part| part.starts_with(char::is_alphanumeric) && part.chars().all(is_plain))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quality::Quality;

    fn read(parameters: &[(&str, &str)]) -> (Flags, Vec<String>) {
        Flags::from_query(parameters.iter().map(|&(name, value)| (name.into(), value.into())).collect())
    }

    #[test]
    fn parameters_are_flags_in_any_order() {
        let (flags, messages) = read(&[
            ("environment-layout", "sphere"),
            ("quality", "low"),
            ("utm_source", "news"),
            ("paused", ""),
            ("environment", "skies/a park.hdr"),
            ("exhibit", "water"),
        ]);
        assert_eq!(messages, [""; 0]);
        assert_eq!((flags.quality, flags.exhibit, flags.paused), (Some(Quality::Low), Some(1), true));
        assert!(flags.environment.is_some() && flags.environment_layout.is_some());
    }

    #[test]
    fn a_bad_parameter_is_explained_and_the_others_still_count() {
        for (name, value, reason) in [
            ("exhibit", "lava", "mirror, water, texgen"),
            ("quality", "", "low, medium, high"),
            ("exibit", "water", "quality, volume, model"),
            ("tour", "out", "the parameters are"),
            ("help", "", "the parameters are"),
            ("paused", "no", "takes no value"),
            ("gallery", "", "conflicts"),
            ("room", "beam", "conflicts"),
            ("model", "../a.glb", "assets folder"),
            ("model", "//example.com/a.glb", "assets folder"),
            ("environment", "a/%2e%2e/b.png", "assets folder"),
        ] {
            let (flags, messages) = read(&[("room", "hall"), (name, value)]);
            assert!(
                flags.room.is_some() && matches!(&messages[..], [only] if only.contains(reason)),
                "{messages:?}"
            );
        }
    }
}
