//! STL and 3MF.

use std::{
    fmt::Write as _,
    io::{Cursor, Write as _},
};

use anyhow::Result;
use understudy_model::{Colour, area_normal, corners};
use zip::{ZipWriter, write::SimpleFileOptions};

use super::Solid;

pub struct Item {
    pub name: String,
    pub solid: Solid,
    /// Colours, and an index into them for each triangle.
    pub palette: Vec<Colour>,
    pub paints: Vec<u32>,
}

/// Binary, in millimetres.
pub fn stl(solid: &Solid) -> Vec<u8> {
    let mut bytes = format!("{:80}", "Understudy, millimetres").into_bytes();
    bytes.extend((solid.triangles().len() as u32).to_le_bytes());
    for &triangle in solid.triangles() {
        let (normal, [a, b, c]) = (
            area_normal(solid.vertices(), triangle).try_normalize(0.0).unwrap_or_default(),
            corners(solid.vertices(), triangle),
        );
        bytes.extend([normal, a, b, c].iter().flatten().flat_map(|value| value.to_le_bytes()).chain([0; 2]));
    }
    bytes
}

const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CONTENT_TYPES: &str = concat!(
    r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">"#,
    r#"<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>"#,
    r#"<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>"#,
);
const RELATIONSHIPS: &str = concat!(
    r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">"#,
    r#"<Relationship Target="/3D/3dmodel.model" Id="model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>"#,
    "</Relationships>",
);

/// One named object for each item, where its solid lies.
pub fn three_mf(items: &[Item]) -> Result<Vec<u8>> {
    let mut model =
        r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources>"#
            .to_owned();
    for (index, item) in items.iter().enumerate() {
        let (materials, object) = (2 * index + 1, 2 * index + 2);
        write!(model, r#"<basematerials id="{materials}">"#)?;
        for [r, g, b] in &item.palette {
            write!(model, r##"<base name="{r:02X}{g:02X}{b:02X}" displaycolor="#{r:02X}{g:02X}{b:02X}"/>"##)?;
        }
        let name: String = item
            .name
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() { c.to_string() } else { format!("&#{};", u32::from(c).max(32)) })
            .collect();
        writeln!(
            model,
            r#"</basematerials><object id="{object}" type="model" name="{name}" pid="{materials}" pindex="0"><mesh><vertices>"#
        )?;
        item.solid
            .vertices()
            .iter()
            .try_for_each(|at| writeln!(model, r#"<vertex x="{:.5}" y="{:.5}" z="{:.5}"/>"#, at.x, at.y, at.z))?;
        model += "</vertices><triangles>\n";
        for (triangle, [a, b, c]) in item.solid.triangles().iter().enumerate() {
            match item.paints.get(triangle) {
                Some(paint @ 1..) => {
                    writeln!(model, r#"<triangle v1="{a}" v2="{b}" v3="{c}" pid="{materials}" p1="{paint}"/>"#)?
                }
                _ => writeln!(model, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#)?,
            }
        }
        model += "</triangles></mesh></object>\n";
    }
    model += "</resources><build>";
    (0..items.len()).try_for_each(|index| write!(model, r#"<item objectid="{}"/>"#, 2 * index + 2))?;
    model += "</build></model>\n";
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in
        [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS), ("3D/3dmodel.model", &model)]
    {
        archive.start_file(name, SimpleFileOptions::default().compression_level(Some(2)))?;
        write!(archive, "{HEAD}\n{text}")?;
    }
    Ok(archive.finish()?.into_inner())
}
