//! Finds what a glTF material says about its base colour: a factor, a texture, and how opacity is used.
//!
//! That may be in the core specification's fields, in an extension, or in the Unity shader settings that VRM 0 keeps.
//! Exporters often break the rules here, as with an index of -1, so a value that makes no sense is taken to be absent.

use serde_json::Value;
use understudy_model::{Uv, linear_from_srgb};

/// The specification's cutoff for a masked material that gives none.
const DEFAULT_ALPHA_CUTOFF: f32 = 0.5;

pub struct Appearance {
    /// Linear red, green, blue and alpha.
    pub factor: Option<[f32; 4]>,
    pub texture: Option<TextureReference>,
    pub alpha_mode: AlphaMode,
    /// The share of light that passes through it, as through glass.
    pub transmission: f32,
}

#[derive(Clone, Copy)]
pub enum AlphaMode {
    Opaque,
    Mask { cutoff: f32 },
    Blend,
}

pub struct TextureReference {
    /// An index into the document's textures.
    pub index: usize,
    pub mapping: UvMapping,
}

/// Which of a primitive's texture coordinates a texture uses, and how they are transformed first.
#[derive(Clone, Copy)]
pub struct UvMapping {
    /// The number of the `TEXCOORD` attribute.
    pub set: usize,
    offset: [f32; 2],
    /// In radians.
    rotation: f32,
    scale: [f32; 2],
}

impl UvMapping {
    pub const IDENTITY: Self = Self { set: 0, offset: [0.0; 2], rotation: 0.0, scale: [1.0; 2] };

    /// Scales, turns and then moves, as `KHR_texture_transform` defines.
    pub fn apply(&self, [u, v]: Uv) -> Uv {
        let (sin, cos) = self.rotation.sin_cos();
        let [u, v] = [u * self.scale[0], v * self.scale[1]];
        [cos * u + sin * v + self.offset[0], cos * v - sin * u + self.offset[1]]
    }
}

impl Appearance {
    /// `unity_settings` is the material's entry among VRM 0's `materialProperties`, or null.
    pub fn of(material: &Value, unity_settings: &Value) -> Self {
        let metallic = &material["pbrMetallicRoughness"];
        let specular = &material["extensions"]["KHR_materials_pbrSpecularGlossiness"];
        let (factor, texture) = if specular.is_object() {
            (&specular["diffuseFactor"], &specular["diffuseTexture"])
        } else {
            (&metallic["baseColorFactor"], &metallic["baseColorTexture"])
        };
        let mut appearance = Self {
            factor: numbers(factor),
            texture: texture_reference(texture),
            alpha_mode: match material["alphaMode"].as_str() {
                Some("MASK") => {
                    AlphaMode::Mask { cutoff: number(&material["alphaCutoff"]).unwrap_or(DEFAULT_ALPHA_CUTOFF) }
                }
                Some("BLEND") => AlphaMode::Blend,
                _ => AlphaMode::Opaque,
            },
            transmission: transmission(&material["extensions"]["KHR_materials_transmission"]),
        };
        appearance.use_emission_if_black(material);
        appearance.fill_in_from_unity(unity_settings);
        appearance
    }

    /// Exporters write a shadeless material as a black one that emits its colours.
    fn use_emission_if_black(&mut self, material: &Value) {
        if let Some([0.0, 0.0, 0.0, alpha]) = self.factor
            && let Some([red, green, blue]) = numbers(&material["emissiveFactor"]).filter(|&glow| glow != [0.0; 3])
        {
            self.factor = Some([red, green, blue, alpha]);
            self.texture = texture_reference(&material["emissiveTexture"]).or(self.texture.take());
        }
    }

    /// Takes from Unity's settings whatever the material itself leaves unsaid.
    fn fill_in_from_unity(&mut self, settings: &Value) {
        let vectors = &settings["vectorProperties"];
        if self.factor.is_none()
            && let Some([red, green, blue, alpha]) = numbers(&vectors["_Color"])
        {
            let [red, green, blue] = [red, green, blue].map(|srgb| linear_from_srgb((255.0 * srgb).round() as u8));
            self.factor = Some([red, green, blue, alpha]);
        }
        if self.texture.is_none()
            && let Some(index) = index(&settings["textureProperties"]["_MainTex"])
        {
            let [right, up, width, height] = numbers(&vectors["_MainTex"]).unwrap_or([0.0, 0.0, 1.0, 1.0]);
            // Unity measures from the bottom of a picture, and glTF from the top.
            let mapping =
                UvMapping { offset: [right, 1.0 - up - height], scale: [width, height], ..UvMapping::IDENTITY };
            self.texture = Some(TextureReference { index, mapping });
            let cutoff = number(&settings["floatProperties"]["_Cutoff"]).unwrap_or(DEFAULT_ALPHA_CUTOFF);
            self.alpha_mode = match settings["tagMap"]["RenderType"].as_str() {
                Some("TransparentCutout") => AlphaMode::Mask { cutoff },
                Some("Transparent") => AlphaMode::Blend,
                _ => self.alpha_mode,
            };
        }
    }
}

/// A material whose transmission varies by a texture is opaque in places, so it counts as opaque.
fn transmission(extension: &Value) -> f32 {
    let is_uniform = extension["transmissionTexture"].is_null();
    number(&extension["transmissionFactor"]).filter(|_| is_uniform).unwrap_or(0.0)
}

fn texture_reference(info: &Value) -> Option<TextureReference> {
    let transform = &info["extensions"]["KHR_texture_transform"];
    let mapping = UvMapping {
        set: index(&transform["texCoord"]).or(index(&info["texCoord"])).unwrap_or(0),
        offset: numbers(&transform["offset"]).unwrap_or([0.0; 2]),
        rotation: number(&transform["rotation"]).unwrap_or(0.0),
        scale: numbers(&transform["scale"]).unwrap_or([1.0; 2]),
    };
    Some(TextureReference { index: index(&info["index"])?, mapping })
}

pub fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

fn number(value: &Value) -> Option<f32> {
    value.as_f64().map(|number| number as f32).filter(|number| number.is_finite())
}

fn numbers<const N: usize>(value: &Value) -> Option<[f32; N]> {
    let numbers: Vec<f32> = value.as_array()?.iter().map(number).collect::<Option<_>>()?;
    numbers.try_into().ok()
}
