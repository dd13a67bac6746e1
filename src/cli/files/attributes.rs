//! Gives a new file all that an old one has besides its contents.

use std::fs::File;
use std::io;
use std::path::Path;

/// Whether `new` could be made to differ from `old` in nothing but contents, so that it may take its name.
pub fn carry_over(old: &Path, new: &File) -> bool {
    copy(old, new).unwrap_or(false)
}

/// On Linux an access control list is an extended attribute.
#[cfg(target_os = "linux")]
fn copy(old: &Path, new: &File) -> io::Result<bool> {
    use std::fs::Metadata;
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let names = |listed: io::Result<xattr::XAttrs>| match listed {
        Err(cause) if cause.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        listed => listed.map(Vec::from_iter),
    };
    let metadata = old.metadata()?;
    if metadata.nlink() > 1 {
        return Ok(false);
    }
    fchown(new, Some(metadata.uid()), Some(metadata.gid()))?;
    // The new file may have inherited attributes from its folder, such as a default access control list.
    for name in names(new.list_xattr())?.into_iter().chain(names(xattr::list(old))?) {
        match xattr::get(old, &name)? {
            value if value == new.get_xattr(&name)? => {}
            Some(value) => new.set_xattr(&name, &value)?,
            None => new.remove_xattr(&name)?,
        }
    }
    new.set_permissions(metadata.permissions())?;
    // Some file systems take a change of owner or mode and ignore it.
    let access = |metadata: &Metadata| (metadata.uid(), metadata.gid(), metadata.mode());
    Ok(access(&new.metadata()?) == access(&metadata))
}

/// Other systems keep access control lists where they cannot be read portably.
#[cfg(not(target_os = "linux"))]
fn copy(_old: &Path, _new: &File) -> io::Result<bool> {
    Ok(false)
}
