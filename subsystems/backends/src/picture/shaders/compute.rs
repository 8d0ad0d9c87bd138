//! Shaders that change arrays, and reading arrays back.

use triveni_graphics::frame::{Invocation, Program, Reading};
use wgpu::{BufferUsages, ComputePipeline};

use super::bind::Setting;
use super::{Built, build, guarded};
use crate::picture::gpu::Gpu;
use crate::picture::painter::Painter;
use crate::picture::pipeline;

/// Every card allows this many workgroups along an axis.
const ROW: u32 = 1 << 15;

impl Painter {
    pub fn compute(&mut self, call: &Invocation) {
        let Some(pipeline) = self.compute_pipeline(call) else { return };
        let Some(group) = self.bind_shader(call, &Setting::NOWHERE) else { return };
        let Gpu { device, queue, .. } = &self.gpu;
        let groups = call.count.div_ceil(Program::WORKGROUP);
        let outcome = guarded(device, || {
            let mut encoder = device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(groups.min(ROW), groups.div_ceil(ROW), 1);
            drop(pass);
            queue.submit([encoder.finish()]);
        });
        outcome.unwrap_or_else(|cause| call.program.verdict.complain(&cause));
    }

    fn compute_pipeline(
        &mut self,
        Invocation { program, .. }: &Invocation,
    ) -> Option<ComputePipeline> {
        let Built { layout, compute, .. } = self.shaders.built(&self.gpu, program);
        let make = |device: &wgpu::Device| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: Some(&pipeline::layout(device, &[layout])),
                module: &pipeline::module(device, &program.wgsl),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            })
        };
        compute.get_or_insert_with(|| build(&self.gpu.device, program, make)).clone()
    }

    /// Waits for the card, unless another painter has answered.
    pub fn read(&mut self, reading: &Reading) {
        if reading.is_open() {
            reading.answer(self.array(&reading.array).and_then(|buffer| words(&self.gpu, &buffer)));
        }
    }
}

fn words(Gpu { device, queue, .. }: &Gpu, buffer: &wgpu::Buffer) -> Result<Vec<u32>, String> {
    let copy = guarded(device, || {
        let copy = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: buffer.size(),
            usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, buffer.size());
        queue.submit([encoder.finish()]);
        copy.map_async(wgpu::MapMode::Read, .., |_| ());
        copy
    })?;
    device.poll(wgpu::PollType::wait_indefinitely()).map_err(|cause| cause.to_string())?;
    let mapped = copy.get_mapped_range(..).map_err(|cause| cause.to_string())?;
    let mut words = vec![0; mapped.len() / 4];
    bytemuck::cast_slice_mut(&mut words).copy_from_slice(&mapped);
    Ok(words)
}
