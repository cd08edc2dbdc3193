//! Sculpted mouths that are planned exactly as they are.
