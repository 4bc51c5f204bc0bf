use almanac::workbench::project::store::{Shelf, StoreError};
use leptos::prelude::window;
use web_sys::Storage;

/// One of the browser's storages, or nothing where it is forbidden.
pub struct BrowserShelf(Option<Storage>);

impl BrowserShelf {
    pub fn local() -> Self {
        Self(window().local_storage().ok().flatten())
    }

    /// The storage of this tab alone, which outlives a reload.
    pub fn session() -> Self {
        Self(window().session_storage().ok().flatten())
    }
}

impl Shelf for BrowserShelf {
    fn keys(&self) -> Vec<String> {
        let Some(storage) = &self.0 else { return Vec::new() };
        (0..storage.length().unwrap_or(0)).filter_map(|at| storage.key(at).ok().flatten()).collect()
    }

    fn get(&self, key: &str) -> Option<String> {
        self.0.as_ref()?.get_item(key).ok().flatten()
    }

    fn set(&self, key: &str, value: &str) -> Result<(), StoreError> {
        let storage = self.0.as_ref().ok_or(StoreError::Forbidden)?;
        storage.set_item(key, value).map_err(|error| {
            let name = js_sys::Reflect::get(&error, &"name".into()).unwrap_or_default();
            if name == "SecurityError" { StoreError::Forbidden } else { StoreError::Full }
        })
    }

    fn remove(&self, key: &str) {
        if let Some(storage) = &self.0 {
            let _ = storage.remove_item(key);
        }
    }
}
