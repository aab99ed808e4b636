// Package atomicfile writes files so that a reader sees the old content or the
// whole of the new, whatever happens to the writer.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxLinks bounds a chain of symbolic links, as the operating system does.
const maxLinks = 40

// A File is a file being written. Nothing shows at its path until Commit.
type File struct {
	file   *os.File
	path   string // as the user gave it
	target string // what the temporary file replaces; empty when writing in place
	closed bool
}

// Write replaces the file at path with what write produces, unless write fails.
// The writer is buffered.
func Write(path string, write func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Abort()
	buffered := bufio.NewWriterSize(f, 64<<10)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return f.Commit()
}

// WriteFile replaces the file at path with data.
func WriteFile(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Create starts a replacement for path. A symbolic link is followed, an existing
// file keeps its permissions, and a device or pipe is written in place.
func Create(path string) (*File, error) {
	if IsStream(path) {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return nil, Describe(path, err)
		}
		return &File{file: file, path: path}, nil
	}
	target, err := Target(path)
	if err != nil {
		return nil, err
	}
	folder, prefix := temporaryPrefix(target)
	file, err := os.OpenFile(folder+prefix+rand.Text()[:12]+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, Describe(path, err)
	}
	keepMode(file.Name(), target)
	return &File{file: file, path: path, target: target}, nil
}

// temporaryPrefix starts the name of every temporary file for target, and of no other's.
func temporaryPrefix(target string) (folder, prefix string) {
	folder, name := filepath.Split(target)
	digest := sha256.Sum256([]byte(name))
	return folder, fmt.Sprintf(".epi-%x-", digest[:6])
}

// Tidy removes what killed writers of path left behind. No other writer may be at work on it.
func Tidy(path string) {
	target, err := Target(path)
	if err != nil {
		return
	}
	folder, prefix := temporaryPrefix(target)
	entries, _ := os.ReadDir(folder + ".") // what cannot be tidied away does no harm
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			_ = os.Remove(folder + entry.Name())
		}
	}
}

// Check gives the error that Create would for a missing folder, a folder or a
// read-only file, and creates nothing.
func Check(path string) error {
	target, err := Target(path)
	if err != nil {
		return err
	}
	folder, _ := filepath.Split(target)
	_, err = os.Stat(folder + ".")
	return Describe(path, err)
}

// Write implements io.Writer, without buffering.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, Describe(f.path, err)
}

// Commit makes what was written the content of the file.
func (f *File) Commit() error {
	f.closed = true
	if f.target == "" {
		return Describe(f.path, f.file.Close())
	}
	err := Replace(f.file, f.target)
	if err != nil {
		_ = os.Remove(f.file.Name()) // the first error is the one to report
	}
	return Describe(f.path, err)
}

// Abort discards what was written. After Commit it does nothing, so it can be deferred.
func (f *File) Abort() {
	if f.closed {
		return
	}
	f.closed = true
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// Replace syncs and closes file, and renames it to target, which is in the same folder.
func Replace(file *os.File, target string) error {
	syncErr, closeErr := file.Sync(), file.Close()
	if syncErr != nil {
		return syncErr
	}
	if closeErr != nil {
		return closeErr
	}
	keepMode(file.Name(), target)
	if err := os.Rename(file.Name(), target); err != nil {
		return err
	}
	// Not every system can sync a folder, and the file is in place either way.
	if folder, err := os.Open(filepath.Dir(target)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return nil
}

func keepMode(name, target string) {
	if info, err := os.Stat(target); err == nil {
		_ = os.Chmod(name, info.Mode().Perm()) // some file systems have no modes
	}
}

// IsStream reports whether path is a device, a pipe or an open descriptor, which cannot be replaced.
func IsStream(path string) bool {
	// These lead to a regular file when the shell has redirected them.
	if path == "/dev/stdout" || path == "/dev/stderr" ||
		strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/") {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// Target follows symbolic links from path to the file to replace, which need not
// exist. It refuses a folder and a file that may not be written.
func Target(path string) (string, error) {
	target := path
	for range maxLinks {
		info, err := os.Lstat(target)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return target, nil
		case err != nil:
			return "", Describe(path, err)
		case info.IsDir():
			return "", Describe(path, errors.New("it is a folder"))
		case info.Mode()&fs.ModeSymlink == 0 && info.Mode().Perm()&0o222 == 0:
			return "", Describe(path, errors.New("it is read-only"))
		case info.Mode()&fs.ModeSymlink == 0:
			return target, nil
		}
		link, err := os.Readlink(target)
		if err != nil {
			return "", Describe(path, err)
		}
		if !filepath.IsAbs(link) {
			folder, _ := filepath.Split(target) // not Join, which would resolve ".." without following links
			link = folder + link
		}
		target = link
	}
	return "", Describe(path, errors.New("too many symbolic links"))
}

// Describe words a failure to write in terms of the user's path, not a temporary one. It keeps nil.
func Describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: its folder does not exist", path)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
