//! Where input comes from and results go.

use std::fmt::Display;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::Failure;

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// The name for messages, and the contents.
pub fn read(path: &Path) -> Result<(String, Vec<u8>), Failure> {
    let mut contents = Vec::new();
    let (name, result) = if is_standard_stream(path) {
        ("<stdin>".to_owned(), io::stdin().read_to_end(&mut contents))
    } else {
        (path.display().to_string(), fs::File::open(path).and_then(|mut file| file.read_to_end(&mut contents)))
    };
    result.map_err(|cause| Failure::bad_input(format!("cannot read {name}: {cause}")))?;
    Ok((name, contents))
}

/// Standard output, or a file.
pub struct Destination(Option<PathBuf>);

impl Destination {
    /// Refuses a hopeless path now, before a long computation is lost to it.
    pub fn new(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| !is_standard_stream(path)) else { return Ok(Destination(None)) };
        if path.is_dir() {
            return Err(unwritable(path, io::ErrorKind::IsADirectory.into()));
        }
        if !path.exists() {
            tempfile::tempfile_in(folder_of(path)).map_err(|cause| unwritable(path, cause))?;
        }
        Ok(Destination(Some(path.to_owned())))
    }

    pub fn write(&self, text: &dyn Display) -> Result<(), Failure> {
        let result = match &self.0 {
            None => print(io::stdout().lock(), text),
            Some(path) => replace(path, text),
        };
        match result {
            // A reader such as `head` has seen all it wants.
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            other => {
                other.map_err(|cause| unwritable(self.0.as_deref().unwrap_or(Path::new("standard output")), cause))
            }
        }
    }
}

/// Writes beside the file and renames, so that a failure leaves the old contents whole.
fn replace(path: &Path, text: &dyn Display) -> io::Result<()> {
    // A new file has nothing to lose, and a device or a pipe must not be renamed over.
    if !path.is_file() {
        return print(fs::File::create(path)?, text);
    }
    let target = fs::canonicalize(path)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder_of(&target))?;
    print(&mut draft, text)?;
    draft.as_file().set_permissions(fs::metadata(&target)?.permissions())?;
    draft.persist(target)?;
    Ok(())
}

fn print(destination: impl Write, text: &dyn Display) -> io::Result<()> {
    let mut buffered = io::BufWriter::with_capacity(1 << 16, destination);
    write!(buffered, "{text}")?;
    buffered.flush()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unwritable(path: &Path, cause: io::Error) -> Failure {
    Failure::bad_input(format!("cannot write {}: {cause}", path.display()))
}
