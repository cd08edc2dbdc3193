//! Writes named, coloured solids as a 3MF file, in millimetres.
//!
//! A 3MF file is a ZIP archive. It holds the model as XML, the pictures of any textures, and small XML files that say
//! where and what those are. Textures use the Materials extension, which is not marked as required, so that a slicer
//! that knows nothing of it still reads the shapes.

use std::{
    fmt::{self, Write as _},
    io::{Cursor, Write as _},
};

use anyhow::Result;
use understudy_model::{Colour, Uv};
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

use crate::solid::Solid;

/// The XML of a full plate is large, so it is compressed quickly rather than tightly.
const COMPRESSION_LEVEL: i64 = 2;

const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CONTENT_TYPES: &str = concat!(
    r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">"#,
    r#"<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>"#,
    r#"<Default Extension="png" ContentType="image/png"/>"#,
    r#"<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>"#,
);
const MODEL_PATH: &str = "3D/3dmodel.model";
const MODEL_START: &str = concat!(
    r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" "#,
    r#"xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02">"#,
);

/// One object in the file.
pub struct ThreeMfObject {
    pub name: String,
    pub solid: Solid,
    pub colours: SolidColours,
}

pub enum SolidColours {
    /// One colour for each triangle.
    Flat {
        /// The first colour is the default.
        palette: Vec<Colour>,
        /// An index into the palette for each triangle. Triangles beyond the end of this list get the default.
        triangle_colours: Vec<u32>,
    },
    Textured {
        /// The bytes of a PNG file.
        png: Vec<u8>,
        /// Places in the picture. The first is the default.
        uvs: Vec<Uv>,
        /// For each triangle, an index into `uvs` for each corner. Triangles beyond the end of this list get the
        /// default.
        triangle_uvs: Vec<[u32; 3]>,
    },
}

/// The bytes of a file with these objects, each where its solid lies.
pub fn encode_3mf(objects: &[ThreeMfObject]) -> Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add_xml = |path: &str, xml: &str| -> Result<()> {
        archive.start_file(path, SimpleFileOptions::default().compression_level(Some(COMPRESSION_LEVEL)))?;
        Ok(write!(archive, "{XML_DECLARATION}\n{xml}")?)
    };
    add_xml("[Content_Types].xml", CONTENT_TYPES)?;
    add_xml("_rels/.rels", &relationships_xml("3dmodel", &[MODEL_PATH.to_owned()])?)?;
    add_xml(MODEL_PATH, &model_xml(objects)?)?;

    let (paths, pictures): (Vec<String>, Vec<&[u8]>) = pictures(objects).unzip();
    if !paths.is_empty() {
        add_xml("3D/_rels/3dmodel.model.rels", &relationships_xml("3dtexture", &paths)?)?;
    }
    for (path, png) in paths.iter().zip(pictures) {
        // A PNG file is compressed already.
        archive.start_file(path, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
        archive.write_all(png)?;
    }
    Ok(archive.finish()?.into_inner())
}

/// The IDs of one object's resources. All resources share one series of IDs, which starts at 1.
#[derive(Clone, Copy)]
struct ResourceIds {
    picture: usize,
    /// That of the palette, or of the places in the picture.
    colours: usize,
    object: usize,
}

impl ResourceIds {
    fn of(index: usize) -> Self {
        Self { picture: 3 * index + 1, colours: 3 * index + 2, object: 3 * index + 3 }
    }

    fn picture_path(self) -> String {
        format!("3D/Textures/{}.png", self.picture)
    }
}

fn with_ids(objects: &[ThreeMfObject]) -> impl Iterator<Item = (ResourceIds, &ThreeMfObject)> {
    (0..).map(ResourceIds::of).zip(objects)
}

/// The path and the bytes of each texture's picture.
fn pictures(objects: &[ThreeMfObject]) -> impl Iterator<Item = (String, &[u8])> {
    with_ids(objects).filter_map(|(ids, object)| match &object.colours {
        SolidColours::Flat { .. } => None,
        SolidColours::Textured { png, .. } => Some((ids.picture_path(), png.as_slice())),
    })
}

