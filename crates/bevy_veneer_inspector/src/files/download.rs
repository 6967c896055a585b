//! Saving a file in a browser, where it becomes a download.

use std::{io, path::Path};

use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, HtmlAnchorElement, Url};

pub(crate) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    download(&path.file_name().unwrap_or_default().to_string_lossy(), bytes)
        .map_err(|error| io::Error::other(format!("the browser refused the download with {error:?}")))
}

fn download(name: &str, bytes: &[u8]) -> Result<(), JsValue> {
    let document = web_sys::window().and_then(|window| window.document()).ok_or("no document")?;
    let blob = Blob::new_with_u8_array_sequence(&js_sys::Array::of1(&js_sys::Uint8Array::from(bytes)))?;
    let link: HtmlAnchorElement = document.create_element("a")?.dyn_into()?;
    link.set_href(&Url::create_object_url_with_blob(&blob)?);
    link.set_download(name);
    link.click();
    Url::revoke_object_url(&link.href())
}
