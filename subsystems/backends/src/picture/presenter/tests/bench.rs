//! A piece that adds one white pixel a frame, and a desktop that does as the test says.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use glam::{UVec2, Vec2, uvec2, vec2};
use triveni_graphics::frame::Pane;
use triveni_graphics::{Color, Frame, GraphicsSubsystem, Window, WindowEvent};
use triveni_vruta::{Config, Runtime};
use wgpu::{BufferUsages, Texture, TextureFormat, TextureUsages};

use crate::picture::gpu::Gpu;
use crate::picture::painter::Painter;
use crate::picture::presenter::{Desktop, Glass, Presenter, Refusal};
use crate::picture::{Panel, PictureError, Projector};

const FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
const WIDTH: u32 = 64;

/// Polls until it holds. The limit only keeps a broken build from hanging the tests.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(60), "it never came to pass");
        std::thread::sleep(Duration::from_millis(1));
    }
}

pub struct Piece {
    graphics: GraphicsSubsystem,
    _audio: triveni_audio::AudioSubsystem,
    _input: triveni_input::InputSubsystem,
    windows: Vec<Window>,
    frames: u32,
}

impl Piece {
    pub fn new(windows: usize) -> Self {
        let config =
            Config { rate: 48_000, channels: 1, quantum: 64, fps: 60.0, seed: 0, start: 0 };
        let runtime = Runtime::new(config);
        let _audio = triveni_audio::AudioSubsystem::new(&runtime, false, None).unwrap();
        let _input =
            triveni_input::InputSubsystem::new(&runtime, Default::default(), None, |_, _, _| ())
                .unwrap();
        let mut graphics = GraphicsSubsystem::new(&runtime, None).unwrap();
        let open = |_| Window::new("test", WIDTH, 1);
        let windows = graphics.domain().enter(|_| (0..windows).map(open).collect());
        Self { graphics, _audio, _input, windows, frames: 0 }
    }

    pub fn next_frame(&mut self) -> Frame {
        let centre = vec2(self.frames as f32 + 0.5 - WIDTH as f32 / 2.0, 0.0);
        let mark =
            |window: &Window| _ = window.rect(centre, Vec2::new(1.0, 9.0)).fill(Color::WHITE);
        self.graphics.domain().enter(|_| self.windows.iter().for_each(mark));
        self.frames += 1;
        self.graphics.step(u64::from(self.frames) * 800).unwrap()
    }
}

#[derive(Default)]
pub struct World {
    pub windows: Vec<Pretence>,
    pub has_driver: bool,
    pub devices_asked_for: u32,
    pub device: Option<wgpu::Device>,
    pub warnings: Vec<String>,
    told: Vec<(u32, WindowEvent)>,
}

#[derive(Default)]
pub struct Pretence {
    pub size: UVec2,
    pub blocks_acquiring: bool,
    pub blocks_presenting: bool,
    pub is_presenting: bool,
    /// The next answer. It goes on being given until the remedy for it has been applied.
    pub refusal: Option<Refusal>,
    pub surfaces: u32,
    pub presents: u32,
    pub shown: Option<Texture>,
    /// How many devices had been asked for when it was shown.
    shown_on: u32,
    configured: Option<UVec2>,
}

type Shared = Arc<Mutex<World>>;
pub struct FakeDesktop(Shared);
pub struct FakeGlass(Shared, u32);

fn with<R>(world: &Shared, window: u32, work: impl FnOnce(&mut Pretence) -> R) -> R {
    work(&mut world.lock().unwrap().windows[window as usize])
}

impl Desktop for FakeDesktop {
    type Glass = FakeGlass;

    fn open(&mut self, _: &Pane) -> Result<(), PictureError> {
        self.0
            .lock()
            .unwrap()
            .windows
            .push(Pretence { size: uvec2(WIDTH, 1), ..Default::default() });
        Ok(())
    }

    fn close(&mut self, window: u32) {
        self.tell(window, WindowEvent::Closed);
    }

    fn size(&self, window: u32) -> UVec2 {
        with(&self.0, window, |it| it.size)
    }

    fn scale_factor(&self, _: u32) -> f32 {
        1.0
    }

    fn take_exposure(&mut self, _: u32) -> bool {
        false
    }

    fn glass(&mut self, window: u32) -> Result<FakeGlass, PictureError> {
        with(&self.0, window, |it| (it.surfaces, it.refusal) = (it.surfaces + 1, None));
        Ok(FakeGlass(self.0.clone(), window))
    }

    fn gpu(&mut self, _: &FakeGlass) -> Result<Gpu, PictureError> {
        let mut world = self.0.lock().unwrap();
        world.devices_asked_for += 1;
        if !world.has_driver {
            return Err(PictureError::NoDriver("unplugged".into()));
        }
        Gpu::open(&Gpu::instance(), None).inspect(|gpu| world.device = Some(gpu.device.clone()))
    }

