//! Setting text in one font, and remembering what was set lately.

use std::collections::HashMap;
use std::sync::Arc;

use cosmic_text::fontdb::{Database, FaceInfo, ID, Language};
use cosmic_text::{
    Attrs, Buffer, CacheKey, CacheKeyFlags, Command, Family, FontSystem, LayoutGlyph, Metrics,
    Shaping, SwashCache,
};
use glam::{Vec2, vec2};
use triveni_vruta::{LogLevel, log};

use super::font::{SYSTEM, first_face};
use super::{Align, Block};
use crate::Path;
use crate::draw::Lettering;

/// The size that text is set at, which is also the unit of a block's lengths.
const SET_AT: f32 = 100.0;
/// The size that outlines are read at. Their points are rounded to a fraction of that size's pixels.
const READ_AT: f32 = 2048.0;
/// How many bytes of text are remembered before the older half is forgotten.
const REMEMBERED: usize = 1 << 16;
/// What a text counts as beyond its bytes.
const TEXT_COST: usize = 16;
/// What the font is called among its fallbacks, so that no other version of it can stand in.
const OWN_FAMILY: &str = "Triveni's choice";

pub struct Shaper {
    face: FaceInfo,
    /// The font and the default one. Text that these can set never depends on the system.
    near: Case,
    /// Those and the system's.
    far: Option<Case>,
    /// The height of a capital, as a fraction of the size.
    capital: f32,
    recent: HashMap<Block, Arc<Lettering>>,
    older: HashMap<Block, Arc<Lettering>>,
    recent_bytes: usize,
    has_warned: bool,
}

/// Some fonts, and the outlines that have been read from them.
struct Case {
    fonts: FontSystem,
    reader: SwashCache,
    outlines: HashMap<(ID, u16, CacheKeyFlags), Path>,
}

impl Shaper {
    pub fn new(mut face: FaceInfo) -> Option<Self> {
        face.families = vec![(OWN_FAMILY.into(), Language::English_UnitedStates)];
        let (mut near, id) = Case::new(&face, None);
        let font = near.fonts.get_font(id, face.weight)?;
        let metrics = font.as_swash().metrics(&[]).scale(1.0);
        let capital = Some(metrics.cap_height).filter(|it| (0.3..1.5).contains(it)).unwrap_or(0.73);
        let (recent, older) = Default::default();
        Some(Self {
            face,
            near,
            far: None,
            capital,
            recent,
            older,
            recent_bytes: 0,
            has_warned: false,
        })
    }

    pub fn set(&mut self, block: &Block) -> Arc<Lettering> {
        if let Some(lettering) = self.recent.get(block) {
            return lettering.clone();
        }
        let lettering = self.older.remove(block).unwrap_or_else(|| Arc::new(self.set_anew(block)));
        if self.recent_bytes > REMEMBERED {
            (self.older, self.recent_bytes) = (std::mem::take(&mut self.recent), 0);
        }
        self.recent_bytes += block.words.len() + TEXT_COST;
        self.recent.insert(block.clone(), lettering.clone());
        lettering
    }

    fn set_anew(&mut self, block: &Block) -> Lettering {
        let lines = self.near.shape(&self.face, block);
        if first_missing(&lines).is_none() {
            return self.near.arrange(&lines, block.align, self.capital);
        }
        let far = self.far.get_or_insert_with(|| Case::new(&self.face, Some(&SYSTEM)).0);
        let lines = far.shape(&self.face, block);
        if let Some(missing) = first_missing(&lines)
            && !std::mem::replace(&mut self.has_warned, true)
        {
            let text = format_args!(
                "no font has {missing:?} (U+{:04X}), so a box is drawn; install one that does, such \
                 as Noto's, or `Font::load` it",
                u32::from(missing)
            );
            log(LogLevel::Warning, text);
        }
        far.arrange(&lines, block.align, self.capital)
    }
}

fn first_missing(lines: &Buffer) -> Option<char> {
    lines.layout_runs().find_map(|line| {
        let missing = line.glyphs.iter().filter(|glyph| glyph.glyph_id == 0);
        missing
            .filter_map(|glyph| line.text.get(glyph.start..)?.chars().next())
            .find(|c| !c.is_control())
    })
}

