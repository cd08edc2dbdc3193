//! Projects on read-only and network drives.
