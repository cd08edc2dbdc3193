//! How a surface looks: its colour, its texture, and where it can be seen through.
//!
//! Materials are stored as JSON, so the names of their fields are part of a project's format. A texture's picture is
//! stored apart, under its name.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{
    colour::Colour,
    texture::{Texture, Wrap},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub name: String,
    /// Its colour, which a texture's colours multiply.
    pub colour: Colour,
    /// Whether it is mostly transparent, like a cornea or a film of tears.
    #[serde(rename = "sheer")]
    pub is_transparent: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub texture: Option<MaterialTexture>,
    /// Whether it is that of a *card*: a surface that stands for no volume, such as a painted brow or a row of lashes.
    /// Planning decides that, so only the mesh of a layout has such materials.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_card: bool,
}

/// A material's use of a texture for its base colour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MaterialTexture {
    /// What the source calls the picture, such as its file's name. Within one character, a name means one picture.
    pub name: String,
    /// What is shown beyond the picture's edges, rightward and downward.
    pub wrap: [Wrap; 2],
    /// The surface is absent where the picture's opacity is below this. With `None`, opacity is ignored.
    pub alpha_cutoff: Option<f32>,
    /// It is `None` if the picture was not found. The user may supply it later.
    #[serde(skip)]
    pub picture: Option<Arc<Texture>>,
}

impl Material {
    /// The colour of bare resin, which is given to a surface that has no colour of its own.
    pub const RESIN: Colour = [206, 198, 190];

    /// An opaque material with no texture.
    pub fn new(name: &str, colour: Colour) -> Self {
        Self { name: name.to_owned(), colour, is_transparent: false, texture: None, is_card: false }
    }

    /// Whether it has a texture whose opacity can cut holes in the surface.
    #[inline]
    pub fn has_cutouts(&self) -> bool {
        self.texture.as_ref().is_some_and(|texture| texture.alpha_cutoff.is_some() && texture.picture.is_some())
    }
}
