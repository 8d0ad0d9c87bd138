//! The names that USB devices give themselves.

/// A name, made safe to print.
pub fn printable(name: &str) -> String {
    let shown = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    name.trim().chars().map(shown).collect()
}

/// A maker's name and a product's, without saying the first twice.
pub fn full_name(maker: Option<&str>, product: Option<&str>) -> String {
    let [maker, product] = [maker, product].map(|name| printable(name.unwrap_or_default()));
    if product.starts_with(&maker) { product } else { format!("{maker} {product}").trim().into() }
}
