//! The frames that a library is found for.

use super::error::Error;

/// The frames of one part of a face. It borrows their values, and never copies them whole.
#[derive(Clone, Debug)]
pub struct Animation<'a> {
    pub(super) values: &'a [f32],
    /// One for each value of a frame.
    pub(super) weights: Vec<f32>,
    /// True on each shot's first frame.
    pub(super) cuts: Vec<bool>,
}

impl<'a> Animation<'a> {
    /// One shot, in which every value counts alike.
    ///
    /// `values` holds one frame after another, and each frame has `values_per_frame` of them. For a mesh these are
    /// x, y and z of each vertex, but any numbers will do, such as the weights of blend shapes.
    ///
    /// # Errors
    ///
    /// If the values do not make one or more whole frames.
    pub fn new(values: &'a [f32], values_per_frame: usize) -> Result<Self, Error> {
        if values.is_empty() || !values.len().is_multiple_of(values_per_frame) {
            let count = values.len();
            return Err(Error::new(format!("{count} values do not make one or more frames of {values_per_frame}")));
        }
        let mut cuts = vec![false; values.len() / values_per_frame];
        cuts[0] = true;
        Ok(Self { values, weights: vec![1.0; values_per_frame], cuts })
    }

    /// Starts a new shot at each of these frames, which are counted from 0. Timing is not kept across a cut.
    ///
    /// # Errors
    ///
    /// If there is no such frame.
    pub fn with_cuts(mut self, first_frames: &[usize]) -> Result<Self, Error> {
        let frame_count = self.cuts.len();
        for &frame in first_frames {
            if frame >= frame_count {
                return Err(Error::new(format!("there is a cut at frame {frame}, but only {frame_count} frames")));
            }
            self.cuts[frame] = true;
        }
        Ok(self)
    }

    /// Weights the squared error of each value of a frame, to favour lips and eyelids for example.
    /// A vertex's weight is given three times, once for each coordinate.
    ///
    /// # Errors
    ///
    /// If there is not one weight for each value of a frame, or if one is negative or not finite.
    pub fn with_weights(mut self, weights: &[f32]) -> Result<Self, Error> {
        let needed = self.weights.len();
        if weights.len() != needed {
            return Err(Error::new(format!("there are {} weights for frames of {needed} values", weights.len())));
        }
        if let Some(index) = weights.iter().position(|weight| !weight.is_finite() || *weight < 0.0) {
            return Err(Error::new(format!("the weight at index {index} is negative or not finite")));
        }
        self.weights.copy_from_slice(weights);
        Ok(self)
    }
}
