//! Gives an OBJ mesh's materials the colours, opacities and textures that its MTL files define.
//!
//! Looks are not needed to print a shape, so a missing MTL file or a statement that makes no sense is no error.

use std::path::{Path, PathBuf};

use understudy_model::{
    Colour, Material, MaterialTexture, Mesh, Uv, Wrap, colour_from_linear,
    text::{parse_number, read_text},
};

use super::names::{before_hash_word, strip_comment};
use crate::formats::{
    materials::is_sheer,
    naming::{extension, file_stem},
    pictures::{Pictures, candidate_files},
};

/// The options of a texture statement that take one word, which may be no number.
const ONE_WORD_OPTIONS: [&str; 7] = ["-blendu", "-blendv", "-cc", "-clamp", "-colorspace", "-imfchan", "-type"];
/// The options that take numbers, each with the most that it takes.
const NUMBER_OPTIONS: [(&str, usize); 7] =
    [("-o", 3), ("-s", 3), ("-t", 3), ("-mm", 2), ("-bm", 1), ("-boost", 1), ("-texres", 1)];

#[derive(Default)]
struct Definition {
    name: String,
    colour: Option<Colour>,
    is_transparent: bool,
    colour_map: Option<Map>,
    opacity_map: Option<Map>,
}

/// A texture statement: a picture's path, and how it is laid on.
struct Map {
    path: String,
    offset: [f32; 2],
    scale: [f32; 2],
    wrap: Wrap,
}

/// `libraries` are the arguments of the `mtllib` statements. `has_uvs` says of each material whether its faces have
/// texture coordinates, without which it gets no texture.
pub fn apply_libraries(obj_path: &Path, libraries: &[String], has_uvs: &[bool], mesh: &mut Mesh) {
    let files = find_libraries(obj_path, libraries);
    let Some(folder) = files.first().and_then(|file| file.parent()) else { return };
    let mut pictures = Pictures::in_folder(folder);
    let texts = files.iter().filter_map(|file| read_text(file).ok());
    let definitions: Vec<Definition> = texts.flat_map(|text| parse_library(&text)).collect();

    let mut maps = vec![None; mesh.materials.len()];
    for (index, material) in mesh.materials.iter_mut().enumerate() {
        let named = |name: &str| definitions.iter().rfind(|definition| definition.name == name);
        let commented = || definitions.iter().find(|definition| before_hash_word(&definition.name) == material.name);
        let found = named(&material.name).or_else(|| named(before_hash_word(&material.name))).or_else(commented);
        let Some(definition) = found else { continue };
        material.colour = definition.colour.unwrap_or(material.colour);
        material.is_transparent = definition.is_transparent;
        if has_uvs[index] {
            maps[index] = definition.add_texture(material, &mut pictures);
        }
    }
    for (uvs, &material) in mesh.corner_uvs.iter_mut().zip(&mesh.triangle_materials) {
        if let Some(map) = maps[material as usize] {
            *uvs = uvs.map(|uv| map.transform(uv));
        }
    }
}

/// One statement names a file whose name may have spaces, or several files. If none of them is there, the files may
/// have been renamed together, so the one that is named like the mesh is taken.
fn find_libraries(obj_path: &Path, libraries: &[String]) -> Vec<PathBuf> {
    let folder = Path::new(".").join(obj_path.parent().unwrap_or(Path::new("")));
    let find = |name: &str| {
        let name = name.replace('\\', "/");
        candidate_files(&folder, &name).into_iter().find(|file| extension(file) == extension(Path::new(&name)))
    };
    let mut files = Vec::new();
    for library in libraries {
        match find(library) {
            Some(file) => files.push(file),
            None => files.extend(library.split_whitespace().filter_map(find)),
        }
    }
    if files.is_empty() && !libraries.is_empty() {
        files.extend(find(&format!("{}.mtl", file_stem(obj_path))));
    }
    files
}

