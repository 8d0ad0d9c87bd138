//! Pieces stepped by hand, drawn on the real graphics driver, and judged by pixel.

mod cameras;
mod canvases;
mod hearing;
mod inks;
mod models;
mod particles;
mod points;
mod retained;
mod shaders;
mod shapes;
mod space;
mod studio;
mod surfaces;
mod text;
mod videos;
