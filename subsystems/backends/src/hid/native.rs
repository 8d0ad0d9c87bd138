//! This machine's devices.

use std::ffi::CString;
use std::io;
use std::time::Duration;

use hidapi::{HidApi, HidDevice, HidError, MAX_REPORT_DESCRIPTOR_SIZE};

use super::{Device, Listed, System};
use crate::naming::{full_name, printable};

pub struct Native;

impl System for Native {
    fn list(&self) -> io::Result<Vec<Listed>> {
        let mut all = Vec::<Listed>::new();
        // hidapi lists a device once for each thing that it says it is.
        for info in HidApi::new().map_err(convert)?.device_list() {
            let path = info.path().to_string_lossy().into_owned();
            let known = all.iter().position(|listed| listed.path == path).unwrap_or(all.len());
            if known == all.len() {
                all.push(Listed {
                    name: full_name(info.manufacturer_string(), info.product_string()),
                    ids: (info.vendor_id(), info.product_id()),
                    serial: printable(info.serial_number().unwrap_or_default()),
                    path,
                    kinds: Vec::new(),
                });
            }
            let kind = match (info.usage_page(), info.usage()) {
                (1, 2) => "mouse",
                (1, 4 | 5) => "gamepad",
                (1, 6) => "keyboard",
                (0x0d, _) => "tablet",
                _ => continue,
            };
            if !all[known].kinds.contains(&kind) {
                all[known].kinds.push(kind);
            }
        }
        all.sort_by_key(|listed| (!listed.kinds.contains(&"gamepad"), listed.path.clone()));
        Ok(all)
    }

    fn open(&self, device: &Listed) -> io::Result<Box<dyn Device>> {
        let path = CString::new(device.path.as_str())?;
        Ok(Box::new(HidApi::new().and_then(|api| api.open_path(&path)).map_err(convert)?))
    }
}

impl Device for HidDevice {
    fn descriptor(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; MAX_REPORT_DESCRIPTOR_SIZE];
        let length = self.get_report_descriptor(&mut bytes).map_err(convert)?;
        bytes.truncate(length);
        Ok(bytes)
    }

    fn read(&mut self, report: &mut [u8], longest: Duration) -> io::Result<usize> {
        match self.read_timeout(report, longest.as_millis() as i32).map_err(convert) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(0),
            outcome => outcome,
        }
    }

    fn write(&mut self, report: &[u8]) -> io::Result<()> {
        HidDevice::write(self, report).map(drop).map_err(convert)
    }

    fn set_feature(&mut self, report: &[u8]) -> io::Result<()> {
        self.send_feature_report(report).map_err(convert)
    }

    fn get_feature(&mut self, report: &mut [u8]) -> io::Result<usize> {
        self.get_feature_report(report).map_err(convert)
    }
}

/// hidapi gives a failure to open only as text.
fn convert(error: HidError) -> io::Error {
    let text = match error {
        HidError::IoError { error } => return error,
        HidError::HidApiError { message } => message,
        other => other.to_string(),
    };
    let is_denial = text.contains("(os error 13)");
    io::Error::new(
        if is_denial { io::ErrorKind::PermissionDenied } else { io::ErrorKind::Other },
        text,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn a_denial_is_told_from_other_failures() {
        let kind = |code| {
            let cause = io::Error::from_raw_os_error(code);
            let message = format!("failed to open device with path /dev/hidraw0: {cause}");
            convert(HidError::HidApiError { message }).kind()
        };
        assert_eq!([kind(13), kind(2)], [io::ErrorKind::PermissionDenied, io::ErrorKind::Other]);
    }
}
