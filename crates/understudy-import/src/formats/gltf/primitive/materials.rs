//! Makes materials of a glTF file's own, with the pictures of their base colours.
//!
//! A texture joins an image to a sampler, which says how it wraps. An image is in a buffer view, in a `data:` address
//! or in a file. Each material and each image is read when it is first used, and only once.

use std::collections::HashMap;

use anyhow::Result;
use serde_json::Value;
use understudy_model::{Material, MaterialTexture, Mesh, Wrap, colour_from_linear};

use super::appearance::{AlphaMode, Appearance, UvMapping, index};
use crate::formats::{
    gltf::{
        document::look_up,
        storage::{Storage, decode_data_uri, decode_path},
    },
    materials::{MIN_SOLID_OPACITY, is_sheer},
    pictures::{Pictures, cut_out_below},
};

/// glTF's codes for a sampler's wrapping. Any other means repeating.
const CLAMP_TO_EDGE: u64 = 33071;
const MIRRORED_REPEAT: u64 = 33648;

/// A material, and what a primitive must know to use it.
#[derive(Clone)]
pub struct MappedMaterial {
    /// Its colour is white unless `has_colour`.
    pub material: Material,
    /// Whether the file gives it a colour.
    pub has_colour: bool,
    pub mapping: UvMapping,
}

pub struct Materials<'a> {
    storage: &'a Storage<'a>,
    pictures: Pictures,
    by_index: HashMap<usize, MappedMaterial>,
    images: HashMap<usize, MaterialTexture>,
}

impl<'a> Materials<'a> {
    pub fn new(storage: &'a Storage<'a>) -> Self {
        let pictures = Pictures::in_folder(storage.folder);
        Self { storage, pictures, by_index: HashMap::new(), images: HashMap::new() }
    }

    /// The document's material with this index, or the default one for `None`.
    pub fn get(&mut self, index: Option<usize>) -> Result<MappedMaterial> {
        let Some(index) = index else {
            let material = Material::new("", Mesh::WHITE);
            return Ok(MappedMaterial { material, has_colour: false, mapping: UvMapping::IDENTITY });
        };
        if !self.by_index.contains_key(&index) {
            let material = self.read_material(index)?;
            self.by_index.insert(index, material);
        }
        Ok(self.by_index[&index].clone())
    }

    fn read_material(&mut self, index: usize) -> Result<MappedMaterial> {
        let document = self.storage.document;
        let source = look_up(&document.materials, index, "material")?;
        let appearance = Appearance::of(source, &document.extensions["VRM"]["materialProperties"][index]);
        let [red, green, blue, alpha] = appearance.factor.unwrap_or([1.0; 4]);
        let cutoff = match appearance.alpha_mode {
            AlphaMode::Opaque => None,
            AlphaMode::Mask { cutoff } => Some(cutoff),
            AlphaMode::Blend => Some(MIN_SOLID_OPACITY),
        };
        let is_faint = cutoff.is_some_and(|cutoff| alpha < cutoff);

        let mut texture = appearance.texture.as_ref().and_then(|reference| self.read_texture(reference.index));
        if let Some(texture) = &mut texture
            && let Some(cutoff) = cutoff.filter(|&cutoff| cutoff > 0.0)
        {
            // The factor's alpha multiplies the picture's. A faint material is marked as transparent instead.
            cut_out_below(texture, if is_faint { cutoff } else { cutoff / alpha });
        }
        let name = source["name"].as_str().unwrap_or_default();
        let is_transparent = is_faint || is_sheer((1.0 - appearance.transmission).into());
        let material =
            Material { is_transparent, texture, ..Material::new(name, colour_from_linear([red, green, blue])) };
        let mapping = appearance.texture.map_or(UvMapping::IDENTITY, |reference| reference.mapping);
        Ok(MappedMaterial { material, has_colour: appearance.factor.is_some(), mapping })
    }

    /// Extensions give a texture further images in other formats. The first that can be decoded is used.
    fn read_texture(&mut self, texture_index: usize) -> Option<MaterialTexture> {
        let document = self.storage.document;
        let source = &document.textures[texture_index];
        let extensions = source["extensions"].as_object().into_iter().flat_map(|extensions| extensions.values());
        let mut chosen = None;
        for image in [source].into_iter().chain(extensions).filter_map(|holder| index(&holder["source"])) {
            let texture = self.image(image);
            if texture.picture.is_some() {
                chosen = Some(texture);
                break;
            }
            chosen.get_or_insert(texture);
        }
        let sampler = index(&source["sampler"]).map_or(&Value::Null, |sampler| &document.samplers[sampler]);
        let wrap = ["wrapS", "wrapT"].map(|direction| match sampler[direction].as_u64() {
            Some(CLAMP_TO_EDGE) => Wrap::Clamp,
            Some(MIRRORED_REPEAT) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        Some(MaterialTexture { wrap, ..chosen? })
    }

    fn image(&mut self, image_index: usize) -> MaterialTexture {
        if !self.images.contains_key(&image_index) {
            let texture = self.read_image(image_index);
            self.images.insert(image_index, texture);
        }
        self.images[&image_index].clone()
    }

    fn read_image(&mut self, image_index: usize) -> MaterialTexture {
        let images = &self.storage.document.images;
        let image = &images[image_index];
        let name = embedded_name(images, image_index);
        match image["uri"].as_str().filter(|uri| !uri.is_empty()) {
            Some(uri) if uri.starts_with("data:") => {
                self.pictures.embedded(&name, &decode_data_uri(uri).unwrap_or_default())
            }
            Some(uri) => self.pictures.load(&[&decode_path(uri), uri], &[]),
            None => {
                let file = index(&image["bufferView"]).and_then(|view| self.storage.view_bytes(view).ok());
                self.pictures.embedded(&name, file.unwrap_or_default())
            }
        }
    }
}

/// An embedded image's own name. Its index is added if it has none, or if another image has the same.
fn embedded_name(images: &Value, image_index: usize) -> String {
    let Some(name) = images[image_index]["name"].as_str().filter(|name| !name.is_empty()) else {
        return format!("image_{image_index}");
    };
    let namesakes = images.as_array().into_iter().flatten().filter(|image| image["name"] == name);
    if namesakes.count() > 1 { format!("{name}_{image_index}") } else { name.to_owned() }
}