/// Lists files of one kind that the archive or the model refers to.
fn relationships_xml(kind: &str, paths: &[String]) -> Result<String, fmt::Error> {
    let mut xml = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">"#.to_owned();
    for (index, path) in paths.iter().enumerate() {
        write!(xml, r#"<Relationship Target="/{path}" Id="rel{index}" "#)?;
        write!(xml, r#"Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/{kind}"/>"#)?;
    }
    Ok(xml + "</Relationships>")
}

/// The core schema puts every palette and texture before the first object.
fn model_xml(objects: &[ThreeMfObject]) -> Result<String, fmt::Error> {
    let mut xml = format!("{MODEL_START}<resources>");
    for (ids, object) in with_ids(objects) {
        if let SolidColours::Flat { palette, .. } = &object.colours {
            write_palette(&mut xml, ids, palette)?;
        }
    }
    for (ids, object) in with_ids(objects) {
        if let SolidColours::Textured { uvs, .. } = &object.colours {
            write_texture(&mut xml, ids, uvs)?;
        }
    }
    for (ids, object) in with_ids(objects) {
        write_object(&mut xml, ids, object)?;
    }
    xml += "</resources><build>";
    for (ids, _) in with_ids(objects) {
        write!(xml, r#"<item objectid="{}"/>"#, ids.object)?;
    }
    xml += "</build></model>\n";
    Ok(xml)
}

fn write_palette(xml: &mut String, ids: ResourceIds, palette: &[Colour]) -> fmt::Result {
    write!(xml, r#"<basematerials id="{}">"#, ids.colours)?;
    for [r, g, b] in palette {
        write!(xml, r##"<base name="{r:02X}{g:02X}{b:02X}" displaycolor="#{r:02X}{g:02X}{b:02X}"/>"##)?;
    }
    write!(xml, "</basematerials>")
}

fn write_texture(xml: &mut String, ids: ResourceIds, uvs: &[Uv]) -> fmt::Result {
    write!(xml, r#"<m:texture2d id="{}" path="/{}" contenttype="image/png" "#, ids.picture, ids.picture_path())?;
    writeln!(xml, r#"tilestyleu="clamp" tilestylev="clamp"/>"#)?;
    writeln!(xml, r#"<m:texture2dgroup id="{}" texid="{}">"#, ids.colours, ids.picture)?;
    for [u, downward] in uvs {
        // In 3MF, V runs upward from the picture's bottom edge.
        writeln!(xml, r#"<m:tex2coord u="{u:.5}" v="{:.5}"/>"#, 1.0 - downward)?;
    }
    writeln!(xml, "</m:texture2dgroup>")
}

fn write_object(xml: &mut String, ids: ResourceIds, object: &ThreeMfObject) -> fmt::Result {
    let ResourceIds { object: id, colours: pid, .. } = ids;
    let name = escaped(&object.name);
    writeln!(xml, r#"<object id="{id}" type="model" name="{name}" pid="{pid}" pindex="0"><mesh><vertices>"#)?;
    for vertex in object.solid.vertices() {
        writeln!(xml, r#"<vertex x="{:.5}" y="{:.5}" z="{:.5}"/>"#, vertex.x, vertex.y, vertex.z)?;
    }
    writeln!(xml, "</vertices><triangles>")?;
    for (triangle, [a, b, c]) in object.solid.triangles().iter().enumerate() {
        write!(xml, r#"<triangle v1="{a}" v2="{b}" v3="{c}""#)?;
        match &object.colours {
            SolidColours::Flat { triangle_colours, .. } => {
                if let Some(colour @ 1..) = triangle_colours.get(triangle) {
                    write!(xml, r#" pid="{pid}" p1="{colour}""#)?;
                }
            }
            SolidColours::Textured { triangle_uvs, .. } => {
                // Some readers of textures ignore the object's default, so every triangle names its places.
                let [p1, p2, p3] = triangle_uvs.get(triangle).copied().unwrap_or_default();
                write!(xml, r#" pid="{pid}" p1="{p1}" p2="{p2}" p3="{p3}""#)?;
            }
        }
        writeln!(xml, "/>")?;
    }
    writeln!(xml, "</triangles></mesh></object>")
}

/// Writes all but ASCII letters and digits as character references. XML forbids most control characters even in that
/// form, so they become spaces.
fn escaped(text: &str) -> String {
    let escape = |character: char| {
        if character.is_ascii_alphanumeric() {
            character.to_string()
        } else {
            format!("&#{};", u32::from(character.max(' ')))
        }
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use understudy_model::Point;

    use super::*;

    fn tetrahedron(colours: SolidColours) -> ThreeMfObject {
        let vertices = [Point::zeros(), Point::x(), Point::y(), Point::z()];
        let solid = Solid::new(&vertices, &[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]).unwrap();
        ThreeMfObject { name: "a<b".to_owned(), solid, colours }
    }

    #[test]
    fn all_materials_come_before_the_objects_and_each_picture_is_declared() {
        let flat = || SolidColours::Flat { palette: vec![[0; 3], [255, 0, 0]], triangle_colours: vec![0, 1] };
        let textured = || SolidColours::Textured {
            png: b"picture".to_vec(),
            uvs: vec![[0.5, 0.25], [1.0, 1.0]],
            triangle_uvs: vec![[0, 1, 1]],
        };
        let objects = [textured(), flat(), textured(), flat()].map(tetrahedron);
        let mut archive = zip::ZipArchive::new(Cursor::new(encode_3mf(&objects).unwrap())).unwrap();
        let mut read = |path: &str| {
            let mut text = String::new();
            archive.by_name(path).unwrap().read_to_string(&mut text).unwrap();
            text
        };

        let model = read(MODEL_PATH);
        assert!(model.rfind("<basematerials ").unwrap() < model.find("<m:texture2d ").unwrap());
        assert!(model.rfind("</m:texture2dgroup>").unwrap() < model.find("<object ").unwrap());
        assert!(model.contains(r#"<m:tex2coord u="0.50000" v="0.75000"/>"#));
        assert!(model.contains(r#"pid="8" p1="0" p2="1" p3="1"/>"#));
        assert!(model.contains(r#"pid="5" p1="1"/>"#));
        assert!(model.contains(r#"name="a&#60;b""#));
        for path in ["3D/Textures/1.png", "3D/Textures/7.png"] {
            assert_eq!(read(path), "picture");
            assert!(model.contains(&format!(r#"path="/{path}""#)));
            assert!(read("3D/_rels/3dmodel.model.rels").contains(&format!(r#"Target="/{path}""#)));
        }
    }
}