impl Case {
    fn new(face: &FaceInfo, system: Option<&Database>) -> (Self, ID) {
        let mut fonts = Database::new();
        let id = fonts.push_face_info(face.clone());
        let others = system.into_iter().flat_map(Database::faces).cloned();
        for other in first_face(dejavu::sans::regular()).into_iter().chain(others) {
            fonts.push_face_info(other);
        }
        // The locale only chooses among Han fonts. A fixed one keeps a render from depending on it.
        let fonts = FontSystem::new_with_locale_and_db("en-US".into(), fonts);
        (Self { fonts, reader: SwashCache::new(), outlines: HashMap::new() }, id)
    }

    fn shape(&mut self, face: &FaceInfo, block: &Block) -> Buffer {
        let mut lines = Buffer::new_empty(Metrics::new(SET_AT, block.leading as f32));
        let attributes = Attrs::new().family(Family::Name(OWN_FAMILY));
        let attributes = attributes.weight(face.weight).style(face.style).stretch(face.stretch);
        lines.set_size(block.width.map(|width| width as f32), None);
        lines.set_tab_width(4);
        // cosmic-text panics on a line that holds two of Unicode's paragraphs in opposite directions.
        let words = block.words.replace(['\u{1C}', '\u{1D}', '\u{1E}', '\u{85}', '\u{2029}'], "\n");
        lines.set_text(&words, &attributes, Shaping::Advanced, None);
        lines.shape_until_scroll(&mut self.fonts, false);
        lines
    }

    fn arrange(&mut self, lines: &Buffer, align: Align, capital: f32) -> Lettering {
        let (mut glyphs, mut extent) = (Vec::new(), Vec2::ZERO);
        for line in lines.layout_runs() {
            let left = line.glyphs.iter().map(|glyph| glyph.x).fold(f32::MAX, f32::min);
            let start = left + line.line_w * f32::from(align as u8) / 2.0;
            // Baselines are evenly spaced, even if a line has letters from a taller font.
            extent = vec2(extent.x.max(line.line_w / SET_AT), line.line_top / SET_AT);
            let mut in_order: Vec<_> = line.glyphs.iter().collect();
            in_order.sort_by_key(|glyph| glyph.start);
            for glyph in in_order {
                let is_control =
                    line.text.get(glyph.start..).is_some_and(|it| it.starts_with(char::is_control));
                let origin = vec2((glyph.x - start) / SET_AT, -extent.y - glyph.y / SET_AT);
                let path = self.outline(glyph);
                if !is_control && !path.verbs.is_empty() {
                    glyphs.push((path, origin + vec2(glyph.x_offset, glyph.y_offset)));
                }
            }
        }
        glyphs.iter_mut().for_each(|(_, origin)| origin.y += (extent.y - capital) / 2.0);
        Lettering::new(glyphs, extent + Vec2::Y * capital)
    }

    fn outline(&mut self, glyph: &LayoutGlyph) -> Path {
        let &LayoutGlyph { font_id, glyph_id, font_weight, cache_key_flags, .. } = glyph;
        let read = || {
            let flags = cache_key_flags | CacheKeyFlags::DISABLE_HINTING;
            let (key, ..) =
                CacheKey::new(font_id, glyph_id, READ_AT, (0.0, 0.0), font_weight, flags);
            let commands = self.reader.get_outline_commands_uncached(&mut self.fonts, key);
            let at = |x: f32, y: f32| vec2(x, y) / READ_AT;
            commands.iter().flatten().fold(Path::new(), |path, command| match *command {
                Command::MoveTo(to) => path.move_to(at(to.x, to.y)),
                Command::LineTo(to) => path.line_to(at(to.x, to.y)),
                Command::QuadTo(by, to) => path.quad_to(at(by.x, by.y), at(to.x, to.y)),
                Command::CurveTo(a, b, to) => {
                    path.cubic_to(at(a.x, a.y), at(b.x, b.y), at(to.x, to.y))
                }
                Command::Close => path.close(),
            })
        };
        self.outlines.entry((font_id, glyph_id, cache_key_flags)).or_insert_with(read).clone()
    }
}
