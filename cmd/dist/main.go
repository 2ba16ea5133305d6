// Command dist builds the release archives and their checksums, from the root
// of the source tree. Name platforms, such as linux/amd64, to build only those.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

const mainPackage = "./cmd/meritcast"

var (
	platforms = []string{"darwin/amd64", "darwin/arm64", "linux/amd64", "linux/arm64"}
	// companions are the files and folders that go with the binary.
	companions = []string{"README.md", "deploy", "docs", "examples", "openapi.yaml", "scripts/install.sh"}
	// A version is part of file names and of the linker's arguments.
	versionPattern = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+_-]{0,63}$`)
)

type release struct {
	version string
	made    time.Time
	folder  string
}

func main() {
	version := flag.String("version", "dev", "the version that the binary reports")
	made := flag.Int64("time", 0, "the time of the archives' files, in Unix seconds")
	folder := flag.String("out", "dist", "the folder for the archives")
	flag.Parse()
	if err := (release{*version, time.Unix(*made, 0), *folder}).build(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func (r release) build(chosen []string) error {
	if !versionPattern.MatchString(r.version) {
		return fmt.Errorf("VERSION is %q; use up to 64 letters, digits and marks from .+_-, such as v1.2.0", r.version)
	}
	for _, platform := range chosen {
		if !slices.Contains(platforms, platform) {
			return fmt.Errorf("there is no platform %q; the platforms are %s", platform, strings.Join(platforms, ", "))
		}
	}
	files, err := readFiles(os.DirFS("."), companions)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(r.folder, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range platforms {
		if len(chosen) > 0 && !slices.Contains(chosen, platform) {
			continue
		}
		name := "meritcast_" + r.version + "_" + strings.Replace(platform, "/", "_", 1)
		archive, err := r.archive(platform, name, files)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := r.write(name+".tar.gz", archive); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s.tar.gz\n", sha256.Sum256(archive), name)
	}
	return r.write("meritcast_"+r.version+"_checksums.txt", sums)
}

func (r release) archive(platform, name string, files []file) ([]byte, error) {
	binary, err := r.compile(platform)
	if err != nil {
		return nil, err
	}
	notices, err := noticesFor(platform)
	if err != nil {
		return nil, err
	}
	return pack(name, r.made, append([]file{{"meritcast", binary}, {"THIRD_PARTY_NOTICES.txt", notices}}, files...))
}

// compile leaves out whatever depends on the checkout: its path and its state in git.
func (r release) compile(platform string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "meritcast-dist-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	binary := filepath.Join(scratch, "meritcast")
	if err := goFor(platform, "build", "-trimpath", "-buildvcs=false", "-ldflags", "-s -w -X main.release="+r.version, "-o", binary, mainPackage).Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(binary)
}

func (r release) write(name string, content []byte) error {
	path := filepath.Join(r.folder, name)
	if err := os.WriteFile(path, content, 0o644); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}

// goFor prepares the go command for a platform's oldest processors, whatever the builder has set.
func goFor(platform string, args ...string) *exec.Cmd {
	system, processor, _ := strings.Cut(platform, "/")
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor, "GOAMD64=v1", "GOARM64=v8.0")
	command.Stderr = os.Stderr
	return command
}
