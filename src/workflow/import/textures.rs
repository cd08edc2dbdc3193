//! Gives a character the pictures that the user supplies for its textures, and names those that are still missing.
//!
//! A supplied picture replaces any that the texture had, so a head can be repainted without being planned again.

mod supplied;
mod unlinked;

use std::{collections::BTreeSet, sync::Arc};

use anyhow::Result;
use understudy_model::{Character, MaterialTexture, Mesh, Message, Remedy, Scene, text::comma_list};

use self::supplied::{SuppliedPicture, find_pictures, pair_by_name};
use super::{report::ImportReport, request::ImportRequest};

pub fn complete_textures(character: &mut Character, request: &ImportRequest, report: &mut ImportReport) -> Result<()> {
    let mesh = &mut character.mesh;
    let pictures = find_pictures(&request.textures, &mut report.notes)?;
    // A stored character's materials are fixed, so only a new one can gain textures that its file does not name.
    let is_new = report.mesh.is_some();
    let unlinked = if is_new { unlinked::name_textures(mesh, &pictures) } else { Vec::new() };
    supply_pictures(mesh, &pictures, &mut report.notes);
    unlinked::settle_textures(mesh, &unlinked);
    drop_unused(mesh);

    let is_about_looks = !request.files.is_empty() || !request.textures.is_empty();
    let missing = missing_names(mesh);
    if is_about_looks && !missing.is_empty() {
        let subject = if missing.len() == 1 { "This texture is" } else { "These textures are" };
        let text = format!("{subject} missing, or not readable as PNG, JPEG or WebP: {}.", comma_list(&missing));
        report.notes.push(Message::with_remedy(text, Remedy::SupplyTextures));
    }
    Ok(())
}

/// Gives a stored character the pictures that it lacks and that a later export of its scene has.
/// A picture that it has already is kept, because the user may have supplied it, and a note says if the scene's differs.
pub fn take_pictures_from(scene: &Scene, mesh: &mut Mesh, notes: &mut Vec<Message>) {
    let materials = scene.objects.iter().flat_map(|object| &object.mesh.materials);
    let in_scene: Vec<&MaterialTexture> = materials.filter_map(|material| material.texture.as_ref()).collect();
    let mut changed = BTreeSet::new();
    for texture in mesh.materials.iter_mut().filter_map(|material| material.texture.as_mut()) {
        let namesake = in_scene.iter().find(|other| other.name == texture.name);
        let Some(picture) = namesake.and_then(|other| other.picture.as_ref()) else { continue };
        if texture.picture.get_or_insert_with(|| Arc::clone(picture)) != picture {
            changed.insert(texture.name.clone());
        }
    }
    if !changed.is_empty() {
        let text = format!("The project keeps its own pictures, where the file's differ: {}.", comma_list(changed));
        notes.push(Message::with_remedy(text, Remedy::SupplyTextures));
    }
}

fn supply_pictures(mesh: &mut Mesh, pictures: &[SuppliedPicture], notes: &mut Vec<Message>) {
    // The textures of meshes that were left out take part, so that a shirt's picture is not taken for the face's.
    let all_names: BTreeSet<String> =
        mesh.materials.iter().filter_map(|material| Some(material.texture.as_ref()?.name.clone())).collect();
    let used_names: BTreeSet<String> = used_textures(mesh).map(|texture| texture.name.clone()).collect();
    let mut is_matched = vec![false; pictures.len()];
    for (name, candidates) in pair_by_name(&all_names, pictures) {
        for &candidate in &candidates {
            is_matched[candidate] = true;
        }
        if used_names.contains(name) {
            give_first_readable(mesh, name, candidates.iter().map(|&candidate| &pictures[candidate]), notes);
        } else if let Some(picture) =
            candidates.iter().map(|&candidate| &pictures[candidate]).find(|picture| picture.is_named)
        {
            notes.push(format!("{} is for a mesh that was left out.", picture.path.display()).into());
        }
    }

    // A folder holds many pictures that are not base colours, so a spare one counts only if it is alone.
    let is_spare =
        |&(picture, is_matched): &(&SuppliedPicture, bool)| !is_matched && (picture.is_named || pictures.len() == 1);
    let spare: Vec<&SuppliedPicture> =
        pictures.iter().zip(is_matched.iter().copied()).filter(is_spare).map(|(picture, _)| picture).collect();
    let missing = missing_names(mesh);
    match (spare.as_slice(), missing.as_slice()) {
        (&[picture], [name]) => give_first_readable(mesh, name, [picture], notes),
        ([], _) if pictures.is_empty() || is_matched.contains(&true) => {}
        _ => notes.push(describe_unmatched(&spare, &used_names).into()),
    }
}

/// Gives the texture called `name` the first of the candidates that can be decoded.
fn give_first_readable<'a>(
    mesh: &mut Mesh,
    name: &str,
    candidates: impl IntoIterator<Item = &'a SuppliedPicture>,
    notes: &mut Vec<Message>,
) {
    for candidate in candidates {
        let picture = match candidate.decode() {
            Ok(picture) => Arc::new(picture),
            Err(error) => {
                notes.push(format!("{} was not used: {error}.", candidate.path.display()).into());
                continue;
            }
        };
        for texture in mesh.materials.iter_mut().filter_map(|material| material.texture.as_mut()) {
            if texture.name == name {
                texture.picture = Some(Arc::clone(&picture));
            }
        }
        notes.push(format!("The texture {name} now shows {}.", candidate.path.display()).into());
        return;
    }
}

/// `spare` is empty if all the pictures came from folders.
fn describe_unmatched(spare: &[&SuppliedPicture], used_names: &BTreeSet<String>) -> String {
    let paths = comma_list(spare.iter().map(|picture| picture.path.display()));
    let subject = if spare.is_empty() { "any of the pictures" } else { &paths };
    if used_names.is_empty() {
        return format!(
            "No texture matches {subject}, since the character has none. It can gain them only when it is first imported, \
             from one picture or from pictures named after its materials, and its file must have texture coordinates."
        );
    }
    format!("No texture matches {subject}. The character's textures are {}.", comma_list(used_names))
}

/// Drops the pictures of meshes that were left out, and texture coordinates if there is no texture.
fn drop_unused(mesh: &mut Mesh) {
    let used_names: BTreeSet<String> = used_textures(mesh).map(|texture| texture.name.clone()).collect();
    for texture in mesh.materials.iter_mut().filter_map(|material| material.texture.as_mut()) {
        texture.picture.take_if(|_| !used_names.contains(&texture.name));
    }
    if used_names.is_empty() {
        mesh.corner_uvs = Vec::new();
    }
}

/// The textures of the materials that some triangle has.
fn used_textures(mesh: &Mesh) -> impl Iterator<Item = &MaterialTexture> {
    let used: BTreeSet<u32> = mesh.triangle_materials.iter().copied().collect();
    used.into_iter().filter_map(|index| mesh.materials[index as usize].texture.as_ref())
}

/// Sorted, and without repeats.
fn missing_names(mesh: &Mesh) -> Vec<String> {
    let missing = used_textures(mesh).filter(|texture| texture.picture.is_none());
    let names: BTreeSet<&String> = missing.map(|texture| &texture.name).collect();
    names.into_iter().cloned().collect()
}
