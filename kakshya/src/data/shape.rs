//! What a list of numbers means.

use std::ops::Range;

use super::Region;

/// What a dimension counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Frames of sound or of video.
    Time,
    /// Channels of sound or colour, or a vector's components.
    Channel,
    /// Columns, from the left.
    X,
    /// Rows, from the top.
    Y,
    /// Bins, from 0 Hz.
    Frequency,
    /// Anything else, such as the points of a cloud.
    Index,
}

/// One dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dimension {
    /// What it counts.
    pub role: Role,
    /// How many.
    pub size: usize,
}

/// Where data came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Modality {
    /// Sound.
    Audio,
    /// A picture. Operations read its integers as levels from 0 to 1, and leave out its alpha.
    Image,
    /// Pictures in time, which are read likewise.
    Video,
    /// The result of a Fourier transform.
    Spectrum,
    /// Points in space.
    Vertices,
    /// Anything else.
    Tensor,
}

/// How channels are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// The channels of one frame or pixel are side by side.
    Interleaved,
    /// Each channel is whole before the next begins.
    Planar,
}

/// Dimensions, slowest first, and what they mean.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The last one varies fastest in memory.
    pub dimensions: Vec<Dimension>,
    /// Where the data came from.
    pub modality: Modality,
    /// Steps of the [axis](Self::axis) per second. It is 1 for data with no time, whose frequencies
    /// are then in cycles per step.
    pub rate: f64,
    /// The dimension that operations work along.
    pub(crate) axis: usize,
}

impl Shape {
    pub(crate) fn new(
        modality: Modality,
        dimensions: impl IntoIterator<Item = (Role, usize)>,
    ) -> Self {
        let dimensions: Vec<_> =
            dimensions.into_iter().map(|(role, size)| Dimension { role, size }).collect();
        let axis =
            dimensions.iter().position(|dimension| dimension.role != Role::Channel).unwrap_or(0);
        Self { dimensions, modality, rate: 1.0, axis }
    }

    /// The dimension that operations work along: the first that is not a channel, unless
    /// [`along`](super::Shaped::along) has chosen another.
    pub fn axis(&self) -> Dimension {
        self.dimensions[self.axis]
    }

    /// The size of the first dimension with this role, or 1 if there is none.
    pub fn size(&self, role: Role) -> usize {
        self.place(role).map_or(1, |place| self.dimensions[place].size)
    }

    /// The product of all the sizes.
    pub fn count(&self) -> usize {
        self.product(0..self.dimensions.len())
    }

    /// How its channels are stored.
    pub fn layout(&self) -> Layout {
        let is_planar =
            self.place(Role::Channel).is_some_and(|place| place + 1 < self.dimensions.len());
        if is_planar { Layout::Planar } else { Layout::Interleaved }
    }

    pub(crate) fn place(&self, role: Role) -> Option<usize> {
        self.dimensions.iter().position(|dimension| dimension.role == role)
    }

    pub(crate) fn product(&self, places: Range<usize>) -> usize {
        self.dimensions[places]
            .iter()
            .fold(1, |count, dimension| count.saturating_mul(dimension.size))
    }

    /// The sizes before, of and after the axis.
    pub(crate) fn around_axis(&self) -> (usize, usize, usize) {
        (
            self.product(0..self.axis),
            self.axis().size,
            self.product(self.axis + 1..self.dimensions.len()),
        )
    }

    /// Says whether the number at an index is a picture's alpha.
    pub(crate) fn alpha(&self) -> impl Fn(usize) -> bool + use<> {
        let channels = self.size(Role::Channel);
        let has_alpha = self.is_picture() && matches!(channels, 2 | 4);
        let stride = self
            .place(Role::Channel)
            .map_or(1, |place| self.product(place + 1..self.dimensions.len()));
        move |index| has_alpha && index / stride % channels == channels - 1
    }

    pub(crate) fn is_picture(&self) -> bool {
        matches!(self.modality, Modality::Image | Modality::Video)
    }

    /// A region's range in each dimension, cut to fit.
    #[track_caller]
    pub(crate) fn ranges(&self, region: &Region) -> Vec<Range<usize>> {
        if let Some((role, _)) = region.ranges.iter().find(|(role, _)| self.place(*role).is_none())
        {
            panic!(
                "this {:?} data has no {role:?} dimension for a region to select in",
                self.modality
            );
        }
        let fit = |(place, &Dimension { role, size }): (usize, &Dimension)| {
            let range =
                region.range(role).filter(|_| self.place(role) == Some(place)).unwrap_or(0..size);
            range.start.min(size)..range.end.max(range.start).min(size)
        };
        self.dimensions.iter().enumerate().map(fit).collect()
    }

    /// Calls `each` with every run of neighbouring indices inside `ranges`, in order.
    pub(crate) fn runs(&self, ranges: &[Range<usize>], each: &mut impl FnMut(Range<usize>)) {
        self.runs_from(0, 0, ranges, each);
    }

    fn runs_from(
        &self,
        place: usize,
        first: usize,
        ranges: &[Range<usize>],
        each: &mut impl FnMut(Range<usize>),
    ) {
        let (stride, range) = (self.product(place + 1..ranges.len()), ranges[place].clone());
        if (place + 1..ranges.len()).all(|inner| ranges[inner].len() == self.dimensions[inner].size)
        {
            return each(first + range.start * stride..first + range.end * stride);
        }
        range.for_each(|step| self.runs_from(place + 1, first + step * stride, ranges, each));
    }
}