fn parse_library(text: &str) -> Vec<Definition> {
    let mut definitions: Vec<Definition> = Vec::new();
    for (keyword, arguments) in text.lines().filter_map(|line| strip_comment(line).split_once(char::is_whitespace)) {
        let keyword = keyword.to_lowercase();
        if keyword == "newmtl" {
            definitions.push(Definition { name: arguments.trim().to_owned(), ..Definition::default() });
        }
        let Some(definition) = definitions.last_mut() else { continue };
        let numbers: Vec<f32> =
            arguments.split_whitespace().filter_map(parse_number).map(|number| number as f32).collect();
        match (keyword.as_str(), numbers.as_slice()) {
            ("kd", &[red, green, blue]) => definition.colour = Some(colour_from_linear([red, green, blue])),
            ("d", &[opacity]) => definition.is_transparent = is_sheer(opacity.into()),
            ("map_kd", _) => definition.colour_map = Map::parse(arguments),
            ("map_d", _) => definition.opacity_map = Map::parse(arguments),
            _ => {}
        }
    }
    definitions
}

impl Definition {
    /// Returns the statement that says how the texture is laid on, if there is a texture.
    fn add_texture(&self, material: &mut Material, pictures: &mut Pictures) -> Option<&Map> {
        let map = self.colour_map.as_ref().or(self.opacity_map.as_ref())?;
        let mut load = |map: &Map| pictures.load(&[&map.path, before_hash_word(&map.path)], &[]);
        let colours = self.colour_map.as_ref().map(&mut load);
        let texture = match self.opacity_map.as_ref().map(&mut load) {
            Some(opacity) => pictures.with_opacity(colours, &opacity)?,
            None => colours?,
        };
        // In the programs that write MTL, a picture replaces the colour. Maya writes black beside it.
        if self.colour_map.is_some() {
            material.colour = Mesh::WHITE;
        }
        material.texture = Some(MaterialTexture { wrap: [map.wrap; 2], ..texture });
        Some(map)
    }
}

impl Map {
    /// Options come first, and all that follows them is the path.
    fn parse(arguments: &str) -> Option<Self> {
        let mut map = Self { path: String::new(), offset: [0.0; 2], scale: [1.0; 2], wrap: Wrap::Repeat };
        let mut rest = arguments.trim();
        while let Some((option, after_option)) = split_word(rest) {
            let option = option.to_lowercase();
            if ONE_WORD_OPTIONS.contains(&option.as_str()) {
                let (value, after_value) = split_word(after_option)?;
                if option == "-clamp" && value.eq_ignore_ascii_case("on") {
                    map.wrap = Wrap::Clamp;
                }
                rest = after_value;
            } else if let Some(&(_, most)) = NUMBER_OPTIONS.iter().find(|&&(known, _)| known == option) {
                rest = after_option;
                let numbers = take_numbers(&mut rest, most);
                let target = match option.as_str() {
                    "-o" => &mut map.offset,
                    "-s" => &mut map.scale,
                    _ => continue,
                };
                for (component, number) in target.iter_mut().zip(numbers) {
                    *component = number;
                }
            } else {
                break;
            }
        }
        map.path = rest.trim_matches('"').to_owned();
        (!map.path.is_empty()).then_some(map)
    }

    /// The options measure from the bottom of the picture, and a [`Uv`] from the top.
    fn transform(&self, [u, v]: Uv) -> Uv {
        [self.offset[0] + self.scale[0] * u, 1.0 - (self.offset[1] + self.scale[1] * (1.0 - v))]
    }
}

/// The first word, and the rest. `None` if there is only one word, which must then be the path.
fn split_word(text: &str) -> Option<(&str, &str)> {
    text.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start()))
}

/// Takes up to `most` numbers from the front of `text`.
fn take_numbers(text: &mut &str, most: usize) -> Vec<f32> {
    let mut numbers = Vec::new();
    while numbers.len() < most
        && let Some((word, rest)) = split_word(text)
        && let Some(number) = parse_number(word)
    {
        numbers.push(number as f32);
        *text = rest;
    }
    numbers
}
