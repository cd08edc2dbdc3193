//! Writes named, coloured solids as a 3MF file, in millimetres.
//!
//! A 3MF file is a ZIP archive of three XML files: the model, and two fixed files that say where and what it is.

use std::{
    fmt::{self, Write as _},
    io::{Cursor, Write as _},
};

use anyhow::Result;
use understudy_model::Colour;
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::solid::Solid;

/// The XML of a full plate is large, so it is compressed quickly rather than tightly.
const COMPRESSION_LEVEL: i64 = 2;

const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CONTENT_TYPES: &str = concat!(
    r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">"#,
    r#"<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>"#,
    r#"<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>"#,
);
const RELATIONSHIPS: &str = concat!(
    r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">"#,
    r#"<Relationship Target="/3D/3dmodel.model" Id="model" "#,
    r#"Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>"#,
    "</Relationships>",
);
const MODEL_START: &str =
    r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">"#;

/// One object in the file.
pub struct ThreeMfObject {
    pub name: String,
    pub solid: Solid,
    /// The object's colours. The first is its default.
    pub palette: Vec<Colour>,
    /// An index into the palette for each triangle. Triangles beyond the end of this list get the default colour.
    pub triangle_colours: Vec<u32>,
}

/// The bytes of a file with these objects, each where its solid lies.
pub fn encode_3mf(objects: &[ThreeMfObject]) -> Result<Vec<u8>> {
    let model = model_xml(objects)?;
    let files = [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS), ("3D/3dmodel.model", &model)];
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, xml) in files {
        archive.start_file(path, SimpleFileOptions::default().compression_level(Some(COMPRESSION_LEVEL)))?;
        write!(archive, "{XML_DECLARATION}\n{xml}")?;
    }
    Ok(archive.finish()?.into_inner())
}

/// Resources share one series of IDs, which starts at 1. Each object takes two: one for its palette, and the next for
/// its mesh.
fn palette_id(index: usize) -> usize {
    2 * index + 1
}

fn object_id(index: usize) -> usize {
    palette_id(index) + 1
}

fn model_xml(objects: &[ThreeMfObject]) -> Result<String, fmt::Error> {
    let mut xml = format!("{MODEL_START}<resources>");
    for (index, object) in objects.iter().enumerate() {
        write_palette(&mut xml, palette_id(index), &object.palette)?;
        write_object(&mut xml, object_id(index), palette_id(index), object)?;
    }
    xml += "</resources><build>";
    for index in 0..objects.len() {
        write!(xml, r#"<item objectid="{}"/>"#, object_id(index))?;
    }
    xml += "</build></model>\n";
    Ok(xml)
}

fn write_palette(xml: &mut String, id: usize, palette: &[Colour]) -> fmt::Result {
    write!(xml, r#"<basematerials id="{id}">"#)?;
    for [r, g, b] in palette {
        write!(xml, r##"<base name="{r:02X}{g:02X}{b:02X}" displaycolor="#{r:02X}{g:02X}{b:02X}"/>"##)?;
    }
    write!(xml, "</basematerials>")
}

fn write_object(xml: &mut String, id: usize, palette_id: usize, object: &ThreeMfObject) -> fmt::Result {
    let name = escaped(&object.name);
    writeln!(xml, r#"<object id="{id}" type="model" name="{name}" pid="{palette_id}" pindex="0"><mesh><vertices>"#)?;
    for vertex in object.solid.vertices() {
        writeln!(xml, r#"<vertex x="{:.5}" y="{:.5}" z="{:.5}"/>"#, vertex.x, vertex.y, vertex.z)?;
    }
    writeln!(xml, "</vertices><triangles>")?;
    for (triangle, [a, b, c]) in object.solid.triangles().iter().enumerate() {
        match object.triangle_colours.get(triangle) {
            None | Some(0) => writeln!(xml, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#)?,
            Some(colour) => {
                writeln!(xml, r#"<triangle v1="{a}" v2="{b}" v3="{c}" pid="{palette_id}" p1="{colour}"/>"#)?;
            }
        }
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
