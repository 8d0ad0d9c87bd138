//! Faulty shaders and faulty bindings.

use super::*;

fn in_engine<T>(work: impl FnOnce() -> T) -> T {
    Engine::new(Settings::default()).unwrap().enter(work)
}

#[track_caller]
fn refusal(source: &str) -> String {
    in_engine(|| Shader::new(source)).unwrap_err().to_string()
}

#[test]
fn an_inline_fault_is_shown_at_its_line_and_column_of_the_rust_file() {
    let line = line!() + 4;
    let error = refusal(
        "var<uniform> level: f32;
        fn paint(at: Pixel) -> vec3f {
            return vec3f(levle);
        }",
    );
    let heading = format!("{}:{line}:26: ", file!());
    assert!(error.starts_with(&heading) && error.contains("`levle`"), "{error}");
    assert!(error.ends_with(&format!("return vec3f(levle);\n  | {:25}^^^^^", "")), "{error}");
}

#[test]
fn each_kind_of_fault_has_its_place_and_its_remedy() {
    let paint = "fn paint(at: Pixel) -> vec3f { return vec3f(0.0); }";
    let faults = [
        (
            "fn paint(at: Pixel) -> vec3f {\n return vec3f(sin(time)); }",
            "line 3, column 19",
            "phase(hz)",
        ),
        ("fn paint(at: Pixel) -> vec3f {\n return hsl(0.0, 0.0, 0.0);", "line 3", "expected"),
        ("fn paint(at: Pixel) -> vec3f {\n return at.uv; }", "line 3", "expression does not match"),
        ("fn paint(at: Pixel) -> vec3f { /* é\n return; }", "line", ""),
        (
            "fn paint(uv: vec2f) -> f32 { return 0.0; }",
            "line 2, column 4",
            "fn paint(at: Pixel) -> vec3f or vec4f",
        ),
        ("@group(0) @binding(0) var<uniform> a: f32;", "line 2, column 2", "bound by name"),
        ("@fragment fn main() {}", "line 2, column 2", "leave out the stage"),
        ("var<uniform> all: array<f32, 4>;", "line 2, column 14", "var<storage>"),
        ("var cube: texture_cube<f32>;", "line 2, column 5", "texture_2d<f32>"),
        ("var<storage> one: f32;", "line 2, column 14", "array<f32>"),
        (
            "const min = 1.0; fn paint(at: Pixel) -> vec3f { return hsl(min, 1.0, 1.0); }",
            "line 2, column 7",
            "hides",
        ),
        ("fn compute(i: u32) { _ = canvas(vec2f()); }", "line 2, column 4", "only `paint`"),
        ("fn compute(i: u32) { _ = dpdx(f32(i)); }", "line 2", "`compute` cannot"),
        (
            "var<storage, read_write> a: array<f32>;\nfn paint(at: Pixel) -> vec3f {\n a[0] = 1.0; return vec3f(); }",
            "line 4",
            "only `compute` can",
        ),
        (
            "fn lit() {}\nfn displace(at: Vertex) -> Vertex { return at; }",
            "line 2, column 4",
            "another name",
        ),
        ("", "has nothing to run", "fn paint(at: Pixel)"),
        (&format!("{paint}\0"), "line 2", ""),
    ];
    for (source, place, remedy) in faults {
        let error = refusal(&format!("// Not in the Rust file.\n{source}"));
        assert!(
            error.contains(place) && error.contains(remedy) && error.contains(file!()),
            "{error}"
        );
        assert!(!error.contains("triveni_"), "{error}");
    }
}

