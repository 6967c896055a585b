//! The keys and values of a header.

use std::collections::BTreeMap;

use super::{MetaImageError, data_files};

pub(super) struct Entries<'a> {
    /// Each value and its line, by its key in lower case.
    values: BTreeMap<String, (usize, &'a str)>,
    /// The lines that follow `ElementDataFile = LIST`.
    pub(super) list: Vec<&'a str>,
}

/// The key in lower case, and the value.
pub(super) fn split_entry(line: &str) -> Option<(String, &str)> {
    let (key, value) = line.split_once(['=', ':'])?;
    let key = key.trim_start_matches('\u{feff}').trim().to_lowercase();
    Some((key, value.trim_start_matches(['=', ':', ' ', '\t']).trim()))
}

/// The key that names the data files, as [`split_entry`] gives it.
pub(super) const DATA_FILE_KEY: &str = "elementdatafile";

impl<'a> Entries<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self, MetaImageError> {
        let ending = if text.contains('\n') { '\n' } else { '\r' };
        // Some programs end a text file with a null or an end-of-file character.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\x1a']);
        let mut lines = (1..)
            .zip(text.split(ending))
            .flat_map(|(number, line)| line.split('\r').map(move |line| (number, line.trim())))
            .filter(|(_, line)| !line.is_empty());
        let mut entries = Self { values: BTreeMap::new(), list: Vec::new() };
        while let Some((number, line)) = lines.next() {
            if line.starts_with('#') {
                continue;
            }
            let (key, value) = split_entry(line).ok_or(MetaImageError::NotAnEntry(number))?;
            let names_data = key == DATA_FILE_KEY;
            // MetaIO takes the last value of a repeated key, but stops at the first `ElementDataFile`.
            if names_data && entries.values.contains_key(&key) {
                continue;
            }
            entries.values.insert(key, (number, value));
            if names_data && data_files::is_local(value) {
                break;
            } else if names_data && data_files::is_list(value) {
                entries.list = lines.by_ref().map(|(_, line)| line).collect();
            }
        }
        Ok(entries)
    }

    pub(super) fn get<T>(
        &self,
        key: &'static str,
        expected: &'static str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<Option<T>, MetaImageError> {
        let Some(&(line, value)) = self.values.get(&key.to_lowercase()) else { return Ok(None) };
        let refusal =
            || MetaImageError::Value { key, line, value: value.chars().take(60).collect(), expected };
        parse(value).map(Some).ok_or_else(refusal)
    }

    pub(super) fn required<T>(
        &self,
        key: &'static str,
        expected: &'static str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T, MetaImageError> {
        self.get(key, expected, parse)?.ok_or(MetaImageError::Missing(key))
    }

    /// The value of the first of `keys` that the header has.
    pub(super) fn first_of<T>(
        &self,
        keys: &[&'static str],
        expected: &'static str,
        parse: impl Fn(&'a str) -> Option<T>,
    ) -> Result<Option<T>, MetaImageError> {
        keys.iter().find_map(|key| self.get(key, expected, &parse).transpose()).transpose()
    }

    pub(super) fn flag(&self, key: &'static str) -> Result<Option<bool>, MetaImageError> {
        self.get(key, "True or False", flag)
    }
}

pub(super) fn flag(value: &str) -> Option<bool> {
    match value.to_lowercase().as_str() {
        "true" | "t" | "1" => Some(true),
        "false" | "f" | "0" => Some(false),
        _ => None,
    }
}

pub(super) fn numbers(value: &str) -> Option<Vec<f64>> {
    value.split_whitespace().map(|word| word.parse().ok()).collect()
}
