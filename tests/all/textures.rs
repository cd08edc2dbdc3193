//! Reading textures, and keeping them in the project.
