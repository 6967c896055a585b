//! The variants of the plugin's shaders that tests compile, and their translation for other platforms.
//!
//! Each test app appends its variants to the file that `VENEER_SHADER_VARIANTS` names. One test then composes them all
//! again, since Bevy keeps no source of what it has compiled.

use std::{
    collections::{BTreeSet, HashMap},
    env,
    fmt::Display,
    fs,
    hash::BuildHasher,
    io::Write,
    time::{Duration, Instant},
};

use bevy::{
    platform::hash::FixedHasher,
    prelude::*,
    render::{
        render_resource::{PipelineCache, PipelineDescriptor},
        renderer::RenderDevice,
    },
    shader::{ShaderCache, ShaderCacheSource, ShaderDefVal, Source},
};
use naga::{
    back::{hlsl, msl},
    front::wgsl,
    valid::{Capabilities, ValidationFlags, Validator},
};

use crate::{TestApp, discards::derivative_after_discard};

const OURS: &str = "embedded://bevy_veneer/";
const FILE_VARIABLE: &str = "VENEER_SHADER_VARIANTS";

/// These are set only for features that no browser has: Bevy's arrays of textures.
const NATIVE_ONLY: [&str; 3] =
    ["MULTIPLE_LIGHT_PROBES_IN_ARRAY", "MULTIPLE_LIGHTMAPS_IN_ARRAY", "CLUSTERED_DECALS_ARE_USABLE"];

/// A shader's asset path and its shader defs, as one line of text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ShaderVariant(pub String);

impl ShaderVariant {
    fn new(path: &str, defs: &[ShaderDefVal]) -> Self {
        let word = |def: &ShaderDefVal| match def {
            ShaderDefVal::Bool(name, value) => format!(" {name}={value}"),
            ShaderDefVal::Int(name, value) => format!(" {name}={value}"),
            ShaderDefVal::UInt(name, value) => format!(" {name}={value}u"),
        };
        let words: BTreeSet<_> = defs.iter().map(word).collect();
        Self(path.to_owned() + &words.into_iter().collect::<String>())
    }

    /// The variants of any one shader in the app's pipelines, with the shader defs of native features too.
    pub fn of_shader(app: &TestApp, path: &str) -> BTreeSet<Self> {
        all_stages(app, app.render_world(), 0)
            .filter(|(own_path, _)| own_path == path)
            .map(|(_, defs)| Self::new(path, &defs))
            .collect()
    }

    /// The asset path of its shader.
    pub fn path(&self) -> &str {
        self.0.split(' ').next().unwrap_or_default()
    }

    fn defs(&self) -> Vec<ShaderDefVal> {
        let def = |(name, value): (&str, &str)| {
            let name = name.to_owned().into();
            if let Ok(flag) = value.parse() {
                ShaderDefVal::Bool(name, flag)
            } else if let Some(digits) = value.strip_suffix('u') {
                ShaderDefVal::UInt(name, digits.parse().expect("it was written as a number"))
            } else {
                ShaderDefVal::Int(name, value.parse().expect("it was written as a number"))
            }
        };
        self.0.split(' ').filter_map(|word| word.split_once('=')).map(def).collect()
    }

    /// The variants that the tests before this one have recorded.
    pub fn recorded() -> BTreeSet<Self> {
        let text = env::var_os(FILE_VARIABLE)
            .map(|file| fs::read_to_string(file).expect("the file of variants exists"));
        text.unwrap_or_default().lines().map(|line| Self(line.into())).collect()
    }
}

/// Spaces separate the words of a variant.
fn path_of(shader: &Shader) -> String {
    let path = shader.path.replace(' ', "_");
    if !path.contains("adapted_by") {
        return path;
    }
    // Two materials may each have another copy of one file.
    format!("{path}#{:x}", FixedHasher.hash_one(shader.source.as_str()))
}

/// The shader and the shader defs of each stage.
fn stages(pipeline: &PipelineDescriptor) -> Vec<(&Handle<Shader>, &[ShaderDefVal])> {
    match pipeline {
        PipelineDescriptor::ComputePipelineDescriptor(compute) => {
            vec![(&compute.shader, &compute.shader_defs)]
        }
        PipelineDescriptor::RenderPipelineDescriptor(render) => {
            let mut stages = vec![(&render.vertex.shader, &render.vertex.shader_defs[..])];
            stages.extend(render.fragment.iter().map(|stage| (&stage.shader, &stage.shader_defs[..])));
            stages
        }
        // The plugin has no mesh shaders.
        PipelineDescriptor::MeshPipelineDescriptor(_) => Vec::new(),
    }
}

fn is_native_only(def: &ShaderDefVal) -> bool {
    matches!(def, ShaderDefVal::Bool(name, _) if NATIVE_ONLY.contains(&name.as_ref()))
}

/// The shader's path and the shader defs of each stage, in all but the first `skip` pipelines.
fn all_stages<'a>(
    world: &'a World,
    render_world: &'a World,
    skip: usize,
) -> impl Iterator<Item = (String, Vec<ShaderDefVal>)> + 'a {
    let storage_buffers =
        render_world.resource::<RenderDevice>().limits().max_storage_buffers_per_shader_stage;
    // Bevy's cache adds these to every shader.
    let global = [
        ShaderDefVal::UInt("AVAILABLE_STORAGE_BUFFER_BINDINGS".into(), storage_buffers),
        ShaderDefVal::Bool("AVAILABLE_STORAGE_BUFFER_BINDINGS__GE_3".into(), storage_buffers >= 3),
        ShaderDefVal::Bool("AVAILABLE_STORAGE_BUFFER_BINDINGS__GE_6".into(), storage_buffers >= 6),
    ];

    let pipelines = render_world.resource::<PipelineCache>().pipelines().skip(skip);
    pipelines.flat_map(|pipeline| stages(&pipeline.descriptor)).map(move |(shader, defs)| {
        let path = world.resource::<Assets<Shader>>().get(shader).map(path_of).unwrap_or_default();
        (path, [defs, &global].concat())
    })
}

