//! A CLAP plugin that goes wrong in the way that its file's name says.

use std::ffi::CStr;

use clack_plugin::entry::prelude::*;

struct Broken(PluginFactoryWrapper<Factory>);

struct Factory(PluginDescriptor);

impl Entry for Broken {
    fn new(file: Option<&CStr>) -> Result<Self, EntryLoadError> {
        println!("plugins print what they like");
        match file.unwrap_or_default().to_string_lossy().rsplit('/').next() {
            Some("Crashes.clap") => std::process::abort(),
            Some("Exits.clap") => std::process::exit(0),
            Some("Hangs.clap") => loop {
                std::thread::park();
            },
            Some("Refuses.clap") => Err(EntryLoadError),
            _ => {
                let plugin = PluginDescriptor::new("org.triveni.late", "Late");
                Ok(Self(PluginFactoryWrapper::new(Factory(plugin.with_vendor("\x1b[2Jloud")))))
            }
        }
    }

    fn declare_factories<'a>(&'a self, factories: &mut EntryFactories<'a>) {
        factories.register_factory(&self.0);
    }
}

impl PluginFactoryImpl for Factory {
    fn plugin_count(&self) -> u32 {
        1
    }

    fn plugin_descriptor(&self, _: u32) -> Option<&PluginDescriptor> {
        Some(&self.0)
    }

    fn create_plugin<'a>(&'a self, _: HostInfo<'a>, _: &CStr) -> Option<PluginInstance<'a>> {
        std::process::abort()
    }
}

clack_plugin::clack_export_entry!(Broken);
