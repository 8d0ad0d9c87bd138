//! A short tone through the plugin that `PLUGIN` names, with its `Gain` at a half.

use triveni::prelude::*;

triveni::sketch!(compose);

fn compose() -> Result<()> {
    let effect = plugin(&std::env::var("PLUGIN")?);
    effect.param("Gain").set(0.5);
    ((sine(440.0) * 0.5) >> ms(100.0) >> effect).play();
    Ok(())
}