    fn tell(&mut self, window: u32, event: WindowEvent) {
        self.0.lock().unwrap().told.push((window, event));
    }

    fn warn(&mut self, text: String) {
        self.0.lock().unwrap().warnings.push(text);
    }
}

impl Glass for FakeGlass {
    type Target = Texture;

    fn configure(&self, _: &Gpu, size: UVec2) -> Result<TextureFormat, PictureError> {
        assert!(size.min_element() > 0, "wgpu refuses a surface of no size");
        with(&self.0, self.1, |it| {
            it.configured = Some(size);
            it.refusal.take_if(|refusal| *refusal == Refusal::Outdated);
        });
        Ok(FORMAT)
    }

    fn acquire(&self, device: &wgpu::Device) -> Result<Texture, Refusal> {
        eventually(|| with(&self.0, self.1, |it| !it.blocks_acquiring));
        with(&self.0, self.1, |it| {
            it.refusal.take_if(|it| *it == Refusal::NotNow).or(it.refusal).map_or(Ok(()), Err)?;
            let size = it.configured.ok_or(Refusal::Lost)?;
            Ok(device.create_texture(&Gpu::describe(size, FORMAT, TextureUsages::COPY_SRC)))
        })
    }

    fn texture(target: &Texture) -> &Texture {
        target
    }

    fn present(&self, _: &Gpu, target: Texture) {
        with(&self.0, self.1, |it| it.is_presenting = it.blocks_presenting);
        eventually(|| with(&self.0, self.1, |it| !it.blocks_presenting));
        let device = self.0.lock().unwrap().devices_asked_for;
        with(&self.0, self.1, |it| {
            (it.shown, it.shown_on) = (Some(target), device);
            it.presents += 1;
        });
    }
}

pub struct Bench {
    pub piece: Piece,
    pub presenter: Presenter<FakeDesktop>,
    pub projector: Projector,
    pub world: Shared,
}

/// A window of the locked world.
pub struct Locked<'a>(MutexGuard<'a, World>, usize);

impl std::ops::Deref for Locked<'_> {
    type Target = Pretence;

    fn deref(&self) -> &Pretence {
        &self.0.windows[self.1]
    }
}

impl std::ops::DerefMut for Locked<'_> {
    fn deref_mut(&mut self) -> &mut Pretence {
        &mut self.0.windows[self.1]
    }
}

impl Bench {
    pub fn new(windows: usize) -> Self {
        Self::with_panel(windows, Panel::default())
    }

    pub fn with_panel(windows: usize, panel: Panel) -> Self {
        let world = Arc::new(Mutex::new(World { has_driver: true, ..World::default() }));
        let projector = Projector::default();
        let presenter = Presenter::new(FakeDesktop(world.clone()), projector.clone(), panel, 60.0);
        Self { piece: Piece::new(windows), presenter, projector, world }
    }

    pub fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap()
    }

    pub fn window(&self, window: usize) -> Locked<'_> {
        Locked(self.world(), window)
    }

    pub fn was_told(&self, window: u32, event: WindowEvent) -> bool {
        self.world().told.contains(&(window, event))
    }

    pub fn advance(&mut self, frames: usize) -> &mut Self {
        (0..frames).for_each(|_| self.presenter.turn(Some(self.piece.next_frame())).unwrap());
        self
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&Self) -> bool) -> &mut Self {
        eventually(|| {
            self.projector.nudge();
            self.presenter.turn(self.projector.take()).unwrap();
            holds(self)
        });
        self
    }

    #[track_caller]
    pub fn until_shown(&mut self, window: usize, marks: usize) -> &mut Self {
        self.until(|bench| bench.marks_shown(window) == marks)
    }

    /// How many of the piece's pixels are lit in what the window last showed.
    pub fn marks_shown(&self, window: usize) -> usize {
        let row = self.row_shown(window, 0);
        row.iter().filter(|pixel| pixel[1] > 188).count() * WIDTH as usize / row.len().max(1)
    }

    /// One row of what the window last showed, if that was on the present device.
    pub fn row_shown(&self, window: usize, y: u32) -> Vec<[u8; 4]> {
        let window = self.window(window);
        let (Some(texture), Some(Painter { gpu, .. })) = (&window.shown, &self.presenter.painter)
        else {
            return Vec::new();
        };
        if window.shown_on != window.0.devices_asked_for {
            return Vec::new();
        }
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 4 * u64::from(texture.width()),
            usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let row = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout: Default::default() };
        let extent = wgpu::Extent3d { height: 1, ..texture.size() };
        let origin = wgpu::Origin3d { x: 0, y, z: 0 };
        let source = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
        encoder.copy_texture_to_buffer(source, row, extent);
        gpu.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., |_| ());
        gpu.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        buffer.get_mapped_range(..).unwrap().as_chunks().0.to_vec()
    }
}
