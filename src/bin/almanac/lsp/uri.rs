//! Between the URIs of the protocol and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;

/// The path of a file, however its URI is escaped. Any other URI stands for itself, as a relative path.
pub fn to_path(uri: &Uri) -> PathBuf {
    let is_file = uri.scheme().is_some_and(|scheme| scheme.as_str().eq_ignore_ascii_case("file"));
    let path = uri.path().as_estr().decode().into_string_lossy();
    let host = uri.authority().map_or("", |authority| authority.as_str());
    PathBuf::from(match host {
        _ if !is_file => uri.as_str().to_owned(),
        "" if cfg!(windows) => path.trim_start_matches('/').to_owned(),
        "" | "localhost" => path.into_owned(),
        _ => format!("//{host}{path}"),
    })
}

pub fn from_path(path: &Path) -> Option<Uri> {
    let path = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    let slashes = 3 - path.bytes().take_while(|&byte| byte == b'/').take(1).count();
    let mut uri = format!("file:{}", "/".repeat(if path.starts_with("//") { 0 } else { slashes }));
    for byte in path.bytes() {
        match byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
            true => uri.push(byte.into()),
            false => uri.push_str(&format!("%{byte:02X}")),
        }
    }
    uri.parse().ok()
}
