//! The probes for shaders.

use triveni::prelude::*;

/// The card counts frames. Once it has reached `WAIT`, if that is set, the count is read again and
/// again, said, and heard as a level. `RUNS` is how many times it counts on each frame.
pub fn counter() -> Result<()> {
    let number = |name, default| std::env::var(name).map_or(Ok(default), |text| text.parse());
    let (wait, runs) = (number("WAIT", 0)?, number("RUNS", 1)?);
    let (window, count, level) =
        (Window::new("Counter", 16, 16), GpuData::new(vec![0u32]), param(0.0));
    let shader = Shader::new(
        "var<storage, read_write> count: array<u32>;
         fn compute(index: u32) { count[index] += 1u; }
         fn paint(at: Pixel) -> vec3f { return rgb(f32(count[0]) / 255.0, 1.0, 0.0); }",
    )?
    .bind("count", &count)?;
    dc(&level).play();
    let counted = param(0.0);
    let expected = counted.clone();
    spawn(GRAPHICS, async move {
        for frames in 1u16.. {
            (0..runs).for_each(|_| shader.compute(1));
            counted.set(f32::from(frames) * runs as f32);
            window.shade(&shader);
            FrameDelay(1).await;
        }
    });
    spawn(GRAPHICS, async move {
        while expected.get() < wait as f32 {
            FrameDelay(1).await;
        }
        loop {
            let wanted = expected.get();
            match count.read().await {
                Ok(data) => {
                    say!("{} of {wanted} at {}", data.levels()[0], now().samples());
                    level.set(data.levels()[0] / 1e5);
                }
                Err(error) => return say!("{error}"),
            }
        }
    });
    Ok(())
}

/// Says each new number that the shader in the file `WGSL` computes.
pub fn saved() -> Result<()> {
    let number = GpuData::new(vec![0u32]);
    let shader = Shader::load(std::env::var("WGSL")?)?.bind("number", &number)?;
    spawn(GRAPHICS, async move {
        let mut said = None;
        loop {
            shader.compute(1);
            let found = number.read().await.map(|data| data.levels()[0]);
            if said.replace(found.clone()) != Some(found.clone()) {
                say!("{found:?}");
            }
        }
    });
    Ok(())
}
