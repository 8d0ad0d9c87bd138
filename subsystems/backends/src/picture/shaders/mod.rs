//! Running a piece's own shaders. Whatever the driver makes of one, the rest of the picture goes on.

mod bind;
mod compute;
mod copies;
mod shade;

use std::collections::HashMap;
use std::sync::Arc;

use triveni_graphics::Blend;
use triveni_graphics::frame::{Array, Pane, Program, Sheet, Slot};
use wgpu::{
    BindGroupLayout, BindingType, Buffer, Device, ErrorFilter, RenderPipeline, ShaderStages,
};

use super::cache::Cache;
use super::gpu::{Gpu, SAMPLER, TEXTURE};
use super::pass::Variant;
pub use bind::Setting;

/// naga and the drivers recurse over expressions. Only what is used of this is touched.
const STACK_BYTES: usize = 256 << 20;

/// All that one device keeps for shaders.
pub struct Shaders {
    programs: Cache<Program, Built>,
    /// Or why the card cannot hold it.
    arrays: Cache<Array, Result<Buffer, String>>,
    /// What each window with processors shows.
    fronts: Cache<Sheet, Option<Arc<Sheet>>>,
    pyramids: copies::Pyramids,
    /// One that clamps, and one that repeats.
    samplers: [wgpu::Sampler; 2],
    transparent: wgpu::TextureView,
}

/// What has been made of one program. `None` is a pipeline that the driver refused.
struct Built {
    layout: BindGroupLayout,
    render: HashMap<Purpose, Option<RenderPipeline>>,
    compute: Option<Option<wgpu::ComputePipeline>>,
}

/// What a render pipeline depends on, beside its program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    Whole,
    Spots(Blend),
    Material(Variant),
}

impl Shaders {
    pub fn new(gpu: &Gpu) -> Self {
        let samplers = [wgpu::AddressMode::ClampToEdge, wgpu::AddressMode::Repeat].map(|mode| {
            gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: mode,
                address_mode_v: mode,
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            })
        });
        let usage = wgpu::TextureUsages::TEXTURE_BINDING;
        let transparent = gpu.texture(glam::UVec2::ONE, super::sheets::FORMAT, usage);
        Self {
            programs: Cache::default(),
            arrays: Cache::default(),
            fronts: Cache::default(),
            pyramids: copies::Pyramids::default(),
            samplers,
            transparent: transparent.create_view(&Default::default()),
        }
    }

    pub fn note(&mut self, pane: &Pane) {
        self.fronts.get_or_make(&pane.sheet, || None).clone_from(&pane.processed);
    }

    /// The sheet that a window shows.
    pub fn front<'a>(&'a self, window: &'a Arc<Sheet>) -> &'a Arc<Sheet> {
        self.fronts.get(window).and_then(Option::as_ref).unwrap_or(window)
    }

    pub fn sweep(&mut self) {
        self.programs.sweep();
        self.arrays.sweep();
        self.fronts.sweep();
        self.pyramids.sweep();
    }

    /// A program's pipeline for a purpose. `make` is given the layout of the program's own group.
    pub fn pipeline(
        &mut self,
        gpu: &Gpu,
        program: &Arc<Program>,
        purpose: Purpose,
        make: impl FnOnce(&Device, &BindGroupLayout) -> RenderPipeline + Send,
    ) -> Option<RenderPipeline> {
        let Built { layout, render, .. } = self.built(gpu, program);
        let entry = render.entry(purpose);
        entry.or_insert_with(|| build(&gpu.device, program, |device| make(device, layout))).clone()
    }

    fn built(&mut self, gpu: &Gpu, program: &Arc<Program>) -> &mut Built {
        self.programs.get_or_make(program, || {
            let layout = guarded(&gpu.device, || layout(gpu, program));
            // With no bindings, every pipeline is refused as well.
            let layout = layout.unwrap_or_else(|cause| {
                program.verdict.refuse(&cause);
                gpu.bind_layout(ShaderStages::NONE, [])
            });
            Built { layout, render: HashMap::new(), compute: None }
        })
    }
}

fn layout(gpu: &Gpu, program: &Program) -> BindGroupLayout {
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let given: [_; Program::FIRST_SLOT] =
        [buffer(wgpu::BufferBindingType::Uniform), SAMPLER, SAMPLER, TEXTURE, TEXTURE];
    let slots = program.slots.iter().map(|slot| match *slot {
        Slot::Picture => TEXTURE,
        Slot::Array { is_written } => {
            buffer(wgpu::BufferBindingType::Storage { read_only: !is_written })
        }
    });
    let stages = match program.slots.contains(&Slot::Array { is_written: true }) {
        true => ShaderStages::COMPUTE,
        false => ShaderStages::COMPUTE | ShaderStages::VERTEX_FRAGMENT,
    };
    gpu.bind_layout(stages, given.into_iter().chain(slots))
}

/// Has the driver compile something, on a thread whose stack is deep enough and whose panic is harmless.
fn build<T: Send>(
    device: &Device,
    program: &Program,
    make: impl FnOnce(&Device) -> T + Send,
) -> Option<T> {
    let outcome = std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().name("triveni shader".into()).stack_size(STACK_BYTES);
        let running = thread.spawn_scoped(scope, || guarded(device, || make(device)));
        running.map_err(|cause| cause.to_string())?.join().map_err(|_| "its compiler panicked")?
    });
    outcome
        .inspect(|_| program.verdict.accept())
        .map_err(|cause| program.verdict.refuse(&cause))
        .ok()
}

/// Runs `work`, and keeps any error that it causes from counting as the device's failure.
fn guarded<T>(device: &Device, work: impl FnOnce() -> T) -> Result<T, String> {
    let filters = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];
    let [outer, middle, inner] = filters.map(|filter| device.push_error_scope(filter));
    let made = work();
    let errors = [inner, middle, outer].map(|scope| pollster::block_on(scope.pop()));
    match errors.into_iter().flatten().next() {
        Some(error) => {
            Err(error.to_string().split_whitespace().take(80).collect::<Vec<_>>().join(" "))
        }
        None => Ok(made),
    }
}