/// The variants of the plugin's shaders, and of the custom ones that it draws with, in all but the first `skip` pipelines.
pub(crate) fn in_pipelines(world: &World, render_world: &World, skip: usize) -> BTreeSet<ShaderVariant> {
    let mut variants = BTreeSet::new();
    for (path, mut defs) in all_stages(world, render_world, skip) {
        if path.starts_with(OURS)
            || defs.contains(&"VENEER_SHADING_PASS".into())
            || defs.contains(&"VENEER_EXTENSION".into())
        {
            defs.retain(|def| !is_native_only(def));
            variants.insert(ShaderVariant::new(&path, &defs));
        }
    }
    variants
}

/// Only the plugin's own shaders are loaded in the test that reads the file.
pub(crate) fn record(world: &World, render_world: &World, skip: usize) {
    let Some(file) = env::var_os(FILE_VARIABLE) else { return };
    let lines: String = in_pipelines(world, render_world, skip)
        .into_iter()
        .filter(|variant| variant.path().starts_with(OURS))
        .map(|variant| variant.0 + "\n")
        .collect();
    // It is one write, because other processes append to the same file.
    let written =
        fs::File::options().append(true).open(file).and_then(|mut file| file.write_all(lines.as_bytes()));
    written.expect("the file of variants is writable");
}

/// Composes shaders as Bevy does, and translates them as wgpu does.
pub struct ShaderTranslator {
    cache: ShaderCache<String, ()>,
    shaders: HashMap<String, AssetId<Shader>>,
    timed_runs: u32,
}

impl ShaderTranslator {
    /// It takes the shaders that are loaded in `world`, each after `edit` has had its source.
    pub fn new(world: &World, edit: impl Fn(&str) -> String) -> Self {
        let mut cache = ShaderCache::new((), |_, source, _| match source {
            ShaderCacheSource::Wgsl(text) => Ok(text),
            ShaderCacheSource::SpirV(_) => unreachable!("the cache is given no SPIR-V"),
        });
        for (id, shader) in world.resource::<Assets<Shader>>().iter() {
            let source = match &shader.source {
                Source::Wesl(text) => Source::Wesl(edit(text).into()),
                Source::Wgsl(text) => Source::Wgsl(edit(text).into()),
                Source::SpirV(_) => continue,
            };
            cache.set_shader(id, Shader { source, ..shader.clone() });
        }

        Self {
            cache,
            shaders: world
                .resource::<Assets<Shader>>()
                .iter()
                .map(|(id, shader)| (path_of(shader), id))
                .collect(),
            timed_runs: 0,
        }
    }

    /// How long Bevy takes to compose the variant's WGSL. It composes it anew on each call.
    pub fn composing_time(&mut self, variant: &ShaderVariant) -> Duration {
        // A shader def that no shader reads keeps the cache from answering.
        self.timed_runs += 1;
        let mut defs = variant.defs();
        defs.push(format!("TIMED_RUN_{}", self.timed_runs).into());

        let shader = self.shaders[variant.path()];
        let start = Instant::now();
        self.cache.get(0, shader, &defs).expect("the variant composes");
        start.elapsed()
    }

    /// Checks the order of the variant's discards, and translates it to MSL and HLSL. The result is the WGSL that Bevy
    /// hands to wgpu, which a browser gets unchanged.
    pub fn translate(&mut self, variant: &ShaderVariant) -> Result<String, String> {
        let failed = |step: &str, error: &dyn Display| format!("{step} failed for {}: {error}", variant.0);
        let shader = *self.shaders.get(variant.path()).ok_or_else(|| failed("Loading", &"no such shader"))?;
        let text = self.cache.get(0, shader, &variant.defs()).map_err(|error| failed("Composing", &error))?;

        let module =
            wgsl::parse_str(&text).map_err(|error| failed("Parsing", &error.emit_to_string(&text)))?;
        let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module);
        let info = info.map_err(|error| failed("Validation", &error.emit_to_string(&text)))?;
        if let Some(function) = derivative_after_discard(&module) {
            return Err(format!("`{function}` takes a derivative after a discard, in {}", variant.0));
        }

        // Every Mac that Bevy runs on has Metal 2.4. Without DXC, wgpu compiles for shader model 5.1.
        let metal = msl::Options { lang_version: (2, 4), ..default() };
        let (_, translated) =
            msl::write_string(&module, &info, &metal, &default()).map_err(|error| failed("MSL", &error))?;
        let direct3d = hlsl::Options { shader_model: hlsl::ShaderModel::V5_1, ..default() };
        let reflected = hlsl::Writer::new(String::new(), &direct3d, &default()).write(&module, &info, None);
        let reflected = reflected.map_err(|error| failed("HLSL", &error))?;
        for (in_msl, in_hlsl) in translated.entry_point_names.into_iter().zip(reflected.entry_point_names) {
            in_msl.map_err(|error| failed("MSL", &error))?;
            in_hlsl.map_err(|error| failed("HLSL", &error))?;
        }
        Ok(text.to_string())
    }
}
