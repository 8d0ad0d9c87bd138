//! A module that uses every part of the interface, and tells its host what reaches it.

use triveni::prelude::*;

triveni::sketch!(compose);

fn compose() -> Result<()> {
    describe("Probe", ModuleKind::Effect, 1..=4);
    match &*setting("fault", String::new()) {
        "panic" => panic!("a wrong start"),
        "error" => return Err("no such reed".into()),
        "later" => drop(spawn(AUDIO, async { panic!("a wrong note") })),
        _ => {}
    }
    let gain = control("gain", setting("gain", 1.0), 0.0..=4.0);
    (dc(Bus::input(0..input_channels())) * &gain).play();
    let (said, strikes) = (outlet::<(u64, String)>("said"), keep("strikes", 0u32));
    let tell = move |text: String| said.send((now().samples(), text));

    let first = tell.clone();
    if setting("tells_first_beat", false) {
        spawn(AUDIO, async move {
            beats(1.0).await;
            first("a beat".into());
        });
    }

    let (mut heights, counted) = (inlet::<f32>("strike"), strikes.clone());
    spawn(AUDIO, async move {
        while let Some(height) = heights.next().await {
            (click() * height).play();
            counted.update(|count| count + 1);
        }
    });

    let (mut arrays, sorted) = (inlet::<Vec<f32>>("array"), outlet("sorted"));
    spawn(AUDIO, async move {
        while let Some(mut array) = arrays.next().await {
            let job = move || {
                array.sort_by(f32::total_cmp);
                array
            };
            sorted.send(background(job).await);
        }
    });

    let (mut questions, answer) = (inlet::<String>("ask"), tell.clone());
    spawn(AUDIO, async move {
        while let Some(question) = questions.next().await {
            match &*question {
                "strikes" => answer(strikes.get().to_string()),
                "tempo" => answer(format!("{} at {:.3}", tempo(), beat())),
                "luck" => answer(random(0..u64::MAX).to_string()),
                "note" => MidiOut::open("synth").note_on(midi(60.0), 1.0),
                _ => answer(format!("{} in, {} out", input_channels(), output_channels())),
            }
        }
    });

    let (mut words, heard) = (text_control("word", "").changes(), tell.clone());
    spawn(GRAPHICS, async move {
        while let Some(word) = words.next().await {
            heard(word);
        }
    });

    let (window, under) = (Window::new("Probe", 40, 20), layer_input(40, 20));
    let (mut events, offset) = (window.events(), setting("offset", 0.0f32));
    spawn(INPUT, async move {
        while let Some(event) = events.next().await {
            tell(format!("{event:?}"));
        }
    });
    spawn(GRAPHICS, async move {
        loop {
            window.clear();
            window.background(&under);
            window.rect(vec2(offset, 0.0), vec2(10.0, 10.0)).fill(Color::rgb(1.0, 0.0, 0.0));
            FrameDelay(1).await;
        }
    });
    Ok(())
}
