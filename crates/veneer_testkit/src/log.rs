//! Collecting warnings and errors, so that tests can count them.

use std::{
    fmt::{Debug, Write},
    sync::{Mutex, Once, PoisonError},
};

use bevy::{
    asset::Assets,
    log::{
        Level,
        tracing::{Event, Subscriber, field::Field},
        tracing_subscriber::{Layer, filter::LevelFilter, layer::Context, prelude::*, registry},
    },
    shader::{Shader, ShaderImport},
};

static MESSAGES: Mutex<Vec<String>> = Mutex::new(Vec::new());

struct Collector;

impl<S: Subscriber> Layer<S> for Collector {
    fn on_event(&self, event: &Event, _: Context<S>) {
        let mut message = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            if field.name() == "message" {
                _ = write!(message, "{value:?}");
            }
        });
        // What drivers warn of depends on the machine.
        if *event.metadata().level() == Level::ERROR || event.metadata().target().starts_with("bevy") {
            record(message);
        }
    }
}

pub(crate) fn start() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| registry().with(Collector.with_filter(LevelFilter::WARN)).init());
}

pub(crate) fn record(message: String) {
    MESSAGES.lock().unwrap_or_else(PoisonError::into_inner).push(message);
}

pub(crate) fn take() -> Vec<String> {
    std::mem::take(&mut MESSAGES.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Whether this is Bevy's warning of an unresolved import, for a module that has loaded since. Bevy asks for a pipeline
/// without waiting for its modules, so such a warning depends only on the speed of the threads.
pub(crate) fn is_about_late_module(line: &str, shaders: &Assets<Shader>) -> bool {
    let Some((_, rest)) = line.split_once("module not found: `") else { return false };
    let module = rest.split('`').next().unwrap_or_default();
    let import = match module.strip_prefix("package") {
        Some(path) => ShaderImport::AssetPath(path.replace("::", "/")),
        None => ShaderImport::Custom(module.to_owned()),
    };
    shaders.iter().any(|(_, shader)| shader.import_path == import)
}
