//! The rule, shared by all readers, for when a material counts as see-through.

/// A surface that is less opaque than this is more transparent than not, like a cornea or a film of tears.
pub const MIN_SOLID_OPACITY: f32 = 0.5;

/// `opacity` runs from 0 for clear to 1 for opaque.
pub fn is_sheer(opacity: f64) -> bool {
    opacity < MIN_SOLID_OPACITY.into()
}
