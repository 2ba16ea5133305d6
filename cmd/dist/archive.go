package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"path"
	"strings"
	"time"
)

type file struct {
	name    string
	content []byte
}

// readFiles leaves out hidden files, such as the passwords in deploy/compose/.env, and links.
func readFiles(tree fs.FS, roots []string) (files []file, err error) {
	for _, root := range roots {
		err := fs.WalkDir(tree, root, func(name string, entry fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			hidden := strings.HasPrefix(entry.Name(), ".")
			if hidden && entry.IsDir() {
				return fs.SkipDir
			}
			if hidden || !entry.Type().IsRegular() {
				return nil
			}
			content, err := fs.ReadFile(tree, name)
			files = append(files, file{name, content})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// pack returns a gzipped tar of files in one folder. No owner, mode or time comes from the builder's disk.
func pack(folder string, made time.Time, files []file) ([]byte, error) {
	var packed bytes.Buffer
	zipped := gzip.NewWriter(&packed)
	archive := tar.NewWriter(zipped)
	for _, f := range files {
		header := &tar.Header{Name: path.Join(folder, f.name), Size: int64(len(f.content)), Mode: 0o644, ModTime: made}
		if f.name == "meritcast" || path.Ext(f.name) == ".sh" {
			header.Mode = 0o755
		}
		if err := archive.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(f.content); err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), zipped.Close())
	return packed.Bytes(), err
}
