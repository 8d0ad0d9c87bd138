//! Controls and presets.
