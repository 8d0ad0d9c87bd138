//! Writing the program for one job: what it reaches of the shader and the library, and the glue.

use std::sync::Arc;

use super::check::Text;
use super::join::{STAND_INS, without_stand_ins};
use super::library::Library;
use super::scan::{self, Item};
use super::{Declared, Element, Job, Kind, Numbers, Part, SIGNATURES, Signature};
use crate::frame::{Program, Slot, Verdict};
use crate::shader::error::Flaw;

/// A shader that has been checked as a whole.
pub struct Whole<'a> {
    pub items: &'a [Item<'a>],
    pub library: &'a Library<'a>,
    pub declared: &'a [Declared],
    pub verdict: Arc<Verdict>,
}

/// What joins the shader's declarations to the bindings.
#[derive(Default)]
struct Glue {
    /// Statements that fill the uniforms.
    before: String,
    /// Statements that clean an element of each array that was written.
    after: String,
    rows: usize,
    slots: Vec<Slot>,
    uses: Vec<usize>,
}

impl Job {
    /// Its entry points in the library, and the group that its bindings are in.
    fn entries(self) -> (&'static [&'static str], u32) {
        match self {
            Self::Paint => (&["triveni_cover", "triveni_pixel"], 0),
            Self::Spot => (&["triveni_corner", "triveni_disc"], 0),
            Self::Compute => (&["triveni_element"], 0),
            Self::Material => (&["triveni_mesh_vertex", "triveni_mesh_fragment"], 2),
        }
    }
}

impl Whole<'_> {
    /// `functions` are those of one job, each with the type that it gives.
    pub fn part(&self, functions: &[(&Signature, &str)]) -> Result<Part, Flaw> {
        let Signature { job, name, .. } = *functions[0].0;
        let (entries, group) = job.entries();
        let mut names = self.items.iter().filter_map(|item| item.name);
        if let Some(own) = names.find(|it| job == Job::Material && STAND_INS.contains(&it.text)) {
            return Err(Flaw::at(own.range(), "a material is given this; choose another name"));
        }
        let is_reached = scan::reached(self.items, functions.iter().map(|(it, _)| it.name));
        let is_kept = |&(at, item): &(usize, &Item)| {
            is_reached[at] || matches!(item.tokens[0].text, "enable" | "requires" | "diagnostic")
        };
        let kept = || self.items.iter().enumerate().filter(is_kept);
        let (mut text, mut glue) = (Text::default(), Glue::default());
        for (at, item) in kept() {
            match self.declared.iter().position(|declared| declared.item == at) {
                Some(index) => {
                    text.wgsl += &glue.bind(index, &self.declared[index], job, group);
                    let start = item.name.map_or(item.start, |name| name.start);
                    text.copy(&item.text[start - item.start..], start);
                }
                None => text.copy(item.text, item.start),
            }
        }
        text.wgsl += &self.library.text_for(kept().map(|(_, item)| item), entries, group)?;
        let Glue { before, after, slots, uses, .. } = glue;
        text.wgsl += &format!("fn triveni_before() {{\n{before}}}\n");
        text.wgsl += &format!("fn triveni_after(triveni_index: u32) {{\n{after}}}\n");
        for signature in SIGNATURES.iter().filter(|it| it.job == job) {
            let own = functions.iter().find(|(it, _)| it.name == signature.name);
            text.wgsl += &adapter(signature, own.map(|(_, gives)| *gives));
        }

        let function = self.items.iter().find(|item| item.is(name)).and_then(|item| item.name);
        let in_job = |flaw: Flaw| Flaw {
            place: flaw.place.or(function.map(|it| it.range())),
            message: match flaw.message.contains("permission") || flaw.message.contains("store") {
                true => format!("`{name}` cannot change an array; only `compute` can"),
                false => format!("`{name}` cannot do this: {}", flaw.message),
            },
        };
        let module = text.parse().map_err(in_job)?;
        let info = text.validate(&module).map_err(in_job)?;
        // Names alone would count a local variable that is called `previous`.
        let calls = |global: &str| {
            let mut globals = module.global_variables.iter();
            let found = globals.find(|(_, it)| it.name.as_deref() == Some(global));
            let mut own = module.functions.iter().filter(|(_, it)| {
                functions.iter().any(|(own, _)| it.name.as_deref() == Some(own.name))
            });
            found.is_some_and(|(global, _)| own.any(|(it, _)| !info[it][global].is_empty()))
        };
        let (reads_canvas, reads_previous) = (calls("triveni_canvas"), calls("triveni_previous"));
        if job != Job::Paint && (reads_canvas || reads_previous) {
            let message = "only `paint` has `canvas`, `blurred` and `previous`; bind a texture";
            return Err(in_job(Flaw::whole(message)));
        }
        let (blurs, verdict) = (calls("triveni_blurs"), self.verdict.clone());
        let wgsl = if job == Job::Material { without_stand_ins(&text.wgsl) } else { text.wgsl };
        let program = Program { wgsl, slots, reads_canvas, reads_previous, blurs, verdict };
        Ok(Part { job, program: Arc::new(program), uses })
    }
}

