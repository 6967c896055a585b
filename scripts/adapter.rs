//! Prints the adapter that Bevy will draw with, and its driver. It does not link Bevy, so every bundle can hold it.

use std::{env, process::ExitCode};

use futures_lite::future::block_on;
use wgpu::{Adapter, Backends, Instance, InstanceDescriptor, PowerPreference, RequestAdapterOptions};

/// It follows the same environment variables as Bevy.
fn choose_adapter() -> Option<Adapter> {
    let instance = Instance::new(InstanceDescriptor::new_without_display_handle_from_env());

    if let Ok(wanted) = env::var("WGPU_ADAPTER_NAME") {
        let is_wanted =
            |adapter: &Adapter| adapter.get_info().name.to_lowercase().contains(&wanted.to_lowercase());
        let named = block_on(instance.enumerate_adapters(Backends::all())).into_iter().find(is_wanted);
        if named.is_some() {
            return named;
        }
    }

    let power_preference = PowerPreference::from_env().unwrap_or(PowerPreference::HighPerformance);
    block_on(instance.request_adapter(&RequestAdapterOptions { power_preference, ..Default::default() })).ok()
}

fn main() -> ExitCode {
    let Some(adapter) = choose_adapter() else {
        eprintln!(
            "error: no graphics adapter was found. Install your GPU's Vulkan driver, or Mesa's software driver. \
             If a driver is in an unusual place, name its manifest in VK_DRIVER_FILES."
        );
        return ExitCode::FAILURE;
    };

    let info = adapter.get_info();
    println!("Adapter: {} ({:?}, {:?})", info.name, info.device_type, info.backend);
    println!("Driver: {} {}", info.driver, info.driver_info);
    ExitCode::SUCCESS
}
