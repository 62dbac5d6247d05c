//! `express-build` through Cargo, in crates outside the workspace.

mod corpus;
mod readme;
mod script;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use expressway_tests::{target_folder, without_package_variables, workspace};

/// A user's crate. All of them share one target folder, so dependencies are built once.
struct Package {
    folder: PathBuf,
}

impl Package {
    /// `script` is what follows `Config::new()` in the build script.
    fn new(name: &str, script: &str) -> Self {
        let package = Self { folder: target_folder().join("outside").join(name) };
        let [runtime, build] = ["runtime", "build-support"].map(|folder| workspace().join(folder));
        package.write(
            "Cargo.toml",
            &format!(
                "[package]\nname = {name:?}\nedition = \"2021\"\n[workspace]\n[profile.dev]\ndebug = false\nincremental = false\n\
                 [dependencies]\nexpress-runtime.path = {runtime:?}\n[build-dependencies]\nexpress-build.path = {build:?}\n"
            ),
        );
        let main = "fn main() -> Result<(), express_build::Error>";
        package.write(
            "build.rs",
            &format!("{main} {{\n    express_build::Config::new(){script}.compile()\n}}\n"),
        );
        fs::copy(workspace().join("Cargo.lock"), package.folder.join("Cargo.lock")).unwrap();
        package
    }

    fn write(&self, file: impl AsRef<Path>, text: &str) {
        let path = self.folder.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn cargo(&self, arguments: &[&str]) -> Output {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(arguments)
            .env("CARGO_TARGET_DIR", target_folder().join("outside/target"))
            .current_dir(&self.folder);
        without_package_variables(&mut cargo).output().unwrap()
    }

    /// Runs Cargo, which must succeed, and gives its standard output and standard error.
    fn succeed(&self, arguments: &[&str]) -> (String, String) {
        let Output { status, stdout, stderr } = self.cargo(arguments);
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(status.success(), "{err}");
        (out, err)
    }
}
