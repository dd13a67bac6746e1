//! Bytes in and bytes out. The host writes a request where `reserve` says, calls `answer`, and reads what is sent.
//!
//! Rust calls it unsafe to name an import or an export. No pointer is followed on this side.

#![allow(unsafe_code)]

use std::cell::RefCell;

use flowgrain_kernel::stack::deep;
use serde_json::{Value, json};

use crate::Engine;

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = RefCell::default();
    static ENGINE: RefCell<Engine> = RefCell::default();
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// The host copies the bytes before it returns.
    safe fn receive(start: *const u8, length: usize);
}

fn send(message: &Value) {
    let text = message.to_string();
    receive(text.as_ptr(), text.len());
}

#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        request.resize(length, 0);
        request.as_mut_ptr()
    })
}

/// After a trap the module's memory is in no known state, and the host must start another.
#[unsafe(no_mangle)]
extern "C" fn answer() {
    std::panic::set_hook(Box::new(|panic| send(&json!({ "failure": panic.to_string() }))));
    // On one segment from the start, or each outermost recursion would make its own.
    deep(|| ENGINE.with_borrow_mut(|engine| engine.answer(&REQUEST.take(), &send)));
}