#[test]
fn limits_are_named_and_what_is_just_within_them_runs() {
    let sum = |terms: usize| format!("vec4f(zero{})", " + zero".repeat(terms));
    let many = |count, what: &str| {
        (0..count).map(|n| what.replace('#', &format!("a{n}"))).collect::<String>()
    };
    for (source, limit) in [
        (" ".repeat(Shader::MAX_BYTES + 1), "256 KiB"),
        (format!("fn f() {{ _ = {}; }}", sum(30_000)), "1024 operators"),
        (format!("fn f() {{ if true {{}} {} }}", "else if true {} ".repeat(9000)), "1024 `else`s"),
        (format!("fn f() {{ _ = {}1; }}", "(".repeat(50_000)), ""),
        (many(65, "var<uniform> #: f32;"), "64 uniforms"),
        (many(9, "var #: texture_2d<f32>;"), "8 textures"),
        (many(9, "var<storage> #: array<f32>;"), "8 arrays"),
    ] {
        let error = refusal(&source);
        assert!(error.contains(limit) && error.len() < 800, "{error}");
    }
    shot(|window| window.shade(&painting("var<uniform> zero: f32;", &(sum(1000) + " + 0.5"))))
        .has(&[(0, 0, HALF)]);
}

#[test]
fn a_wrong_name_or_type_lists_what_there_is() {
    let all = "`level: f32`, `photo: texture_2d<f32>`, `places: array<vec2f>`";
    let mut studio = Studio::new(|window| {
        let declarations = "var<uniform> level: f32; var photo: texture_2d<f32>; var<storage> places: array<vec2f>;";
        let shader = painting(declarations, "vec4f(0.5 + level)");
        for (name, value, fault) in [
            ("levle", Uniform::from(1.0), "has no `levle`"),
            ("level", Color::WHITE.into(), "cannot be a colour"),
            ("photo", param(1.0).into(), "cannot be a parameter"),
            ("places", GpuData::new(vec![Vec3::ONE; 2]).into(), "cannot be data of 2 × vec3f"),
        ] {
            let error = shader.clone().bind(name, value).unwrap_err().to_string();
            assert!(error.contains(fault) && error.ends_with(all), "{error}");
        }
        each_frame(move |_| {
            shader.set("levle", 1.0);
            window.shade(&shader);
            window.spots(&shader, 1);
        });
    });
    let log = log_of(&mut studio, 3);
    assert!(
        log.lines().count() == 2 && log.contains(all) && log.contains("no `fn spot(index: u32)"),
        "{log}"
    );
    studio.after(1).has(&[(0, 0, HALF)]);
}

#[test]
fn what_the_driver_refuses_is_named_once_and_the_rest_is_drawn() {
    let mut studio = Studio::new(|window| {
        // A constant with no value passes validation, and no pipeline can be made of it.
        let refused = painting("override unset: f32;", "canvas(at.uv) * unset");
        window.process(&refused);
        each_frame(move |_| {
            window.background(color(RED));
            window.shade(&refused);
            window.circle(Vec2::ZERO, 9.0).fill(color(GREEN));
        });
    });
    let log = log_of(&mut studio, 3);
    assert!(
        log.lines().count() == 1 && log.contains("driver refused the shader at tests"),
        "{log}"
    );
    studio.after(1).has(&[(30, 0, RED), (0, 0, GREEN)]);
}

#[test]
fn an_audio_task_cannot_compile() {
    let error = triveni::simulate(async { Shader::new("fn compute(index: u32) {}").unwrap_err() });
    assert!(error.to_string().contains("would hold up the sound"), "{error}");
}

#[test]
fn a_source_that_is_cut_or_spliced_anywhere_is_accepted_or_named() {
    let source = include_str!("../../../examples/gpu_particles.wgsl");
    let scraps =
        ["", "}", "{", ";", "/*", "é", "<", "var ", "fn ", "@", "\r", "struct Spot { a: f32 }"];
    let mut refused = 0;
    in_engine(|| {
        for _ in 0..300 {
            let start = random(0..source.len());
            let end = source.len().min(start + [0, 1, 9, 9999][random(0..4)]);
            let text = [&source[..start], scraps[random(0..scraps.len())], &source[end..]].concat();
            if let Err(error) = Shader::new(&text).map_err(|error| error.to_string()) {
                assert!(!error.contains("panic") && !error.contains("triveni_"), "{error}\n{text}");
                refused += 1;
            }
        }
    });
    assert!((100..300).contains(&refused), "{refused}");
}
