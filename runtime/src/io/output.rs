//! Output modules, and saving a file so that a failure leaves the old one whole.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::{Error, Finding, Model, Part21Writer, Result};

/// Something that writes a model out. The built-in formats are such modules, and so can be yours.
///
/// ```
/// use std::io::Write;
/// use express_runtime::{Finding, Model, OutputModule, Result, Schema};
///
/// struct Census;
///
/// impl OutputModule for Census {
///     fn write(&self, model: &Model, out: &mut dyn Write) -> Result<Vec<Finding>> {
///         write!(out, "{} instances", model.len())?;
///         Ok(Vec::new())
///     }
/// }
///
/// assert_eq!(Model::new(&Schema::none()).to_text(Census)?, "0 instances");
/// # Ok::<(), express_runtime::Error>(())
/// ```
pub trait OutputModule {
    /// Writes the model, and returns warnings about anything that was left out.
    ///
    /// # Errors
    ///
    /// The stream fails, or the format cannot hold the model.
    fn write(&self, model: &Model, out: &mut dyn Write) -> Result<Vec<Finding>>;
}

impl<M: OutputModule + ?Sized> OutputModule for &M {
    fn write(&self, model: &Model, out: &mut dyn Write) -> Result<Vec<Finding>> {
        (**self).write(model, out)
    }
}

/// The built-in formats, each an [`OutputModule`] with its default settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// ISO 10303-21.
    Part21,
    /// CEB XML.
    Xml,
    /// JSON.
    Json,
}

/// What a file's name says is around the format.
enum Packing {
    Gzip,
    /// With the name of the member.
    Zip(PathBuf),
}

impl Format {
    /// The format that a file's name asks for: Part 21, unless it ends in `.xml` or `.json`,
    /// perhaps before `.gz` or `.zip`.
    pub fn for_path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        match (extension(path).as_str(), path.file_stem()) {
            ("xml", _) => Self::Xml,
            ("json", _) => Self::Json,
            ("gz" | "zip", Some(stem)) => Self::for_path(stem),
            _ => Self::Part21,
        }
    }

    #[cfg(not(all(feature = "xml", feature = "json")))]
    pub(super) fn left_out(self) -> Error {
        super::needs_feature(if self == Self::Xml { "xml" } else { "json" })
    }
}

impl Packing {
    fn for_path(path: &Path) -> Option<Self> {
        let name = Path::new(path.file_name()?);
        match extension(path).as_str() {
            "stpz" | "gz" => Some(Self::Gzip),
            "ifczip" => Some(Self::Zip(name.with_extension("ifc"))),
            "zip" => Some(Self::Zip(name.with_extension(""))),
            _ => None,
        }
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl OutputModule for Part21Writer {
    fn write(&self, model: &Model, out: &mut dyn Write) -> Result<Vec<Finding>> {
        self.write_model(model, out)
    }
}

impl OutputModule for Format {
    fn write(&self, model: &Model, out: &mut dyn Write) -> Result<Vec<Finding>> {
        match self {
            Self::Part21 => Part21Writer::new().write(model, out),
            #[cfg(feature = "xml")]
            Self::Xml => crate::ceb::write_model(model, out),
            #[cfg(feature = "json")]
            Self::Json => crate::json::write_model(model, out),
            #[cfg(not(all(feature = "xml", feature = "json")))]
            other => Err(other.left_out()),
        }
    }
}

impl Model {
    /// Saves in the format that the extension names: `.xml`, `.json`, or else Part 21, which
    /// `.stpZ` and `.ifczip` compress.
    ///
    /// The file is written beside the target and then renamed, so the target is never half written.
    ///
    /// # Errors
    ///
    /// The file cannot be written, or the format cannot hold the model.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(&path, Format::for_path(&path)).map(drop)
    }

    /// Saves as [`save`](Self::save) does, but through a chosen module, and returns its warnings.
    ///
    /// # Errors
    ///
    /// As `save`.
    pub fn save_with(
        &self,
        path: impl AsRef<Path>,
        module: impl OutputModule,
    ) -> Result<Vec<Finding>> {
        let path = path.as_ref();
        let fill = |file: &mut File| match Packing::for_path(path) {
            None => module.write(self, file),
            #[cfg(feature = "archive")]
            Some(Packing::Gzip) => super::archive::gzip(file, |out| module.write(self, out)),
            #[cfg(feature = "archive")]
            Some(Packing::Zip(member)) => {
                super::archive::zip(file, &member, self, |out| module.write(self, out))
            }
            #[cfg(not(feature = "archive"))]
            Some(Packing::Gzip | Packing::Zip(PathBuf { .. })) => {
                Err(super::needs_feature("archive"))
            }
        };
        replace_file(path, fill).map_err(|error| error.in_file(path))
    }

    /// Writes to a stream, and returns the module's warnings.
    ///
    /// # Errors
    ///
    /// The stream fails, or the format cannot hold the model.
    pub fn write(&self, mut out: impl Write, module: impl OutputModule) -> Result<Vec<Finding>> {
        let warnings = module.write(self, &mut out)?;
        out.flush()?;
        Ok(warnings)
    }

    /// Writes to a string.
    ///
    /// # Errors
    ///
    /// The format cannot hold the model, or is not text.
    pub fn to_text(&self, module: impl OutputModule) -> Result<String> {
        let mut bytes = Vec::new();
        module.write(self, &mut bytes)?;
        String::from_utf8(bytes).map_err(|_| Error::Unsupported("the output is not UTF-8".into()))
    }
}

/// Fills a new file beside `path`, and renames it to that.
fn replace_file<T>(path: &Path, fill: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|about| !about.is_file()) {
        // A device or a pipe cannot be replaced.
        return fill(&mut File::create(path)?);
    }
    // A link stays a link, and its target changes.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new()
        .prefix(".saving-")
        .make_in(folder, |name| File::create_new(name))?;
    if let Some(about) = &existing {
        draft.as_file().set_permissions(about.permissions())?;
    }
    let outcome = fill(draft.as_file_mut())?;
    if existing.is_some() {
        // Otherwise a power cut could leave the new name on data that never reached the disk.
        draft.as_file().sync_data()?;
    }
    draft.persist(target).map_err(|failure| failure.error)?;
    Ok(outcome)
}