/// The function through which the library calls one of the shader's, and gets one type back.
/// A material may lack one of its two.
fn adapter(Signature { name, takes, .. }: &Signature, gives: Option<&str>) -> String {
    let call = format!("{name}(triveni_at)");
    let rest = match gives {
        None if *takes == "Vertex" => "-> Vertex { return triveni_at; }".into(),
        None => "-> vec4f { return lit(triveni_at); }".into(),
        Some("vec3f") if *takes == "Vertex" => format!(
            "-> Vertex {{ var triveni_moved = triveni_at; triveni_moved.position = {call}; return triveni_moved; }}"
        ),
        Some("") => format!("{{ {call}; }}"),
        Some("vec3f") => format!("-> vec4f {{ return vec4f({call}, 1.0); }}"),
        Some(gives) => format!("-> {gives} {{ return {call}; }}"),
    };
    format!("fn triveni_own_{name}(triveni_at: {takes}) {rest}\n")
}

impl Glue {
    /// Gives a declaration its place, and returns what is to stand before its name.
    fn bind(
        &mut self,
        index: usize,
        Declared { name, kind, .. }: &Declared,
        job: Job,
        group: u32,
    ) -> String {
        self.uses.push(index);
        let (slot, space) = match kind {
            // Cards allow few uniform bindings, so all are copied out of one.
            &Kind::Uniform(numbers) => {
                let row = |row| format!("triveni_block.rows[{}]", self.rows + row);
                let value = match numbers {
                    Numbers::Mat4 => {
                        let columns = [0, 1, 2, 3].map(|at| format!("bitcast<vec4f>({})", row(at)));
                        format!("mat4x4f({})", columns.join(", "))
                    }
                    _ => {
                        let part = ["x", "x", "x", "xy", "xyz", "xyzw"][numbers as usize];
                        format!("bitcast<{}>({}.{part})", numbers.name(), row(0))
                    }
                };
                self.before += &format!("{name} = {value};\n");
                self.rows += numbers.rows();
                return "var<private> ".into();
            }
            Kind::Texture => (Slot::Picture, ""),
            Kind::Array(element) if element.is_writable && job == Job::Compute => {
                self.clean(name, element);
                (Slot::Array { is_written: true }, "<storage, read_write>")
            }
            Kind::Array(_) => (Slot::Array { is_written: false }, "<storage>"),
        };
        self.slots.push(slot);
        let binding = Program::FIRST_SLOT + self.slots.len() - 1;
        format!("@group({group}) @binding({binding}) var{space} ")
    }

    /// Only a faulty number is written, since another invocation may be writing this element.
    fn clean(&mut self, array: &str, element: &Element) {
        self.after += &format!("if triveni_index < arrayLength(&{array}) {{\n");
        for (way, components) in &element.floats {
            let parts = if *components == 1 { &[""][..] } else { &[".x", ".y", ".z", ".w"] };
            for part in parts.iter().take((*components).into()) {
                let number = format!("{array}[triveni_index]{way}{part}");
                self.after += &format!(
                    "if (bitcast<u32>({number}) & 0x7f800000u) == 0x7f800000u {{ {number} = 0.0; }}\n"
                );
            }
        }
        self.after += "}\n";
    }
}
