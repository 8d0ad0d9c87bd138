//! A picture in memory, and PNG and JPEG files.

use std::borrow::Cow;
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageReader, codecs};

use crate::data::{Data, DataError, DataVariant, Modality, Role, Shape, Shaped};
use crate::file::FileError;

const MAX_SIDE: u32 = 16_384;
const JPEG_QUALITY: u8 = 92;

/// A picture in sRGB, in rows from the top: grey, grey and alpha, RGB, or RGB and alpha.
#[derive(Clone, PartialEq)]
pub struct Image(Data);

impl Image {
    /// A picture from integers that use their whole range, or from floats between 0 and 1.
    pub fn new(
        pixels: impl Into<DataVariant>,
        width: usize,
        height: usize,
        channels: usize,
    ) -> Result<Self, DataError> {
        let pixels = pixels.into();
        if !(1..=4).contains(&channels) || pixels.bytes().1.components != 1 {
            return Err(DataError::Unlike {
                count: channels,
                from: "channels",
                to: "a pixel of 1 to 4 plain numbers",
            });
        }
        Data::new(
            pixels,
            Modality::Image,
            [(Role::Y, height), (Role::X, width), (Role::Channel, channels)],
        )
        .map(Self)
    }

    /// Reads a PNG or JPEG file, known by its content, with sides of up to 16,384 and up to 512 MiB of
    /// pixels. A photograph is turned the way that its camera says.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let read = || -> Result<Self, Box<dyn std::error::Error>> {
            let mut reader = ImageReader::new(std::io::BufReader::new(std::fs::File::open(&path)?))
                .with_guessed_format()?;
            reader.format().ok_or("it is not a PNG or JPEG picture")?;
            let mut limits = image::Limits::default();
            (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
            reader.limits(limits.clone());
            let mut decoder = reader.into_decoder()?;
            limits.reserve(decoder.total_bytes())?;
            let orientation = decoder.orientation()?;
            let mut picture = DynamicImage::from_decoder(decoder)?;
            picture.apply_orientation(orientation);
            let (width, height, channels) =
                (picture.width(), picture.height(), picture.color().channel_count());
            let deep =
                picture.as_flat_samples_u16().map(|flat| DataVariant::from(flat.samples.to_vec()));
            let pixels = deep.unwrap_or_else(|| picture.into_bytes().into());
            Ok(Self::new(pixels, width as usize, height as usize, channels.into())?)
        };
        read().map_err(|cause| FileError::new(path.as_ref(), cause))
    }

    /// Creates or replaces a `.png` or `.jpg` file. A PNG has 16 bits if the picture is stored as `u16`,
    /// and otherwise 8, as after any transform. A JPEG has no alpha.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        use ExtendedColorType::{L8, L16, La8, La16, Rgb8, Rgb16, Rgba8, Rgba16};
        let (path, shape) = (path.as_ref(), self.shape());
        let (width, height, channels) =
            (self.width() as u32, self.height() as u32, self.channels());
        let bytes = |keep: &dyn Fn(usize) -> bool| -> Vec<u8> {
            let levels = self.levels();
            (0..levels.len())
                .filter(|&at| keep(at))
                .map(|at| (levels[at] * 255.0).round() as u8)
                .collect()
        };
        let write = || -> Result<(), Box<dyn std::error::Error>> {
            // Encoded first, so that a failure leaves any old file as it was.
            let (mut file, place) = (
                Cursor::new(Vec::new()),
                channels
                    .checked_sub(1)
                    .filter(|&n| n < 4)
                    .ok_or("a picture has 1 to 4 channels")?,
            );
            match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
                Some("png") => {
                    let png = codecs::png::PngEncoder::new(&mut file);
                    match self.0.values() {
                        DataVariant::U16(_) => png.write_image(
                            self.0.gpu_bytes().0,
                            width,
                            height,
                            [L16, La16, Rgb16, Rgba16][place],
                        )?,
                        _ => png.write_image(
                            &bytes(&|_| true),
                            width,
                            height,
                            [L8, La8, Rgb8, Rgba8][place],
                        )?,
                    }
                }
                Some("jpg" | "jpeg") => {
                    let (is_alpha, jpeg) = (
                        shape.alpha(),
                        codecs::jpeg::JpegEncoder::new_with_quality(&mut file, JPEG_QUALITY),
                    );
                    jpeg.write_image(
                        &bytes(&|at| !is_alpha(at)),
                        width,
                        height,
                        [L8, L8, Rgb8, Rgb8][place],
                    )?;
                }
                _ => Err("a picture's name must end in .png or .jpg")?,
            }
            Ok(std::fs::write(path, file.into_inner())?)
        };
        write().map_err(|cause| FileError::new(path, cause))
    }

    /// How many columns it has.
    pub fn width(&self) -> usize {
        self.shape().size(Role::X)
    }

    /// How many rows it has.
    pub fn height(&self) -> usize {
        self.shape().size(Role::Y)
    }

    /// How many numbers each pixel has.
    pub fn channels(&self) -> usize {
        self.shape().size(Role::Channel)
    }

    /// Its data, for views, matrices and bytes.
    pub fn data(&self) -> &Data {
        &self.0
    }
}

impl Shaped for Image {
    type Owned = Self;

    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn read(&self, ranges: &[Range<usize>]) -> Cow<'_, [f32]> {
        self.0.read(ranges)
    }

    fn rebuild(data: Data) -> Self {
        Self(data.upright())
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "an image of {} × {}, {} channels", self.width(), self.height(), self.channels())
    }
}
