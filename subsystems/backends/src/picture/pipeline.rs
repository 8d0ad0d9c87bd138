//! What all pipelines are built with. These need only the device, so any thread can call them.

use wgpu::{
    BindGroupLayout, ColorTargetState, Device, PipelineLayout, RenderPipeline, ShaderModule,
};

use super::depth::DepthUse;

pub fn module(device: &Device, wgsl: &str) -> ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(wgsl.into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

pub fn layout(device: &Device, groups: &[&BindGroupLayout]) -> PipelineLayout {
    let bind_group_layouts = &groups.iter().copied().map(Some).collect::<Vec<_>>();
    let descriptor = wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() };
    device.create_pipeline_layout(&descriptor)
}

/// A pipeline that draws.
pub struct Plan<'a> {
    /// It has one vertex function.
    pub wgsl: &'a str,
    /// Its fragment function, if it has several.
    pub fragment: Option<&'a str>,
    pub constants: &'a [(&'a str, f64)],
    pub groups: &'a [&'a BindGroupLayout],
    pub buffers: &'a [Option<wgpu::VertexBufferLayout<'a>>],
    pub topology: wgpu::PrimitiveTopology,
    pub target: ColorTargetState,
    pub samples: u32,
    pub depth: DepthUse,
}

impl<'a> Plan<'a> {
    /// One for triangles of its own making, with one sample and no depth.
    pub fn new(wgsl: &'a str, groups: &'a [&'a BindGroupLayout], target: ColorTargetState) -> Self {
        Self {
            wgsl,
            fragment: None,
            constants: &[],
            groups,
            buffers: &[],
            topology: wgpu::PrimitiveTopology::TriangleList,
            target,
            samples: 1,
            depth: DepthUse::Absent,
        }
    }

    pub fn build(self, device: &Device) -> RenderPipeline {
        let Self { wgsl, fragment, constants, groups, buffers, topology, target, samples, depth } =
            self;
        let module = &module(device, wgsl);
        let options = wgpu::PipelineCompilationOptions { constants, ..Default::default() };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&layout(device, groups)),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: options.clone(),
                buffers,
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: fragment,
                compilation_options: options,
                targets: &[Some(target)],
            }),
            primitive: wgpu::PrimitiveState { topology, ..Default::default() },
            depth_stencil: depth.state(),
            multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}
